"""How the risks and the price of holding change with every planned rate, from one backward pass.

Each replication runs forward with its whole items, and notes what held each machine back. Going
backward, items are treated as a fluid: a change passes through whichever limit was binding, and
is split evenly where several were. This costs about three simulations, however long the plan is.
"""

from typing import NamedTuple

from simopt_cli.algorithms.ihos.polish.risk import Gauge, Workspace, add_readings, ramp, start_tile
from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.lanes import Lanes, floor, load, rows, store, total
from simopt_cli.kinds.flow.dynamics import (
    actual_rate,
    end_period,
    input_allows,
    room_allows,
    run_machine,
)
from simopt_cli.kinds.flow.layout import Network


class Tape(NamedTuple):
    """Rows of lanes."""

    # From the forward pass, by period. The first three are 1 where that limit was binding.
    by_work: Reals  # [period, machine]
    by_room: Reals  # [period, machine]
    by_input: Reals  # [period, link]
    stocked: Reals  # [period, stock]: 1 where it ended the period without a backlog
    pull: Reals  # [period, demand]: how much one more item lowers the risk
    peak: Reals  # [period, demand]: 1 where the risk is the highest so far
    # In the backward pass: what one more unit of each part of the state would add to the merit.
    position: Reals  # [stock]
    content: Reals  # [stock]
    filled: Reals  # [stock]
    shared: Reals  # [stock]: the starting level, as far as it acts through shares
    carried: Reals  # [machine]
    pending: Reals  # [demand]: the weight of later periods, which a joint demand passes back


def new_tape(net: Network) -> Tape:
    (periods, machines), real = net.max_rate.shape, net.max_rate.dtype
    links, stocks, demands = len(net.links), len(net.stocks), len(net.demands)
    forward = (machines, machines, links, stocks, demands, demands)
    backward = (stocks, stocks, stocks, stocks, machines, demands)
    return Tape(
        *(rows(periods, count, real=real) for count in forward),
        *(rows(count, real=real) for count in backward),
    )


@kernel
def add_slopes(
    net: Network,
    gauge: Gauge,
    work: Workspace,
    tape: Tape,
    plan: Floats,
    duty: Floats,
    draws: Reals,
    weights: Floats,
    slopes: Floats,
    sums: Floats,
) -> None:
    """Add up the slopes of `Σ weights · risks + holding`, and the readings of a `survey`.

    A slot's `duty` scales its actual rate: between 0 and 1, it is partly switched on.
    `slopes[0]` is along the planned rates, for a duty of 1, and `slopes[1]` along the duties.
    """
    machines, periods = plan.shape
    for tile in range(len(draws)):
        start_tile(net, work)
        for t in range(periods):
            noise = draws[tile, t]
            for m in range(machines):
                if plan[m, t] > 0:
                    actual = actual_rate(net, m, t, plan[m, t], noise)
                    _run_and_note(net, work, tape, m, t, actual * duty[m, t])
            end_period(net, work.state, t, noise)
            _note_stocks(net, gauge, work, tape, t)
            add_readings(net, gauge, work, t, sums)

        _clear(tape)
        for t in range(periods - 1, -1, -1):
            _undo_end_of_period(net, gauge, tape, t, weights)
            for m in range(machines - 1, -1, -1):
                if plan[m, t] > 0:
                    slope = _undo_machine(net, tape, m, t)
                    rate, top = load(draws[tile, t], m) + plan[m, t], net.max_rate[t, m]
                    slopes[0, m, t] += total(slope * (rate > 0) * (rate <= top))
                    slopes[1, m, t] += total(slope * min(max(rate, 0), top))
            if t > 0:
                _undo_start_of_period(net, tape, t)


@inlined
def _run_and_note(net: Network, work: Workspace, tape: Tape, m: int, t: int, actual: Lanes) -> None:
    machine, state = net.machines[m], work.state
    links = range(machine["first_link"], machine["end_link"])
    whole = floor(actual + load(state.carried, m))
    room = whole + 1
    if net.stocks[machine["output"]]["capped"]:
        room = floor(room_allows(net, state, m))
    for k in links:
        store(tape.by_input[t], k, floor(input_allows(net, state, k)))
    made = run_machine(net, state, m, actual)

    binding = (whole <= made) + (room <= made)
    for k in links:
        binding += load(tape.by_input[t], k) <= made
    part = 1 / max(binding, 1)
    store(tape.by_work[t], m, part * (whole <= made))
    store(tape.by_room[t], m, part * (room <= made))
    for k in links:
        store(tape.by_input[t], k, part * (load(tape.by_input[t], k) <= made))


@inlined
def _note_stocks(net: Network, gauge: Gauge, work: Workspace, tape: Tape, t: int) -> None:
    for s in range(len(net.stocks)):
        store(tape.stocked[t], s, load(work.state.position, s) >= -net.tolerance)
    for d in range(len(net.demands)):
        position = load(work.state.position, net.demands[d]["stock"])
        fall = ramp(gauge, d, t, position - 0.5) - ramp(gauge, d, t, position + 0.5)
        store(tape.pull[t], d, fall)
        store(tape.peak[t], d, ramp(gauge, d, t, position) >= load(work.worst, d))


@inlined
def _clear(tape: Tape) -> None:
    for array in (tape.position, tape.carried, tape.pending):
        for row in range(len(array)):
            store(array, row, 0)


@inlined
def _undo_end_of_period(net: Network, gauge: Gauge, tape: Tape, t: int, weights: Floats) -> None:
    for d in range(len(net.demands)):
        s, peak = net.demands[d]["stock"], load(tape.peak[t], d)
        weight = load(tape.pending, d) + weights[d, t]
        store(tape.position, s, load(tape.position, s) - weight * peak * load(tape.pull[t], d))
        store(tape.pending, d, weight * (1 - peak))
    for s in range(len(net.stocks)):
        worth = load(tape.position, s) + load(tape.stocked[t], s) * gauge.holding[s]
        store(tape.position, s, worth)
        store(tape.content, s, worth)
        store(tape.filled, s, worth)
        store(tape.shared, s, 0)


@inlined
def _undo_machine(net: Network, tape: Tape, m: int, t: int) -> Lanes:
    """Returns the slope along the machine's work."""
    machine = net.machines[m]
    links, output = range(machine["first_link"], machine["end_link"]), machine["output"]
    carried = load(tape.carried, m)
    made = load(tape.filled, output) - carried
    for k in links:
        made -= load(tape.content, net.links[k]["stock"]) * net.links[k]["amount"]

    for k in links:
        link = net.links[k]
        target = tape.content if link["share"] >= 1 else tape.shared
        passed = made * load(tape.by_input[t], k) * (link["items_per_unit"] * link["share"])
        store(target, link["stock"], load(target, link["stock"]) + passed)
    target = tape.filled if machine["output_share"] >= 1 else tape.shared
    passed = made * load(tape.by_room[t], m) * machine["output_share"]
    store(target, output, load(target, output) - passed)

    slope = made * load(tape.by_work[t], m) + carried
    if machine["carries_all"]:
        store(tape.carried, m, slope)
    return slope


@inlined
def _undo_start_of_period(net: Network, tape: Tape, t: int) -> None:
    for s in range(len(net.stocks)):
        later = load(tape.position, s)
        through_level = load(tape.content, s) + load(tape.filled, s) + load(tape.shared, s)
        stocked = load(tape.stocked[t - 1], s)
        store(tape.position, s, later + stocked * (through_level - later - later))
