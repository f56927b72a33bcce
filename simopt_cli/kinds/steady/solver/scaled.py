"""A task as SciPy's solvers want it: some decisions free, and everything near 1 in size."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from simopt_cli.core.arrays import Bools, Floats
from simopt_cli.kinds.steady.solver.task import Point, Stop, Task, as_point

# What a plan without values looks like to a line search, which then steps back.
_CLIFF = 1e10


class Halt(Exception):  # noqa: N818 - it ends a solve, and is no error
    """Raised through a solver when it must stop."""


class Scaled:
    """Row 0 is the objective. All rows are divided by their steepest slope at the start."""

    def __init__(self, task: Task, start: Point, free: Bools, units: Floats, stop: Stop) -> None:
        self.best = start
        self.equality = task.equality
        self._task, self._start, self._free, self._stop = task, start, free, stop
        self._units = units[free]
        low, high = task.decisions.low, task.decisions.high
        self.bounds = np.array([low - start.plan, high - start.plan]).T[free] / self._units[:, None]

        slopes, values = self._raw_slopes(start.plan), task.values(start.plan)
        steepest = abs(slopes).max(axis=1).toarray().ravel()
        sizes = np.concatenate([[abs(start.objective)], np.abs(values.margins)])
        self._weights = 1 / np.maximum(np.maximum(steepest, 1e-4 * sizes), 1e-30)
        # A constraint that no free decision moves is left out: a solver could only trip on it.
        self.moved = np.diff(slopes.indptr)[1:] > 0
        origin = np.zeros(len(self._units))
        self._values = {origin.tobytes(): self._scale(values.objective, values.margins)}
        self._slopes = {origin.tobytes(): csr_array(diags_array(self._weights) @ slopes)}

    def plan(self, step: Floats) -> Floats:
        plan, decisions = self._start.plan.copy(), self._task.decisions
        plan[self._free] += step * self._units
        return np.clip(plan, decisions.low, decisions.high)

    def values(self, step: Floats) -> Floats:
        if (key := step.tobytes()) not in self._values:
            if self._stop() or not np.isfinite(step).all():
                raise Halt
            plan = self.plan(step)
            values = self._task.values(plan)
            if (point := as_point(self._task, plan, values)).rank < self.best.rank:
                self.best = point
            self._values = {key: self._scale(values.objective, values.margins)}
        return self._values[key]

    def slopes(self, step: Floats) -> csr_array:
        if (key := step.tobytes()) not in self._slopes:
            if self._stop():
                raise Halt
            slopes = self._raw_slopes(self.plan(step))
            slopes.data *= np.repeat(self._weights, np.diff(slopes.indptr))
            self._slopes = {key: slopes}
        return self._slopes[key]

    def _raw_slopes(self, plan: Floats) -> csr_array:
        slopes = self._task.slopes(plan)
        slopes = slopes if self._free.all() else slopes[:, self._free]
        slopes.data = np.clip(slopes.data, -1e100, 1e100) * self._units[slopes.indices]
        return slopes

    def _scale(self, objective: float, margins: Floats) -> Floats:
        if objective == np.inf:
            return np.concatenate([[_CLIFF], np.full(len(margins), -1.0)])
        rows = np.concatenate([[objective - self._start.objective], margins])
        scaled: Floats = np.clip(rows * self._weights, -_CLIFF, _CLIFF)
        return scaled
