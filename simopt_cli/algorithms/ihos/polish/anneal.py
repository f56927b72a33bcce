"""Simulated annealing on shared draws.

A move is compared with the current plan group after group of replications, and dropped as soon as
it is clearly too dear. Most are, so the mean move costs a small part of the sample.
"""

import math
from typing import NamedTuple

from simopt_cli.algorithms.ihos.polish import moves
from simopt_cli.algorithms.ihos.polish.caps import Caps, note_change, price_of_change
from simopt_cli.algorithms.ihos.polish.merit import Penalty, charge, steepness
from simopt_cli.algorithms.ihos.polish.risk import Gauge, Workspace, add_risks
from simopt_cli.algorithms.ihos.polish.slots import Slots, look_up, machine_price
from simopt_cli.core.arrays import Floats, Ints, Reals
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.lanes import WIDTH
from simopt_cli.kinds.flow.layout import Network

# A move is dropped when it is this many standard errors too dear, after at least so many groups.
_DOUBT = 1.0
_LEAST_GROUPS = 3
# It is not even simulated if its slopes say that it is too dear, allowing for this error in them.
_SLOPE_ERROR = 0.05


class Proposals(NamedTuple):
    move: Ints
    slot: Ints
    dice: Floats  # [proposal, die]
    allowance: Floats  # how much worse the merit may get


class Notes(NamedTuple):
    """For the current plan at index 0, and the one on trial at 1."""

    plans: Floats  # [2, machine, period]
    risks: Floats  # [2, group, demand, period]
    held: Floats  # [2, group]
    change: Floats  # [demand, period]: the summed difference of the risks so far
    worth: Floats  # [machine, period]: what more mean output adds to the merit, to first order


@kernel
def anneal(
    net: Network,
    slots: Slots,
    gauge: Gauge,
    work: Workspace,
    penalty: Penalty,
    caps: Caps,
    draws: Reals,
    proposals: Proposals,
    notes: Notes,
    most_groups: int,
) -> tuple[int, int]:
    """Try proposals on `draws[group, tile]`, and return the plans and the groups simulated.

    This updates `notes.plans[0]` and the penalty's loads.
    """
    plan, trial = notes.plans[0], notes.plans[1]
    groups, periods = len(draws), plan.shape[1]
    for group in range(groups):
        _sample(net, gauge, work, draws, notes, 0, group)
    tried, simulated = 1, groups

    for k in range(len(proposals.move)):
        if simulated + groups > most_groups:
            break
        _copy(plan, trial)
        m, t = divmod(proposals.slot[k], periods)
        moves.apply(proposals.move[k], slots, trial, m, t, proposals.dice[k])
        changed, dearer, effect, gross = _predict(slots, caps, notes)
        if not changed or dearer + effect - _SLOPE_ERROR * gross > proposals.allowance[k]:
            continue
        used, passed = _race(
            net, gauge, work, penalty, draws, notes, proposals.allowance[k] - dearer
        )
        tried, simulated = tried + 1, simulated + used
        if passed:
            _adopt(penalty, notes, groups * draws.shape[1] * WIDTH)
            for cap in range(len(caps.change)):
                caps.penalty.load[cap, 0] += caps.change[cap]
    return tried, simulated


@inlined
def _race(
    net: Network,
    gauge: Gauge,
    work: Workspace,
    penalty: Penalty,
    draws: Reals,
    notes: Notes,
    allowance: float,
) -> tuple[int, bool]:
    """Whether penalty and holding rise by less than the allowance, and after how many groups."""
    demands, periods = notes.change.shape
    size = draws.shape[1] * WIDTH
    _fill(notes.change, 0.0)
    held = scores = squares = rise = 0.0
    for group in range(len(draws)):
        _sample(net, gauge, work, draws, notes, 1, group)
        count = group + 1
        score = (notes.held[1, group] - notes.held[0, group]) / size
        held += score
        rise = held / count
        for d in range(demands):
            for t in range(periods):
                load = penalty.load[d, t]
                riskier = notes.risks[1, group, d, t] - notes.risks[0, group, d, t]
                step = riskier * penalty.per_risk[d, t] / size
                notes.change[d, t] += step
                score += steepness(penalty, d, t, load) * step
                rise += charge(penalty, d, t, load + notes.change[d, t] / count)
                rise -= charge(penalty, d, t, load)
                if load < penalty.ceiling[d, t] < load + notes.change[d, t] / count:
                    rise = math.inf
        scores, squares = scores + score, squares + score * score
        if count >= _LEAST_GROUPS:
            variance = max(squares - scores * scores / count, 0.0) / (count - 1)
            if rise - _DOUBT * math.sqrt(variance * (1 / count - 1 / len(draws))) > allowance:
                return count, False
    return len(draws), rise <= allowance


@inlined
def _sample(
    net: Network, gauge: Gauge, work: Workspace, draws: Reals, notes: Notes, which: int, group: int
) -> None:
    risks = notes.risks[which, group]
    _fill(risks, 0.0)
    notes.held[which, group] = add_risks(net, gauge, work, notes.plans[which], draws[group], risks)


@inlined
def _predict(slots: Slots, caps: Caps, notes: Notes) -> tuple[bool, float, float, float]:
    """Whether the trial differs, its machines' extra price, and the rest by slopes: net, gross."""
    plan, trial = notes.plans[0], notes.plans[1]
    changed, dearer, net, gross = False, 0.0, 0.0, 0.0
    for cap in range(len(caps.change)):
        caps.change[cap] = 0
    for m in range(len(plan)):
        touched = False
        for t in range(plan.shape[1]):
            if plan[m, t] != trial[m, t]:
                touched = True
                before = look_up(slots, slots.output, m, t, plan[m, t])
                effect = (look_up(slots, slots.output, m, t, trial[m, t]) - before) * notes.worth[
                    m, t
                ]
                net, gross = net + effect, gross + abs(effect)
        if touched:
            changed = True
            dearer += machine_price(slots, trial, m) - machine_price(slots, plan, m)
            note_change(caps, slots, plan, trial, m)
    return changed, dearer + price_of_change(caps), net, gross


@inlined
def _adopt(penalty: Penalty, notes: Notes, size: int) -> None:
    groups = notes.held.shape[1]
    _copy(notes.plans[1], notes.plans[0])
    for group in range(groups):
        _copy(notes.risks[1, group], notes.risks[0, group])
        notes.held[0, group] = notes.held[1, group]
    for d in range(notes.change.shape[0]):
        for t in range(notes.change.shape[1]):
            penalty.load[d, t] += notes.change[d, t] / groups


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def _fill(target: Floats, value: float) -> None:
    for row in range(target.shape[0]):
        for column in range(target.shape[1]):
            target[row, column] = value
