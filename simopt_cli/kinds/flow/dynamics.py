"""The rules by which items move, for one tile of replications at a time."""

from typing import NamedTuple

from simopt_cli.core.arrays import Reals
from simopt_cli.core.compiled import inlined
from simopt_cli.core.lanes import Lanes, floor, load, rows, store
from simopt_cli.kinds.flow.layout import Network


class State(NamedTuple):
    """Rows of lanes."""

    position: Reals  # [stock]: the level at the start of the period, negative for a backlog
    content: Reals  # [stock]: the starting level, less what machines have taken
    filled: Reals  # [stock]: the starting level, plus what machines have added
    carried: Reals  # [machine]


def new_state(net: Network) -> State:
    real = net.max_rate.dtype
    position, content, filled = rows(3, len(net.stocks), real=real)
    return State(position, content, filled, rows(len(net.machines), real=real))


@inlined
def begin(net: Network, state: State) -> None:
    """Set the state to the start of the first period."""
    for s in range(len(net.stocks)):
        store(state.position, s, net.stocks[s]["initial"])
        store(state.content, s, net.stocks[s]["initial"])
        store(state.filled, s, net.stocks[s]["initial"])
    # A head start of one tolerance makes the whole part of a sum of rates safe from rounding.
    for m in range(len(net.machines)):
        store(state.carried, m, net.tolerance)


@inlined
def actual_rate(net: Network, m: int, t: int, planned: float, noise: Reals) -> Lanes:
    """`noise` holds the period's draws."""
    return min(max(load(noise, m) + planned, 0), net.max_rate[t, m])


@inlined
def input_allows(net: Network, state: State, k: int) -> Lanes:
    """The items, not yet whole, that link `k` can supply."""
    link = net.links[k]
    units = load(state.content, link["stock"])
    if link["share"] < 1:
        units = min(units, load(state.position, link["stock"]) * link["share"])
    return units * link["items_per_unit"] + net.tolerance


@inlined
def room_allows(net: Network, state: State, m: int) -> Lanes:
    """The items, not yet whole, that fit into a machine's output stock, which must be capped."""
    s, share = net.machines[m]["output"], net.machines[m]["output_share"]
    capacity = net.stocks[s]["capacity"]
    room = capacity + net.tolerance - load(state.filled, s)
    if share < 1:
        room = min(room, (capacity - max(load(state.position, s), 0)) * share + net.tolerance)
    return room


@inlined
def run_machine(net: Network, state: State, m: int, actual: Lanes) -> Lanes:
    """Let a running machine act, and return what it makes."""
    machine = net.machines[m]
    links, output = range(machine["first_link"], machine["end_link"]), machine["output"]
    made = work = actual + load(state.carried, m)
    for k in links:
        made = min(made, input_allows(net, state, k))
    if net.stocks[output]["capped"]:
        made = min(made, room_allows(net, state, m))
    made = floor(max(made, 0))

    if machine["carries_all"]:
        store(state.carried, m, work - made)
    else:
        store(state.carried, m, work - floor(work))
    for k in links:
        s = net.links[k]["stock"]
        store(state.content, s, load(state.content, s) - made * net.links[k]["amount"])
    store(state.filled, output, load(state.filled, output) + made)
    return made


@inlined
def end_period(net: Network, state: State, t: int, noise: Reals) -> None:
    """Let inflow arrive and ship what is due. Demand is met where the position is not negative."""
    for s in range(len(net.stocks)):
        if net.stocks[s]["unlimited"]:
            continue
        # Both `content` and `filled` hold the starting level, and neither holds the backlog.
        start = load(state.position, s)
        position = load(state.content, s) + load(state.filled, s) - max(start, 0 - start)
        if net.stocks[s]["draw_row"] == 0:
            position += net.exchange[t, s]
        else:
            position += load(noise, net.stocks[s]["draw_row"])
        level = max(position, 0)
        store(state.position, s, position)
        store(state.content, s, level)
        store(state.filled, s, level)
