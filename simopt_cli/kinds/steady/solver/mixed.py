"""Local search over grids and choices, around the continuous solves."""

import itertools
from collections.abc import Iterator

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.kinds.steady.solver import local
from simopt_cli.kinds.steady.solver.local import Care
from simopt_cli.kinds.steady.solver.task import Point, Stop, Task, as_point, best_of, violations

# A move that needs no solve is about this much cheaper, so more of them are tried.
_EVALUATIONS_PER_SOLVE = 12


def descend(task: Task, start: Floats, care: Care, stop: Stop) -> Point:
    """A good allowed plan near the start: relax, round a part at a time, and solve for the rest."""
    decisions = task.decisions
    point = local.solve(task, start, decisions.movable, care, stop)
    if not decisions.discrete.any():
        return point
    free = decisions.movable
    while (waiting := np.flatnonzero(free & decisions.discrete)).size:
        plan, nearest = point.plan.copy(), decisions.nearest(point.plan)
        away = (np.abs(plan - nearest) / np.maximum(decisions.high - decisions.low, 1e-300))[
            waiting
        ]
        count = max(1 + len(waiting) // 3, np.count_nonzero(away < 1e-9))
        settled = waiting[np.argsort(away, kind="stable")[:count]]
        plan[settled], free[settled] = nearest[settled], False
        point = local.solve(task, plan, free, care._replace(passes=1), stop)
    # Between the values of a choice, the model may mean nothing. So the start's own get a turn.
    return best_of(point, local.solve(task, decisions.nearest(start), free, care, stop))


def improve(task: Task, point: Point, care: Care, stop: Stop) -> Point:
    """Move one or two discrete decisions at a time, for as long as that helps."""
    free = task.decisions.movable & ~task.decisions.discrete
    most = care.tries * (1 if free.any() else _EVALUATIONS_PER_SOLVE)
    while point.objective < np.inf and not stop():
        for plan in itertools.islice(_moves(task, point, most), most):
            if stop():
                return point
            if (trial := local.solve(task, plan, free, care._replace(passes=1), stop)).beats(
                point, 1e-7
            ):
                point = trial
                break
        else:
            break
    return point if task.smooth else _compass(task, _pin(task, point, care, stop), stop)


def _moves(task: Task, point: Point, most: int) -> Iterator[Floats]:
    """The single moves and then the pairs, each in the order of their promise to first order."""
    decisions = task.decisions
    singles = [
        (k, value)
        for k in np.flatnonzero(decisions.discrete).tolist()
        for value in decisions.neighbours(k, point.plan[k], 4 if k in decisions.choices else 1)
    ]
    if not singles:
        return
    values, slopes = task.values(point.plan), task.slopes(point.plan).toarray().T
    effects = np.array([slopes[k] * (value - point.plan[k]) for k, value in singles])

    def promising(effects: Floats) -> list[int]:
        outside = violations(values.margins + effects[:, 1:], values.scales, task.equality).sum(1)
        useless = (effects[:, 0] >= 0) & point.feasible
        return list(map(int, np.lexsort((effects[:, 0], outside, useless))))

    # A pair joins a move that saves with one that makes room for it.
    few = np.argsort(effects[:, 0], kind="stable")
    few = few if len(few) <= 120 else np.concatenate([few[:60], few[len(few) // 2 :][:60]])
    pairs = [
        (a, b) for a, b in itertools.combinations(few.tolist(), 2) if singles[a][0] != singles[b][0]
    ]
    ranked: list[tuple[int, ...]] = [(k,) for k in promising(effects)[: 2 * most // 3]]
    if pairs:
        ranked += [pairs[k] for k in promising(effects[np.array(pairs)].sum(axis=1))]
    for move in ranked:
        plan = point.plan.copy()
        for k, value in (singles[j] for j in move):
            plan[k] = value
        yield plan


def _pin(task: Task, point: Point, care: Care, stop: Stop) -> Point:
    """Hold one decision at a bound, and solve for the others: a fixed charge ends only there."""
    decisions, care = task.decisions, care._replace(passes=1)
    continuous = decisions.movable & ~decisions.discrete
    pins = [
        (k, end[k]) for k in np.flatnonzero(continuous) for end in (decisions.low, decisions.high)
    ]
    for _ in range(care.tries):
        before = point
        for k, end in pins[: 4 * care.tries]:
            if point.plan[k] == end or stop():
                continue
            plan, others = point.plan.copy(), continuous & (np.arange(len(continuous)) != k)
            plan[k] = end
            # Others that lie on their own bound may be dodging a charge, or be needed now.
            inside = others & (plan > decisions.low)
            away = np.where(others & ~inside, (decisions.low + decisions.high) / 2, plan)
            for start, free in ((plan, inside), (away, others))[: 1 + (away != plan).any()]:
                trial = local.solve(task, start, free, care, stop)
                point = trial if trial.beats(point, 1e-7) else point
        if point is before:
            break
    return point


def _compass(task: Task, point: Point, stop: Stop) -> Point:
    """Ever smaller steps along each axis, which find the edge of a jump where slopes cannot."""
    decisions = task.decisions
    axes = np.flatnonzero(decisions.movable & ~decisions.discrete).tolist()
    for share in 0.25 ** np.arange(1, 12 if len(axes) < 30 else 5):
        for k, sign in itertools.product(axes, (1, -1)):
            for _ in range(8):
                if stop():
                    return point
                plan = point.plan.copy()
                plan[k] += sign * share * (decisions.high[k] - decisions.low[k])
                if not (trial := as_point(task, decisions.nearest(plan))).beats(point):
                    break
                point = trial
    return point
