"""Changes to a plan. Most keep the mean output of a stock, and only move it between slots.

`dice` holds uniform numbers, of which a move reads up to `DICE`.
"""

from simopt_cli.algorithms.ihos.polish.slots import Slots, look_up, rate_for
from simopt_cli.core.arrays import Floats
from simopt_cli.core.compiled import inlined

DICE = 11
NUDGE, TRANSFER, SWITCH_OFF, SWITCH_ON, RELOCATE, SWAP, SWAP_PERIODS, SLIDE = range(8)


@inlined
def apply(move: int, slots: Slots, plan: Floats, m: int, t: int, dice: Floats) -> None:
    """Change a plan around machine `m` in period `t`. A move that does not fit changes nothing."""
    peer, when = _pick_peer(slots, m, dice[0]), _pick_period(plan, t, dice[1], dice[2])
    running = plan[m, t] > 0
    if move == NUDGE and running:
        _nudge(slots, plan, m, t, dice)
    elif move == TRANSFER and running and plan[peer, when] > 0:
        before = _output(slots, plan, m, t)
        _nudge(slots, plan, m, t, dice)
        _add_output(slots, plan, peer, when, before - _output(slots, plan, m, t))
    elif move == SWITCH_OFF and running:
        _spread(slots, plan, m, t, -_set(slots, plan, m, t, 0.0), dice)
    elif move == SWITCH_ON and not running:
        _spread(slots, plan, m, t, -_set(slots, plan, m, t, _fresh_rate(slots, m, t, dice)), dice)
    elif move == RELOCATE and running and plan[peer, when] == 0 and slots.high[peer, when] > 0:
        rate = plan[m, t] if peer == m else _fresh_rate(slots, peer, when, dice)
        gained = _set(slots, plan, m, t, 0.0) + _set(slots, plan, peer, when, rate)
        _spread(slots, plan, peer, when, -gained, dice)
    elif move == SWAP:
        for k in range(slots.first_peer[m], slots.first_peer[m] + slots.peer_count[m]):
            _swap(slots, plan, slots.peers[k], t, when)
    elif move == SWAP_PERIODS:
        for machine in range(len(plan)):
            _swap(slots, plan, machine, t, when)
    elif move == SLIDE:
        step = 1 if when > t else -1
        for period in range(t, when, step):
            _swap(slots, plan, m, period, period + step)


@inlined
def _pick_peer(slots: Slots, m: int, die: float) -> int:
    return int(slots.peers[slots.first_peer[m] + int(die * slots.peer_count[m])])


@inlined
def _pick_period(plan: Floats, t: int, reach: float, side: float) -> int:
    """Mostly near `t`, now and then anywhere."""
    periods = plan.shape[1]
    distance = int((periods + 1) ** (reach * reach * 1.2 - 0.2 * (1 - reach)))
    return int(min(max(t + (distance if side < 0.5 else -distance), 0), periods - 1))


@inlined
def _output(slots: Slots, plan: Floats, m: int, t: int) -> float:
    return look_up(slots, slots.output, m, t, plan[m, t])


@inlined
def _set(slots: Slots, plan: Floats, m: int, t: int, rate: float) -> float:
    """Plan the nearest allowed rate, and return the output that this gains."""
    before = _output(slots, plan, m, t)
    rounded = round(rate * slots.grid[m]) / slots.grid[m]
    plan[m, t] = min(max(rounded, slots.low[m]), slots.high[m, t]) if rate > 0 else 0.0
    return _output(slots, plan, m, t) - before


@inlined
def _add_output(slots: Slots, plan: Floats, m: int, t: int, amount: float) -> float:
    rate = rate_for(slots, m, t, _output(slots, plan, m, t) + amount)
    return _set(slots, plan, m, t, rate)


@inlined
def _swap(slots: Slots, plan: Floats, m: int, t: int, other: int) -> None:
    first, second = plan[m, t], plan[m, other]
    _set(slots, plan, m, t, second)
    _set(slots, plan, m, other, first)


@inlined
def _nudge(slots: Slots, plan: Floats, m: int, t: int, dice: Floats) -> None:
    if dice[3] < 0.15:
        rate = slots.high[m, t]
    elif dice[3] < 0.25:
        rate = slots.thrifty[m]
    elif slots.lumpy[m] and dice[3] < 0.8:
        rate = round(plan[m, t]) + int(dice[4] * 3) - 1.0
    else:
        rate = plan[m, t] + slots.spread[m] * (2 * dice[4] - 1) * 1.5 * 0.03 ** (dice[10] ** 2)
    _set(slots, plan, m, t, max(rate, slots.low[m]))


@inlined
def _fresh_rate(slots: Slots, m: int, t: int, dice: Floats) -> float:
    rate = slots.thrifty[m] * (1.0 if dice[3] < 0.6 else 0.6 + 0.8 * dice[4])
    if dice[3] < 0.25:
        rate = slots.high[m, t]
    return float(max(round(rate), 1) if slots.lumpy[m] else rate)


@inlined
def _spread(slots: Slots, plan: Floats, m: int, t: int, amount: float, dice: Floats) -> None:
    """Have the other running slots that fill the same stock around period `t` add `amount`."""
    periods = plan.shape[1]
    width = (periods + 1) ** dice[5]
    first = max(t - int(width * dice[6] + 0.5), 0)
    last = min(t + int(width * (1 - dice[6]) + 0.5), periods - 1)
    amount *= 1.0 if dice[7] < 0.5 else 1.2 * dice[8] + 0.2
    peers = slots.peers[slots.first_peer[m] : slots.first_peer[m] + slots.peer_count[m]]
    # A machine that is flat out gains from staying so, and may be left as it is.
    spare_full = amount > 0 or dice[9] < 0.6

    takers = 0
    for counting in (True, False):
        for when in range(last, first - 1, -1):
            for peer in peers:
                rate = plan[peer, when]
                full = spare_full and rate >= slots.high[peer, when]
                if rate == 0 or full or (peer == m and when == t):
                    continue
                if counting:
                    takers += 1
                    continue
                part = amount / takers
                if slots.lumpy[peer]:
                    part = float(round(part))
                amount -= _add_output(slots, plan, peer, when, part)
                takers -= 1
