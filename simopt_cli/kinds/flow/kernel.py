"""The simulator: runs a plan over tiles of replications, and keeps the books."""

from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats, Reals, aligned
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.lanes import WIDTH, Lanes, load, rows, store, total
from simopt_cli.kinds.flow.dynamics import (
    State,
    actual_rate,
    begin,
    end_period,
    new_state,
    run_machine,
)
from simopt_cli.kinds.flow.layout import Charges, Network
from simopt_cli.kinds.flow.observer import Watch, observe_machine, observe_stocks

# Charges gather in the draws' precision for this many periods, then move into doubles.
_BOOKING_INTERVAL = 32


class Scratch(NamedTuple):
    """Rows of lanes."""

    state: State
    lane: Reals  # [1]: each lane's number
    unbroken: Reals  # [demand]: 1 while it has been met in every period
    recent: Reals  # [account]
    accounts: Floats  # [account]


class Totals(NamedTuple):
    """Sums over replications. Metrics are measured from `origin`, so that no digits cancel."""

    origin: Floats  # [metric]
    sums: Floats  # [metric]
    squares: Floats  # [metric]
    met: Floats  # [demand, period]
    kept: Floats  # [metric, tile]: each replication's distance from the origin, unless empty


def new_scratch(net: Network, charges: Charges) -> Scratch:
    real, accounts = net.max_rate.dtype, charges.running.shape[1]
    return Scratch(
        new_state(net),
        np.arange(WIDTH, dtype=real)[None],
        rows(len(net.demands), real=real),
        rows(accounts, real=real),
        rows(accounts, real=float),
    )


def new_totals(net: Network, charges: Charges, kept_tiles: int) -> Totals:
    origin, sums, squares = aligned((3, len(charges.first_part) - 1), float)
    met = aligned((len(net.demands), len(net.max_rate)), float)
    return Totals(origin, sums, squares, met, rows(len(origin), kept_tiles, real=float))


@kernel
def simulate(
    net: Network,
    charges: Charges,
    plan: Reals,
    draws: Reals,
    start: int,
    stop: int,
    scratch: Scratch,
    totals: Totals,
    watch: Watch | None,
) -> None:
    """Run `plan[machine, period]` on replications `start:stop` of `draws[tile, period, source]`."""
    state, (machines, periods) = scratch.state, plan.shape
    for tile in range(start // WIDTH, (stop + WIDTH - 1) // WIDTH):
        lane, first = load(scratch.lane, 0), start - tile * WIDTH
        counted = (lane >= first) * (lane < stop - tile * WIDTH)
        begin(net, state)
        for d in range(len(net.demands)):
            store(scratch.unbroken, d, counted)

        for t in range(periods):
            noise = draws[tile, t]
            for m in range(machines):
                if plan[m, t] > 0:
                    actual = actual_rate(net, m, t, plan[m, t], noise)
                    if watch is not None:
                        observe_machine(net, state, m, t, actual, counted, watch)
                    _charge_curves(charges, m, actual, scratch.recent)
                    run_machine(net, state, m, actual)
            end_period(net, state, t, noise)
            if watch is not None:
                observe_stocks(net, state, t, counted, watch)
            _charge_holding(charges, state, scratch.recent)
            _count_met(net, scratch, t, totals.met)
            if (t + 1) % _BOOKING_INTERVAL == 0 or t + 1 == periods:
                _book(scratch)
        _roll_up(charges, scratch, counted, lane <= first, tile - start // WIDTH, totals)
    _add_fixed_charges(charges, plan, totals.origin)


@inlined
def _charge_curves(charges: Charges, m: int, actual: Lanes, recent: Reals) -> None:
    for k in range(charges.first_hinge[m], charges.first_hinge[m + 1]):
        hinge = charges.hinges[k]
        amount = max(actual - hinge["knot"], 0) * hinge["bend"]
        store(recent, hinge["account"], load(recent, hinge["account"]) + amount)


@inlined
def _charge_holding(charges: Charges, state: State, recent: Reals) -> None:
    for k in range(len(charges.holding)):
        charge = charges.holding[k]
        amount = load(state.content, charge["stock"]) * charge["rate"]
        store(recent, charge["account"], load(recent, charge["account"]) + amount)


@inlined
def _count_met(net: Network, scratch: Scratch, t: int, counts: Floats) -> None:
    for d in range(len(net.demands)):
        position = load(scratch.state.position, net.demands[d]["stock"])
        met = load(scratch.unbroken, d) * (position >= -net.tolerance)
        if net.demands[d]["joint"]:
            store(scratch.unbroken, d, met)
        counts[d, t] += total(met)


@inlined
def _book(scratch: Scratch) -> None:
    for a in range(len(scratch.accounts)):
        store(scratch.accounts, a, load(scratch.accounts, a) + load(scratch.recent, a))
        store(scratch.recent, a, 0)


@inlined
def _roll_up(
    charges: Charges, scratch: Scratch, counted: Lanes, early: Lanes, tile: int, totals: Totals
) -> None:
    """Add a tile's metrics to the totals. The very first replication becomes the origin."""
    for k in range(len(totals.origin)):
        start, stop = charges.first_part[k], charges.first_part[k + 1]
        metric = load(scratch.accounts, charges.parts[start])
        for part in range(start + 1, stop):
            metric += load(scratch.accounts, charges.parts[part])
        if tile == 0:
            totals.origin[k] = total(metric * counted * early)
        deviation = (metric - totals.origin[k]) * counted
        if totals.kept.shape[1]:
            store(totals.kept[k], tile, deviation)
        totals.sums[k] += total(deviation)
        totals.squares[k] += total(deviation * deviation)
    for a in range(len(scratch.accounts)):
        store(scratch.accounts, a, 0)


@inlined
def _add_fixed_charges(charges: Charges, plan: Reals, origin: Floats) -> None:
    """Add what is the same in every replication: the curves' intercepts, and the start-ups."""
    for m in range(len(plan)):
        runs = starts = 0
        for t in range(plan.shape[1]):
            if plan[m, t] > 0:
                runs += 1
                starts += t == 0 or plan[m, t - 1] <= 0
        for k in range(len(origin)):
            for part in range(charges.first_part[k], charges.first_part[k + 1]):
                a = charges.parts[part]
                origin[k] += runs * charges.running[m, a] + starts * charges.startup[m, a]
