"""A plan as the further moves see it, and how it is made whole again after one.

Every order has a `start` of its own, also inside a job, so a move can cut anywhere. `settle` then
pushes the neighbours out of the way, and `write` gives each job the set-up that it is likely to
need. Most moves thus change one thing, and leave the plan as good as before in all others.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from simopt_cli.core.arrays import Ints, Records, record
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.kinds.shop.problem import ShopProblem
from simopt_cli.kinds.shop.ticks import HOUR, LONGEST, NEVER, OPEN_END

# One for each order, in sequence. A job keeps a share, `apart`, of the full distance to the job
# before it. Its set-up is `bias` longer than estimated. `was` is its start before the move.
SLOT = record(indices="order joined", ints="start was bias", floats="apart")
# A product's first item reaches a thermal station after `lead`, and its last is done `rest` after
# it has left there. `strain` is the share of its power that holds it at its target.
_VISIT = record(indices="product node", ints="lead rest", floats="rate strain")


class Frame(NamedTuple):
    """What moves know of the shop."""

    orders: Records
    visits: Records  # by product
    first_visit: Ints
    grid: int
    gap: int
    latest: int  # for a release
    deadline: int  # for an item
    longest_setup: int
    timed: bool
    switched_off: Ints  # scratch, for each thermal station


def frame_of(problem: ShopProblem) -> Frame:
    plant, pace, visits = problem.plant, problem.pace, []
    for steps in np.split(plant.steps, np.flatnonzero(plant.steps["is_first"])[1:]):
        for k in np.flatnonzero(plant.stations["node"][steps["station"]]):
            n = plant.stations["node"][steps["station"][k]]
            node, loss = plant.nodes[n], max(plant.nodes["loss"][n], 1e-9)
            rise = max(node["low"] - node["temperature"], node["temperature"] - node["high"], 0)
            times = steps["time"][:k].sum(), steps["time"][k + 1 :].sum()
            figures = loss / node["capacity"], loss * rise / node["max_power"]
            visits.append((*times, *figures, steps["product"][0], n))
    table = np.array(visits, _VISIT)
    first = table["product"].searchsorted(np.arange(len(plant.model.ordered) + 2)).astype(np.int64)
    deadline = NEVER if plant.horizon == OPEN_END else plant.horizon - problem.margin
    limits = pace.grid, pace.gap, pace.latest, deadline, pace.longest_setup, pace.timed
    return Frame(pace.orders, table, first, *limits, np.zeros(len(plant.nodes), np.int64))


def draft_of(frame: Frame, plan: Records) -> Records:
    draft = np.zeros(len(plan), SLOT)
    draft["order"], draft["joined"], draft["start"] = plan["order"], plan["joined"], plan["release"]
    settle(frame, draft, 0, False, False)
    return draft


@inlined
def head_of(draft: Records, p: int) -> int:
    """The first order of the job that has the order at `p`."""
    while draft[p].joined:
        p -= 1
    return p


@inlined
def end_of(draft: Records, p: int) -> int:
    """The place after that job's last order."""
    p += 1
    while p < len(draft) and draft[p].joined:
        p += 1
    return p


@inlined
def width(frame: Frame, draft: Records, first: int, end: int) -> int:
    total = 0
    for p in range(first, end):
        total += frame.orders[draft[p].order].width
    return total


