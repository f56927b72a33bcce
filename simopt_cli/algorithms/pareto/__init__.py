"""Fronts by metamodels and Pareto comparison (Niño Pérez, Méndez-Vázquez and Cabrera Ríos)."""

from typing import TYPE_CHECKING

from simopt_cli.algorithms.pareto.settings import ParetoSettings
from simopt_cli.core.algorithm import Algorithm

if TYPE_CHECKING:
    from simopt_cli.core.evaluator import Evaluator


def _search(evaluator: "Evaluator", settings: ParetoSettings) -> None:
    from simopt_cli.algorithms.pareto.search import search

    search(evaluator, settings)


PARETO = Algorithm(ParetoSettings, _search, several_objectives=True)
