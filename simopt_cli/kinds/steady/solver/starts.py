"""Beyond the nearest optimum of the noise-free twin: random restarts, and a global solver."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.optimize import differential_evolution

from simopt_cli.core.arrays import Floats
from simopt_cli.core.decisions import Decisions
from simopt_cli.kinds.steady.solver import local, mixed
from simopt_cli.kinds.steady.solver.local import EXACT, ROUGH
from simopt_cli.kinds.steady.solver.task import Point, Stop, as_point, best_of, violations
from simopt_cli.kinds.steady.twin import Twin

# Algorithm 3 of SODA counts a restart as a gain if it saves this much.
_GAIN = 1e-4
_MOST_TO_EVOLVE = 40
_MOST_TO_LIST = 10**7
_MOST_BRANCHES = 64


class Restarts:
    def __init__(
        self,
        twin: Twin,
        rng: np.random.Generator,
        stop: Stop,
        on_solve: Callable[[], None] = lambda: None,
    ) -> None:
        self.twin, self._rng, self._stop, self._on_solve = twin, rng, stop, on_solve

    def from_start(self, start: Floats) -> Point:
        self._on_solve()
        branch = self.twin.branch_near(start)
        point = mixed.descend(branch, start, ROUGH, self._stop)
        return point if branch is self.twin else self.finish(point)

    def until_no_gain(self, patience: int) -> list[Point]:
        """Solve from random starts until so many in a row gain nothing. The best comes first."""
        points, idle = [self.from_start(self._random_start())], 0
        while idle < patience and len(points) <= 10 * patience and not self._stop():
            point = self.from_start(self._random_start())
            idle = 0 if all(point.beats(other, _GAIN) for other in points) else idle + 1
            points.append(point)
        return distinct(self.twin.decisions, points)

    def evolve(self, generations: int = 300) -> Point:
        """Differential evolution on a penalized objective, and then a local solve."""
        twin, decisions = self.twin, self.twin.decisions
        free = np.flatnonzero(decisions.movable)
        if not free.size:
            return self.from_start(decisions.low)
        size = int(np.clip(12 * len(free), 40, 200))
        population = np.array([self._random_start() for _ in range(size)])
        objectives = twin.values_of_many(population.T)[0]
        known = objectives[np.isfinite(objectives)]
        price = (
            100 * (float(np.subtract(*np.percentile(known, [75, 25]))) if known.size else 0) or 1.0
        )

        def as_plans(columns: Floats) -> Floats:
            plans = np.repeat(decisions.low[:, None], columns.shape[1], axis=1)
            plans[free] = columns
            return decisions.nearest(plans.T).T

        def merit(columns: Floats) -> Floats:
            objectives, margins, scales = twin.values_of_many(as_plans(columns))
            outside = violations(margins.T, scales.T, twin.equality).sum(axis=1)
            merits: Floats = np.nan_to_num(objectives + price * outside, nan=1e150)
            return merits

        with np.errstate(all="ignore"):
            result = differential_evolution(
                merit,
                np.array([decisions.low, decisions.high]).T[free],
                strategy="rand1bin",
                recombination=0.9 if twin.equality.size else 0.3,
                init=population[:, free],
                maxiter=generations,
                tol=1e-6,
                rng=self._rng,
                callback=lambda intermediate_result: self._stop(),
                polish=False,
                vectorized=True,
                updating="deferred",
            )
        return self.from_start(as_plans(result.x[:, None])[:, 0])

    def thoroughly(self, effort: float = 1.0) -> list[Point]:
        """Every method, as far as the model's size makes it cheap. The best comes first."""
        decisions, twin = self.twin.decisions, self.twin
        size = int(decisions.movable.sum())
        if decisions.count <= max(effort * _MOST_TO_LIST / (1 + size // 8), 1):
            return [self._best_of_all()]
        points = [self.from_start(decisions.nearest((decisions.low + decisions.high) / 2))]
        points += self.until_no_gain(round(effort * min(200 / size, 25)))
        for branch in twin.branches(self._rng, round(effort * _MOST_BRANCHES)):
            self._on_solve()
            point = mixed.descend(branch, self._random_start(), ROUGH, self._stop)
            points.append(self.finish(point))
        if size <= _MOST_TO_EVOLVE and not self._stop():
            points.append(self.evolve(round(effort * 500)))
        points = distinct(decisions, points)
        points[:3] = (mixed.improve(twin, point, ROUGH, self._stop) for point in points[:3])
        best, *others = distinct(decisions, points)
        return [self.finish(best), *others]

    def finish(self, point: Point) -> Point:
        """The same optimum, to full precision."""
        decisions, branch = self.twin.decisions, self.twin.branch_near(point.plan)
        free = decisions.movable & ~decisions.discrete
        return as_point(self.twin, local.solve(branch, point.plan, free, EXACT, self._stop).plan)

    def _best_of_all(self) -> Point:
        """Where there are few plans, trying each is quickest, and certain."""
        self._on_solve()
        twin, best = self.twin, as_point(self.twin, self.twin.decisions.low)
        for plans in twin.decisions.every_plan(batch=2**14):
            objectives, margins, scales = twin.values_of_many(plans)
            outside = violations(margins.T, scales.T, twin.equality).sum(axis=1)
            outside[np.isnan(objectives)] = np.inf
            k = np.where(outside == outside.min(), np.nan_to_num(objectives), np.inf).argmin()
            best = best_of(best, as_point(twin, plans[:, k].copy()))
            if self._stop():
                break
        return best

    def _random_start(self) -> Floats:
        """Uniform, as published, among the plans whose expressions have values."""
        for _ in range(100):
            start = self.twin.decisions.random(self._rng)
            if as_point(self.twin, start).objective < np.inf:
                break
        return start


def distinct(decisions: Decisions, points: Iterable[Point]) -> list[Point]:
    """Best first, without those that are the same optimum as a better one."""
    kept: list[Point] = []
    near = 1e-3 * (decisions.high - decisions.low)
    for point in sorted(points, key=lambda point: point.rank):
        if not any((np.abs(point.plan - other.plan) <= near).all() for other in kept):
            kept.append(point)
    return kept
