"""Algorithms 2 and 3: inflate the demand until a noise-free optimum is accepted, then deflate."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from simopt_cli.algorithms.soda.candidates import Candidates
from simopt_cli.algorithms.soda.settings import SodaSettings
from simopt_cli.core.arrays import Floats
from simopt_cli.core.statistics import lower_bound
from simopt_cli.core.trials import Trial
from simopt_cli.kinds.steady.solver.starts import Restarts
from simopt_cli.kinds.steady.solver.task import Point
from simopt_cli.kinds.steady.twin import Twin

# Solves the twin as it is tightened now. The best point comes first.
Generate: TypeAlias = Callable[[], list[Point]]

_MOST_INFLATIONS = 40


def generator(restarts: Restarts, settings: SodaSettings) -> Generate:
    """Algorithm 3, or what the paper compares it with."""

    def generate() -> list[Point]:
        if settings.solver == "global":
            return [restarts.evolve()]
        best, *others = restarts.until_no_gain(settings.patience * (settings.solver == "restarts"))
        dearest = best.objective + settings.cost_window * abs(best.objective)
        return [best, *(point for point in others if point.feasible and point.objective <= dearest)]

    return generate


class Bracket(NamedTuple):
    """Levels of demand, one for each chance constraint, where 1 is the actual demand."""

    failed: Floats  # the last that was not accepted
    accepted: Floats


class Inflation:
    def __init__(
        self, twin: Twin, units: Floats, candidates: Candidates, generate: Generate
    ) -> None:
        """`units` is how far each comparison is tightened when its level rises by 1."""
        self._twin, self._units = twin, units
        self._candidates, self._generate = candidates, generate
        self.collected = 0
        self.latest: Floats | None = None  # the last plan that the twin allowed

    def inflate(self, levels: Floats) -> Bracket | None:
        """None if the demand grows beyond what can be made before a plan is accepted."""
        candidates, settings, failed = self._candidates, self._candidates.settings, levels
        for _ in range(_MOST_INFLATIONS):
            if (trial := self._attempt(levels)) is None:
                return None
            if candidates.accepted(trial):
                return Bracket(failed, levels)
            # The gap is taken from the lower bound, or an undecided plan would stall the loop.
            bound = lower_bound(trial.tally.met, trial.tally.count, 1 - settings.final_confidence)
            gap = np.where(trial.tally.probability < 1, candidates.evaluator.required - bound, 0)
            step = np.maximum(-np.expm1(-settings.inflate_rate * gap), settings.least_inflation)
            if not (gap > 0).any():
                return None
            failed, levels = levels, levels * (1 + step * (gap > 0))
        return None

    def deflate(self, bracket: Bracket, stop: Callable[[], bool]) -> None:
        failed, accepted = bracket
        distance = (accepted - failed).max(initial=0)
        steps = math.ceil(distance / self._candidates.settings.deflate_step)
        for levels in np.linspace(accepted, failed, steps + 1)[1:-1]:
            if stop():
                return
            self._attempt(levels)

    def _attempt(self, levels: Floats) -> Trial | None:
        self._twin.tightening = (levels[self._twin.owners] - 1) * self._units
        best, *runners_up = self._generate()
        if not best.feasible:
            return None
        self.latest = best.plan
        trial = self._candidates.accept_or_reject(best.plan)
        if trial in self._candidates.stored:
            self._candidates.runners_up += [point.plan for point in runners_up]
            self.collected += 1 + len(runners_up)
        return trial
