"""What the polish knows of each machine in each period, without simulating.

A machine's own charges do not depend on starving or blocking, so their mean is a function of the
planned rate alone. It is tabulated once, and only demand and holding costs are left to sample.
"""

from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Bools, Floats, Ints
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.kinds.flow.floor import Floor
from simopt_cli.kinds.flow.ledger import Prices

# 240 steps hit every whole rate of a small machine, where its curves tend to bend.
_STEPS = 240
_NOISE_VALUES = 512
# Below this rate, a machine without noise gains or loses a noticeable item at each whole number.
_SMOOTH_RATE = 50


class Slots(NamedTuple):
    low: Floats  # [machine]: the lowest rate while it runs
    high: Floats  # [machine, period]
    grid: Floats  # [machine]: rates are planned in steps of one over this
    table: Ints  # [machine, period]: its row in the three tables
    steps_per_rate: Floats  # [table]
    price: Floats  # [table, step]: the mean price of a period at a planned rate
    output: Floats  # [table, step]: the mean actual rate
    startup: Floats  # [machine]
    thrifty: Floats  # [machine]: the planned rate at which an item is cheapest
    spread: Floats  # [machine]: a change of rate that is small beside its noise and range
    lumpy: Bools  # [machine]: whether whole rates matter, so that slopes mean little
    first_peer: Ints  # the machines that fill the same stock are `peers[first_peer[m]:...]`
    peer_count: Ints
    peers: Ints


def tabulate(floor: Floor, prices: Prices) -> Slots:
    machines = floor.machines
    table = np.zeros(floor.shape, np.int64)
    tops: list[float] = []
    price, output, thrifty, spread = [], [], [], []
    for m, machine in enumerate(machines):
        noise = machine.noise.quantiles(1 if machine.noise.constant else _NOISE_VALUES)
        own_tops, which = np.unique(machine.max_rate, return_inverse=True)
        table[m] = len(tops) + which
        for top in own_tops:
            planned = np.linspace(0, min(top, machine.reach), _STEPS + 1)
            actual = np.clip(planned[:, None] + noise, 0, top)
            tops.append(planned[-1] or 1.0)
            price.append(prices.running(m, actual).mean(axis=1) + prices.planned[m] * planned)
            output.append(actual.mean(axis=1))
        allowed = np.clip(planned, machine.lowest, machine.highest.max())
        per_item = np.interp(allowed, planned, price[-1] / np.maximum(output[-1], 1e-9))
        thrifty.append(allowed[per_item.argmin()])
        spread.append(max(min(noise.std(), tops[-1] / 4), tops[-1] / 20))

    made_into = np.array([machine.output for machine in machines])
    peers = np.argsort(made_into, kind="stable")
    return Slots(
        low=np.array([machine.lowest for machine in machines]),
        high=np.array([machine.highest for machine in machines]),
        grid=np.array([10.0**machine.decimals for machine in machines]),
        table=table,
        steps_per_rate=_STEPS / np.array(tops),
        price=np.array(price),
        output=np.array(output),
        startup=prices.startup,
        thrifty=np.array(thrifty),
        spread=np.array(spread),
        lumpy=np.array([m.noise.constant and m.fastest.max() < _SMOOTH_RATE for m in machines]),
        first_peer=np.searchsorted(made_into[peers], made_into),
        peer_count=np.bincount(made_into)[made_into],
        peers=peers,
    )


@inlined
def look_up(slots: Slots, values: Floats, m: int, t: int, rate: float) -> float:
    """The price or the output of a slot at a planned rate."""
    if rate <= 0:
        return 0.0
    row = slots.table[m, t]
    place = rate * slots.steps_per_rate[row]
    step = min(int(place), _STEPS - 1)
    below: float = values[row, step]
    return float(below + (place - step) * (values[row, step + 1] - below))


@inlined
def rate_for(slots: Slots, m: int, t: int, output: float) -> float:
    """The allowed running rate whose mean output is nearest to `output`."""
    row, below, above = slots.table[m, t], 0, _STEPS
    while above - below > 1:
        middle = (below + above) // 2
        if slots.output[row, middle] <= output:
            below = middle
        else:
            above = middle
    rise = max(slots.output[row, above] - slots.output[row, below], 1e-12)
    rate = (below + (output - slots.output[row, below]) / rise) / slots.steps_per_rate[row]
    return float(min(max(rate, slots.low[m]), slots.high[m, t]))


@inlined
def machine_total(slots: Slots, running: Floats, startup: float, plan: Floats, m: int) -> float:
    """The mean of one machine's own charges under a plan, from a table of them."""
    total = 0.0
    for t in range(plan.shape[1]):
        if plan[m, t] > 0:
            total += look_up(slots, running, m, t, plan[m, t])
            if t == 0 or plan[m, t - 1] <= 0:
                total += startup
    return total


@inlined
def machine_price(slots: Slots, plan: Floats, m: int) -> float:
    return machine_total(slots, slots.price, slots.startup[m], plan, m)


@kernel
def plan_price(slots: Slots, plan: Floats) -> float:
    price = 0.0
    for m in range(len(plan)):
        price += machine_price(slots, plan, m)
    return price


def prices_and_slopes(slots: Slots, rates: Floats) -> tuple[Floats, Floats]:
    """Each slot's price while it runs, and how that changes with its rate."""
    return _interpolate(slots, slots.price, rates)


def outputs(slots: Slots, rates: Floats) -> Floats:
    return _interpolate(slots, slots.output, rates)[0]


def _interpolate(slots: Slots, values: Floats, rates: Floats) -> tuple[Floats, Floats]:
    per_rate = slots.steps_per_rate[slots.table]
    step = np.minimum(rates * per_rate, _STEPS - 1).astype(int)
    below = values[slots.table, step]
    rise = values[slots.table, step + 1] - below
    return below + (rates * per_rate - step) * rise, rise * per_rate
