"""One chain of the default search: a move, its verdict, and acceptance by annealing."""

import math
from typing import NamedTuple

from simopt_cli.algorithms.gvns import merit, moves
from simopt_cli.algorithms.gvns.draft import Frame, settle, write
from simopt_cli.algorithms.gvns.merit import OBJECTIVE, RUNS, VIOLATION, Goal
from simopt_cli.core.arrays import Floats, Records, Seeds
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.variates import roll
from simopt_cli.kinds.shop.layout import Shop

NOW, NEW, BEST = range(3)
TRIED, GAINED = range(2)


class Walk(NamedTuple):
    """The first three have a row each for the present plan, the new one and the best."""

    drafts: Records
    plans: Records
    verdicts: Floats
    dice: Seeds
    record: Floats  # [tried or gained, move]
    rises: Floats  # by how much changes of the sequence have worsened the plan, while there is room


class Climate(NamedTuple):
    temperatures: Floats  # of the moves
    penalty: float  # for a unit of violation
    tidiness: float  # for each tick of a release or a set-up, to settle ties
    shares: Floats  # of the moves, cumulative


@kernel
def anneal(
    shop: Shop, goal: Goal, frame: Frame, walk: Walk, climate: Climate, rival: Floats, runs: int
) -> tuple[int, int]:
    """Go on while `runs` replications allow. Returns the plans and the replications that it took.

    The best is that of this call, since the draws may have changed.
    """
    plans = spent = risen = idle = 0
    move, cost, allowance = -1, math.inf, math.inf
    _copy(walk, NOW, NEW)
    write(frame, walk.drafts[NEW], walk.plans[NEW])
    while spent + len(goal.times) <= runs and idle < 1000:
        if plans:
            move = _pick(climate.shares, roll(walk.dice))
            if not _propose(move, frame, walk):
                idle += 1
                continue
            allowance = -climate.temperatures[move] * math.log(roll(walk.dice))
        verdict = walk.verdicts[NEW]
        beyond = allowance + cost - walk.verdicts[NOW, OBJECTIVE]
        whole = merit.judge(shop, goal, walk.plans[NEW], rival, beyond, verdict)
        plans, spent, idle = plans + 1, spent + int(verdict[RUNS]), 0
        new = _cost(climate, verdict, walk.plans[NEW]) if whole else math.inf
        if move >= 0:
            walk.record[TRIED, move] += 1
            walk.record[GAINED, move] += math.sqrt(max(cost - new, 0.0))
        if 0 <= move <= moves.JOIN and new > cost + 1e-6 * abs(cost) and risen < len(walk.rises):
            walk.rises[risen], risen = new - cost, risen + 1
        if whole and (plans == 1 or _beats_best(climate, walk, new)):
            _copy(walk, NEW, BEST)
        if new <= cost + allowance:
            cost = new
            _copy(walk, NEW, NOW)
            for r in range(len(rival)):
                rival[r, goal.metric] = goal.metrics[r, goal.metric]
    return plans, spent


@inlined
def _pick(shares: Floats, die: float) -> int:
    move = 0
    while move < len(shares) - 1 and die >= shares[move]:
        move += 1
    return move


@inlined
def _propose(move: int, frame: Frame, walk: Walk) -> bool:
    anchor = moves.apply(move, frame, walk.drafts[NOW], walk.drafts[NEW], walk.dice)
    die = roll(walk.dice)
    settle(frame, walk.drafts[NEW], anchor, die < 0.9, die < 0.6)
    for p in range(walk.plans.shape[1]):
        walk.plans[NEW, p] = walk.plans[NOW, p]
    return write(frame, walk.drafts[NEW], walk.plans[NEW])


@inlined
def _cost(climate: Climate, verdict: Floats, plan: Records) -> float:
    ticks = 0.0
    for p in range(len(plan)):
        ticks += plan[p].release + plan[p].setup
    penalty = climate.penalty * verdict[VIOLATION]
    return float(verdict[OBJECTIVE] + penalty + climate.tidiness * ticks)


@inlined
def _beats_best(climate: Climate, walk: Walk, cost: float) -> bool:
    new, best = walk.verdicts[NEW, VIOLATION], walk.verdicts[BEST, VIOLATION]
    if new != best:
        return bool(new < best)
    return cost < _cost(climate, walk.verdicts[BEST], walk.plans[BEST])


@inlined
def _copy(walk: Walk, source: int, target: int) -> None:
    for p in range(walk.plans.shape[1]):
        walk.drafts[target, p] = walk.drafts[source, p]
        walk.plans[target, p] = walk.plans[source, p]
    for k in range(walk.verdicts.shape[1]):
        walk.verdicts[target, k] = walk.verdicts[source, k]
