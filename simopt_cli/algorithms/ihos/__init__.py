"""Iterative heuristic optimization-simulation (Krishnamoorthy, Brodsky and Menascé, 2015)."""

from typing import TYPE_CHECKING

from simopt_cli.algorithms.ihos.settings import IhosSettings
from simopt_cli.core.algorithm import Algorithm

if TYPE_CHECKING:
    from simopt_cli.core.evaluator import Evaluator


def _search(evaluator: "Evaluator", settings: IhosSettings) -> None:
    from simopt_cli.algorithms.ihos.search import search

    search(evaluator, settings)


IHOS = Algorithm(IhosSettings, _search, kinds=("flow",))