@inlined
def distance(frame: Frame, draft: Records, p: int) -> int:
    """The full one, from the release of the job that ends before `p` to that of the next."""
    return (
        -(-(width(frame, draft, head_of(draft, p - 1), p) + frame.gap) // frame.grid) * frame.grid
    )


@inlined
def _least(frame: Frame, draft: Records, p: int) -> int:
    return int(round(draft[p].apart * distance(frame, draft, p) / frame.grid) * frame.grid)


@inlined
def pause(frame: Frame, draft: Records, p: int) -> int:
    """By how much the job at `p` could start sooner before it touches the one before."""
    if p == 0:
        return int(draft[0].start)
    return int(draft[p].start - draft[head_of(draft, p - 1)].start - _least(frame, draft, p))


@inlined
def in_time(frame: Frame, draft: Records, p: int) -> int:
    """The last start at which the order at `p` is likely to be done when due."""
    order = frame.orders[draft[p].order]
    return int(min(order.due, frame.deadline) - order.span)


@kernel
def settle(frame: Frame, draft: Records, anchor: int, by_horizon: bool, by_due: bool) -> None:
    """Make a draft valid around the order at `anchor`, which stays where it is if it can."""
    n, grid = len(draft), frame.grid
    draft[0].joined = 0
    for p in range(1, n):
        if frame.orders[draft[p].order].product != frame.orders[draft[p - 1].order].product:
            draft[p].joined = 0
    if not frame.timed:
        for p in range(n):
            draft[p].start = draft[p].joined = 0
        return

    first = head_of(draft, anchor)
    draft[first].start = draft[anchor].start - width(frame, draft, first, anchor)
    for p in range(first, n):
        if not draft[p].joined:
            draft[p].start = draft[p].start // grid * grid
            draft[p].start -= min(pause(frame, draft, p), 0) if p > first else 0

    end = n
    while end:
        p = head_of(draft, end - 1)
        latest = min(draft[p].start, frame.latest)
        if end < n:
            latest = min(latest, draft[end].start - _least(frame, draft, end))
        ahead = 0
        for q in range(p, end):
            order = frame.orders[draft[q].order]
            if by_horizon:
                latest = min(latest, max(frame.deadline - order.span, draft[q].was) - ahead)
            if by_due:
                latest = min(latest, max(in_time(frame, draft, q), draft[q].was) - ahead)
            ahead += order.width
        draft[p].start, end = latest // grid * grid, p

    while end < n:
        p, end = end, end_of(draft, end)
        _place(frame, draft, p, end)


@inlined
def _place(frame: Frame, draft: Records, first: int, end: int) -> None:
    """A job's final start, no sooner than it may be."""
    job = draft[first]
    job.start -= min(pause(frame, draft, first), 0)
    for p in range(first, end):
        job.start = min(max(job.start, frame.orders[draft[p].order].earliest), LONGEST)
    if first:
        actual = job.start - draft[head_of(draft, first - 1)].start
        job.apart = min(actual / max(distance(frame, draft, first), 1), 1.0)
    start = job.start
    for p in range(first, end):
        draft[p].start = draft[p].was = start
        start += frame.orders[draft[p].order].width


@kernel
def write(frame: Frame, draft: Records, plan: Records) -> bool:
    """The kernel's entries for a settled draft. Returns whether they differ from those there."""
    for n in range(len(frame.switched_off)):
        frame.switched_off[n] = -NEVER
    changed, release, setup = False, 0, 0
    for p in range(len(draft)):
        slot, entry = draft[p], plan[p]
        order = frame.orders[slot.order]
        if not slot.joined:
            release, setup = slot.start, _setup(frame, slot, order) if order.thermal else 0
        for v in range(frame.first_visit[order.product], frame.first_visit[order.product + 1]):
            visit = frame.visits[v]
            frame.switched_off[visit.node] = slot.start + order.span - visit.rest
        changed |= entry.order != slot.order or entry.joined != slot.joined
        changed |= entry.release != release or entry.setup != setup
        entry.order, entry.joined, entry.release, entry.setup = (
            slot.order,
            slot.joined,
            release,
            setup,
        )
    return changed


@inlined
def _setup(frame: Frame, slot: Any, order: Any) -> int:
    """A station that cools off and heats up again within a time t heats for
    `−ln(1 − strain · (1 − exp(−rate · t))) / rate` of it.
    """
    needed = -float(NEVER)
    for v in range(frame.first_visit[order.product], frame.first_visit[order.product + 1]):
        visit = frame.visits[v]
        off = frame.switched_off[visit.node]
        idle = max(slot.start + visit.lead - off, 0) / HOUR
        share = visit.strain * (1.0 if off == -NEVER else -math.expm1(-visit.rate * idle))
        heating = -math.log1p(-share) / visit.rate * HOUR if share < 1 else frame.longest_setup
        needed = max(needed, heating - visit.lead)
    estimate = math.ceil(min(max(needed, 0.0), LONGEST) / frame.grid) * frame.grid
    slot.bias = max(slot.bias, -max(estimate, frame.longest_setup))
    return int(min(max(estimate + slot.bias, 0), slot.start))
