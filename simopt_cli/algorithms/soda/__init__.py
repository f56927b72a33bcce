"""Stochastic optimization by deterministic approximations (Krishnamoorthy et al., 2017)."""

from typing import TYPE_CHECKING

from simopt_cli.algorithms.soda.settings import SodaSettings
from simopt_cli.core.algorithm import Algorithm

if TYPE_CHECKING:
    from simopt_cli.core.evaluator import Evaluator


def _search(evaluator: "Evaluator", settings: SodaSettings) -> None:
    from simopt_cli.algorithms.soda.search import search

    search(evaluator, settings)


SODA = Algorithm(SodaSettings, _search, kinds=("steady",))
