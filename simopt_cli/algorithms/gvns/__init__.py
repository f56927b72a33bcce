"""General variable neighbourhood search with annealing acceptance (Heinzl and Kastner, 2020)."""

from typing import TYPE_CHECKING

from simopt_cli.algorithms.gvns.settings import GvnsSettings
from simopt_cli.core.algorithm import Algorithm

if TYPE_CHECKING:
    from simopt_cli.core.evaluator import Evaluator


def _search(evaluator: "Evaluator", settings: GvnsSettings) -> None:
    from simopt_cli.algorithms.gvns.search import search

    search(evaluator, settings)


GVNS = Algorithm(GvnsSettings, _search, kinds=("shop",))
