"""What the default adds to the paper: solving the sampled problem directly.

One inflated demand gives every process the same margin, though margin is cheap in some and dear
in others. A solver that sees the probability itself puts the margin where it is cheapest.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from simopt_cli.algorithms.soda.edges import Edges
from simopt_cli.algorithms.soda.sampled import Sampled, log_odds
from simopt_cli.algorithms.soda.smoothing import Smoothing
from simopt_cli.core.arrays import Floats
from simopt_cli.core.errors import NotFiniteError
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.streams import BLOCK, SELECTION
from simopt_cli.kinds.steady.problem import SteadyProblem
from simopt_cli.kinds.steady.solver import local, mixed
from simopt_cli.kinds.steady.solver.local import Care
from simopt_cli.kinds.steady.solver.starts import distinct
from simopt_cli.kinds.steady.solver.task import Point, Stop, as_point

_EXPLORE = Care(reach=0.05, tolerance=1e-4, iterations=100, passes=2)
_REFINE = Care(reach=0.02, tolerance=1e-4, iterations=60, passes=1)
_ADJUST = Care(reach=0.005, tolerance=1e-3, iterations=8, passes=1, tries=4)
# The width of a step, in standard deviations: on the small sample, on the large, and none.
_WIDE, _NARROW, _SHARP = 0.2, 0.06, 0.001
# The plans that are proposed aim at these log odds beyond what should pass.
_RUNGS = (0.0, 0.012, 0.05, 0.4)
_BANK_BYTES = 2**28
_MOST_EDGES = 20


class Direct:
    def __init__(self, problem: SteadyProblem, evaluator: Evaluator, effort: float) -> None:
        self._problem, self._evaluator = problem, evaluator
        self._smoothing = Smoothing(problem)
        required = evaluator.required[self._smoothing.uncertain]
        rarity = max(0.05 / max(1 - required.max(initial=0), 1e-4), 1)

        # Sizes follow from the model and the budget, and never from the clock.
        budget = evaluator.budget_left
        large = min(
            effort * rarity * np.clip(2**22 / problem.size, 2**16, 2**17), 2**21, budget / 300
        )
        self._large = int(np.clip(large, 32, _BANK_BYTES / (8 * max(len(problem.drawn), 1))))
        self._small = int(max(min(2048 * rarity, self._large / 4), 32))
        self._measured = int(max(min(evaluator.bar.replications / 2, budget / 25), 1))
        self._aim = log_odds(
            evaluator.bar.needed(problem, self._measured)[self._smoothing.uncertain]
        )
        self.bank = evaluator.bank(math.ceil(self._large / BLOCK), share=0.1)

    def run(self, starts: Sequence[Floats]) -> None:
        task, point = self._explore(starts)
        if point.objective == np.inf:
            return
        self._measure(point.plan, self._small * 4, task)
        task, point = self._refine(task, point)
        self._propose(task, self._avoid_edges(task, point))

    def _task(self, count: int, targets: Floats) -> Sampled:
        return Sampled(self._smoothing, self._evaluator, self.bank, count, targets)

    def _stage(self, name: str, share: float, task: Sampled) -> Stop:
        pace = self._evaluator.pace(share)

        def stop() -> bool:
            self._evaluator.report(name, done := pace(0))
            return done >= 1 or self._evaluator.budget_left < 8 * task.count

        return stop

    def _solve(self, task: Sampled, start: Floats, width: float, care: Care, stop: Stop) -> Point:
        """If the odds are out of reach, this raises them as far as they go and tries from there."""
        self._evaluator.count_solve()
        task.focus(start, width)
        point = mixed.descend(task, start, care, stop)
        if point.feasible or point.objective == np.inf or not len(task.targets) or stop():
            return point
        task.best_effort = True
        safest = mixed.improve(task, mixed.descend(task, point.plan, _EXPLORE, stop), care, stop)
        task.best_effort = False
        task.focus(safest.plan, width)
        point = as_point(task, safest.plan)
        return mixed.descend(task, point.plan, care, stop) if point.feasible else point

    def _explore(self, starts: Sequence[Floats]) -> tuple[Sampled, Point]:
        """From each start, on the small sample."""
        task = self._task(self._small, self._aim)
        stop, points = self._stage("exploring", 0.4, task), []
        for start in starts:
            # A wide step makes any plan look riskier than it is, so the target allows for that.
            task.targets = self._aim / math.hypot(1, 1.8 * _WIDE)
            point = self._solve(task, start, _WIDE, _EXPLORE, stop)
            if point.objective < np.inf and not stop():
                point = self._solve(task, point.plan, _WIDE, _EXPLORE._replace(passes=1), stop)
            points.append(point)
            if stop():
                break
        best = distinct(task.decisions, points)[0]
        task.focus(best.plan, _WIDE)
        return task, mixed.improve(
            task, as_point(task, best.plan), _EXPLORE._replace(tries=12), stop
        )

    def _refine(self, small: Sampled, point: Point) -> tuple[Sampled, Point]:
        """On the large sample, with targets that the true probabilities correct."""
        task = self._task(self._large, self._aim)
        stop = self._stage("refining", 0.55, task)
        task.focus(point.plan, _NARROW)
        self._measure(point.plan, self._large, task)
        free = task.decisions.movable & ~task.decisions.discrete
        self._evaluator.count_solve()
        refined = mixed.improve(
            task, local.solve(task, point.plan, free, _REFINE, stop), _ADJUST, stop
        )
        if not refined.feasible and not stop():
            refined = self._solve(task, refined.plan, _NARROW, _REFINE, stop)
        if refined.objective == np.inf:
            return small, point
        return task, refined

    def _avoid_edges(self, task: Sampled, point: Point) -> Point:
        edges, stop = Edges(self._problem, self.bank), self._stage("refining", 0.4, task)
        for _ in range(_MOST_EDGES):
            if (narrower := edges.narrow(task.decisions, point.plan)) is None:
                break
            task.decisions = narrower
            point = self._solve(task, narrower.nearest(point.plan), _NARROW, _REFINE, stop)
        return point

    def _measure(self, plan: Floats, count: int, task: Sampled) -> None:
        """Offer a plan on fresh draws, and move the targets by what the smoothing gets wrong."""
        try:
            (tally,) = self._evaluator.estimate([plan], count, SELECTION)
            self._evaluator.offer_tally(plan, tally)
        except NotFiniteError:
            return
        met = tally.met[self._smoothing.uncertain]
        telling = np.minimum(met, tally.count - met) >= 20
        error = np.clip(np.nan_to_num(task.odds(plan)) - log_odds(met / tally.count), -3, 3)
        task.targets = np.where(telling, self._aim + error, task.targets)

    def _propose(self, task: Sampled, point: Point) -> None:
        """A ladder of ever safer plans, measured together on selection draws."""
        evaluator, decisions = self._evaluator, task.decisions
        stop, plans = self._stage("selecting", 0.5, task), [point.plan]
        free = decisions.movable & ~decisions.discrete
        if not free.any():  # No solver needs the smoothing, and it would misjudge close calls.
            task.focus(point.plan, _SHARP)
        self._measure(point.plan, self._measured, task)
        base = task.targets
        for rung in _RUNGS if len(base) else ():
            task.targets = base + rung
            evaluator.count_solve()
            point = local.solve(task, point.plan, free, _ADJUST, stop)
            if not point.feasible or (rung == 0 and not free.any()):
                point = mixed.improve(task, point, _ADJUST, stop)
            plans.append(point.plan)
        plans = list({plan.tobytes(): plan for plan in plans}.values())
        with suppress(NotFiniteError):
            tallies = evaluator.estimate(plans, self._measured, SELECTION)
            for plan, tally in zip(plans, tallies, strict=True):
                evaluator.offer_tally(plan, tally)
