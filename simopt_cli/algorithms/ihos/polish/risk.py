"""A smooth measure of missing demand, which small samples estimate far better than a count.

A replication's risk rises from 0 to 1 along a ramp as its stock's position falls through 0, and
slowly on from there, so that even a hopeless plan has a direction in which to improve.
"""

from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.lanes import Lanes, load, rows, store, total
from simopt_cli.kinds.flow.dynamics import (
    State,
    actual_rate,
    begin,
    end_period,
    new_state,
    run_machine,
)
from simopt_cli.kinds.flow.layout import Network

_TAIL_SLOPE = 0.05

# What `survey` sums for each demand and period.
RISK, MISSED, POSITION, SQUARE = range(4)


class Gauge(NamedTuple):
    top: Reals  # [demand, period]: the position at which the ramp starts to rise
    slope: Reals  # [demand, period]: one over its width
    holding: Reals  # [stock]: the price of an item left


class Workspace(NamedTuple):
    """Rows of lanes."""

    state: State
    worst: Reals  # [demand]: the highest risk so far, which is what a joint demand counts
    missed: Reals  # [demand]
    held: Reals  # [1]: the price of holding so far


def new_gauge(net: Network, holding: Reals) -> Gauge:
    shape, real = (len(net.demands), len(net.max_rate)), net.max_rate.dtype
    return Gauge(np.zeros(shape, real), np.ones(shape, real), holding)


def new_workspace(net: Network) -> Workspace:
    worst, missed = rows(2, len(net.demands), real=net.max_rate.dtype)
    return Workspace(new_state(net), worst, missed, rows(1, real=net.max_rate.dtype))


def as_means(sums: Floats, count: int) -> Floats:
    """A survey's sums as means, with the position's variance in place of its square."""
    means = sums / count
    means[SQUARE] = np.maximum(means[SQUARE] - means[POSITION] ** 2, 0)
    return means


@inlined
def ramp(gauge: Gauge, d: int, t: int, position: Lanes) -> Lanes:
    depth = max(gauge.top[d, t] - position, 0) * gauge.slope[d, t]
    return min(depth, depth * _TAIL_SLOPE + (1 - _TAIL_SLOPE))


@inlined
def start_tile(net: Network, work: Workspace) -> None:
    begin(net, work.state)
    store(work.held, 0, 0)
    for d in range(len(net.demands)):
        store(work.worst, d, 0)
        store(work.missed, d, 0)


@inlined
def _run_period(
    net: Network, gauge: Gauge, work: Workspace, plan: Floats, t: int, noise: Reals
) -> None:
    for m in range(len(plan)):
        if plan[m, t] > 0:
            run_machine(net, work.state, m, actual_rate(net, m, t, plan[m, t], noise))
    end_period(net, work.state, t, noise)
    held = load(work.held, 0)
    for s in range(len(net.stocks)):
        if gauge.holding[s] != 0:
            held += load(work.state.content, s) * gauge.holding[s]
    store(work.held, 0, held)


@inlined
def _risk_now(net: Network, gauge: Gauge, work: Workspace, d: int, t: int) -> Lanes:
    risk = ramp(gauge, d, t, load(work.state.position, net.demands[d]["stock"]))
    if net.demands[d]["joint"]:
        risk = max(risk, load(work.worst, d))
        store(work.worst, d, risk)
    return risk


@inlined
def add_risks(
    net: Network, gauge: Gauge, work: Workspace, plan: Floats, draws: Reals, risks: Floats
) -> float:
    """Add the replications' risks to `risks[demand, period]`, and return their price of holding."""
    held = 0.0
    for tile in range(len(draws)):
        start_tile(net, work)
        for t in range(plan.shape[1]):
            _run_period(net, gauge, work, plan, t, draws[tile, t])
            for d in range(len(net.demands)):
                risks[d, t] += total(_risk_now(net, gauge, work, d, t))
        held += total(load(work.held, 0))
    return held


@kernel
def survey(
    net: Network, gauge: Gauge, work: Workspace, plan: Floats, draws: Reals, sums: Floats
) -> float:
    """Like `add_risks`, and also sum what calibrates the ramps: `sums[what, demand, period]`."""
    held = 0.0
    for tile in range(len(draws)):
        start_tile(net, work)
        for t in range(plan.shape[1]):
            _run_period(net, gauge, work, plan, t, draws[tile, t])
            add_readings(net, gauge, work, t, sums)
        held += total(load(work.held, 0))
    return held


@inlined
def add_readings(net: Network, gauge: Gauge, work: Workspace, t: int, sums: Floats) -> None:
    for d in range(len(net.demands)):
        position = load(work.state.position, net.demands[d]["stock"])
        missed = position < -net.tolerance
        if net.demands[d]["joint"]:
            missed = max(missed, load(work.missed, d))
            store(work.missed, d, missed)
        sums[RISK, d, t] += total(_risk_now(net, gauge, work, d, t))
        sums[MISSED, d, t] += total(missed)
        sums[POSITION, d, t] += total(position)
        sums[SQUARE, d, t] += total(position * position)
