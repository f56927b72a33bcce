"""The nearest optimum over continuous decisions."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from simopt_cli.core.arrays import Bools, Floats
from simopt_cli.kinds.steady.solver.scaled import Halt, Scaled
from simopt_cli.kinds.steady.solver.task import Point, Stop, Task, as_point, best_of

# SLSQP works on dense matrices, in cubic time. Larger tasks get the augmented Lagrangian.
_MOST_FOR_SLSQP = 500


class Care(NamedTuple):
    reach: float  # the length of a first step, as a share of each range
    tolerance: float  # on the objective and the constraints, in units of such a step
    iterations: int
    passes: int  # each scales the task anew, where the last one ended
    tries: int = 24  # discrete moves without a gain, after which their search ends


ROUGH = Care(reach=0.25, tolerance=1e-7, iterations=150, passes=2)
EXACT = Care(reach=0.25, tolerance=1e-11, iterations=400, passes=4)


def solve(task: Task, start: Floats, free: Bools, care: Care, stop: Stop) -> Point:
    """The best point met on the way, which is never worse than the start."""
    best = last = as_point(task, start)
    ranges = task.decisions.high - task.decisions.low
    for turn in range(care.passes):
        if not free.any() or last.objective == np.inf or stop():
            break
        # A value far smaller than its range needs steps of its own size.
        sizes = np.clip(4 * np.abs(last.plan), 1e-4 * ranges, ranges) if turn % 2 else ranges
        scaled = Scaled(task, last, free, care.reach * sizes, stop)
        dense = free.sum() <= _MOST_FOR_SLSQP and (task.equality & scaled.moved).sum() <= free.sum()
        stuck = turn > 1 and not best.feasible
        with suppress(Halt), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            step = (_slsqp if dense and not stuck else _augmented_lagrangian)(scaled, care)
            last = as_point(task, scaled.plan(step)) if np.isfinite(step).all() else scaled.best
        # The solver's own end is exact, where an earlier point may have used up the tolerance.
        found = scaled.best if scaled.best.beats(last, by=1e-6) else last
        if turn and best.feasible and not found.beats(best, by=care.tolerance):
            return best if best.beats(found, by=1e-6) else found
        best = best_of(best, found) if best.beats(found, by=1e-6) else found
        last = last if last.objective < np.inf else best
    return best


def _slsqp(scaled: Scaled, care: Care) -> Floats:
    def constraint(kind: str, chosen: Bools, inside: float) -> dict[str, object]:
        rows = 1 + np.flatnonzero(chosen & scaled.moved)
        return {
            "type": kind,
            "fun": lambda step: scaled.values(step)[rows] - inside,
            "jac": lambda step: scaled.slopes(step).toarray()[rows],
        }

    # Inequalities aim just inside, so that they hold in spite of the solver's tolerance.
    kinds = (("eq", scaled.equality, 0.0), ("ineq", ~scaled.equality, 2 * care.tolerance))
    result = minimize(
        lambda step: scaled.values(step)[0],
        np.zeros(len(scaled.bounds)),
        jac=lambda step: scaled.slopes(step).toarray()[0],
        method="SLSQP",
        bounds=scaled.bounds,
        constraints=[constraint(*kind) for kind in kinds if (kind[1] & scaled.moved).any()],
        options={"ftol": care.tolerance, "maxiter": care.iterations},
    )
    step: Floats = result.x
    return step


def _augmented_lagrangian(scaled: Scaled, care: Care) -> Floats:
    """Each iteration takes time in proportion to the task, and redundant equalities do no harm."""
    step, multipliers = np.zeros(len(scaled.bounds)), np.zeros(len(scaled.equality))
    tolerance, stiffness, before = max(care.tolerance, 1e-9), 30.0, np.inf
    inside = np.where(scaled.equality, 0, 10 * tolerance)

    def forces(step: Floats) -> Floats:
        pushed = multipliers - stiffness * (scaled.values(step)[1:] - inside)
        acting: Floats = np.where(scaled.equality, pushed, np.maximum(pushed, 0)) * scaled.moved
        return acting

    def merit(step: Floats) -> tuple[float, Floats]:
        force = forces(step)
        value = scaled.values(step)[0] + (force @ force - multipliers @ multipliers) / (
            2 * stiffness
        )
        return float(value), np.concatenate([[1], -force]) @ scaled.slopes(step)

    for _ in range(30):
        options = {
            "maxiter": care.iterations,
            "ftol": tolerance / 100,
            "gtol": tolerance,
            "maxcor": 20,
        }
        step = minimize(
            merit, step, jac=True, method="L-BFGS-B", bounds=scaled.bounds, options=options
        ).x
        updated = forces(step)
        residual, multipliers = np.abs(updated - multipliers).max(initial=0) / stiffness, updated
        if residual <= 5 * tolerance or stiffness > 1e9:
            break
        stiffness, before = stiffness * (5 if residual > before / 4 else 1), residual
    return step
