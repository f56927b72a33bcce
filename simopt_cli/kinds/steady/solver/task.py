"""What the solvers work on, and how they rank what they find."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from simopt_cli.core.arrays import Bools, Floats
from simopt_cli.core.decisions import Decisions
from simopt_cli.core.problem import TOLERANCE

# Says when a solver must return the best that it has.
Stop: TypeAlias = Callable[[], bool]


class Values(NamedTuple):
    objective: float  # infinite where an expression has no value
    margins: Floats  # at least 0 where a constraint holds, and 0 for an equality
    scales: Floats  # what each one's tolerance is relative to


class Task(Protocol):
    @property
    def decisions(self) -> Decisions: ...

    @property
    def equality(self) -> Bools: ...

    @property
    def smooth(self) -> bool:
        """False if it may jump, so that slopes do not tell all."""

    def values(self, plan: Floats) -> Values: ...

    def slopes(self, plan: Floats) -> csr_array:
        """Of the objective in row 0, and then of the margins."""


class Point(NamedTuple):
    plan: Floats
    objective: float
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective

    def beats(self, other: "Point", by: float = 1e-9) -> bool:
        """Whether it is better by more than a relative amount."""
        if self.violation or other.violation:
            return self.violation < other.violation * (1 - by)
        return self.objective < other.objective - by * abs(other.objective)


def violations(margins: Floats, scales: Floats, equality: Bools) -> Floats:
    """How far each constraint is outside, relative to its scale.

    This allows far less than the final check does, or a search would use the tolerance up.
    """
    outside = np.where(equality, np.abs(margins), -margins) / scales
    return np.where(outside > TOLERANCE * np.where(equality, 0.1, 1e-4), outside, 0.0)


def as_point(task: Task, plan: Floats, values: Values | None = None) -> Point:
    objective, margins, scales = values or task.values(plan)
    if objective == np.inf:
        return Point(plan, np.inf, np.inf)
    return Point(plan, float(objective), float(violations(margins, scales, task.equality).sum()))


def best_of(*points: Point) -> Point:
    return min(points, key=lambda point: point.rank)
