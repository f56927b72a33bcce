"""The search for a plain flow shop, where only the sequence matters, and only the makespan.

It shakes by taking out some orders and putting each back where it fits best, descends by doing so
with one order at a time, and accepts by annealing at a fixed temperature: the iterated greedy of
Ruiz and Stützle (2007). Heads and tails give the makespan of every place for an order in the time
of three runs (Taillard, 1990).
"""

import math
from typing import NamedTuple

from simopt_cli.core.arrays import Ints, Seeds
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.variates import roll

NOW, NEW, BEST, WAITING = range(4)


class FlowShop(NamedTuple):
    times: Ints  # [order, station]
    quantities: Ints
    temperature: float


class Sequences(NamedTuple):
    """One thread's."""

    orders: Ints  # [now, new, best or waiting, place]
    makespans: Ints  # [now, new or best]
    heads: Ints  # [place, station]: when it is done with the orders before that place
    tails: Ints  # [place, station]: how long it takes from there to the end
    row: Ints
    dice: Seeds


@kernel
def insert(shop: FlowShop, own: Sequences, count: int, order: int) -> int:
    """Put an order into the first `count` of the new sequence, and return the makespan."""
    sequence, heads, tails, stations = own.orders[NEW], own.heads, own.tails, len(own.row)
    for p in range(count):
        _pass(shop, sequence[p], heads[p], heads[p + 1], range(stations))
    for s in range(stations):
        tails[count, s] = 0
    for p in range(count - 1, -1, -1):
        _pass(shop, sequence[p], tails[p + 1], tails[p], range(stations - 1, -1, -1))

    best = place = ties = 0
    for p in range(count + 1):
        _pass(shop, order, heads[p], own.row, range(stations))
        makespan = 0
        for s in range(stations):
            makespan = max(makespan, own.row[s] + tails[p, s])
        if p == 0 or makespan < best:
            best, place, ties = makespan, p, 1
        elif makespan == best:
            ties += 1
            place = p if roll(own.dice) * ties < 1 else place
    for p in range(count, place, -1):
        sequence[p] = sequence[p - 1]
    sequence[place] = order
    return best


@inlined
def _pass(shop: FlowShop, order: int, before: Ints, after: Ints, stations: range) -> None:
    """When each station is done with an order. The last of q equal items has met the slowest
    station so far q − 1 more times than the first.
    """
    times, more = shop.times[order], shop.quantities[order] - 1
    first = last = 0
    if more:
        for s in stations:
            first = max(first, before[s]) + times[s]
            after[s] = last = max(last + times[s], first + more * times[s])
    else:
        for s in stations:
            after[s] = first = max(first, before[s]) + times[s]


@inlined
def _take(sequence: Ints, count: int, place: int) -> int:
    order: int = sequence[place]
    for p in range(place, count - 1):
        sequence[p] = sequence[p + 1]
    return order


@kernel
def _descend(shop: FlowShop, own: Sequences, makespan: int, allowed: int) -> tuple[int, int]:
    """Returns the makespan, and the insertions made."""
    sequence, turn, n = own.orders[NEW], own.orders[WAITING], own.orders.shape[1]
    for p in range(n):
        q = int(roll(own.dice) * (p + 1))
        turn[p], turn[q] = turn[q], p
    made = in_vain = 0
    while in_vain < n and made < allowed:
        place = 0
        while sequence[place] != turn[made % n]:
            place += 1
        new = insert(shop, own, n - 1, _take(sequence, n, place))
        made, in_vain, makespan = made + 1, 0 if new < makespan else in_vain + 1, new
    return makespan, made


@kernel
def iterate(shop: FlowShop, own: Sequences, insertions: int, limit: int) -> int:
    """Make about so many insertions, and never more than `limit`. Returns how many it were."""
    n, made, orders = own.orders.shape[1], 0, own.orders
    while made < insertions and made + 6 <= limit:
        shaken, makespan = min(2 + int(roll(own.dice) * 5), n), 0
        for p in range(n):
            orders[NEW, p] = orders[NOW, p]
        for k in range(shaken):
            orders[WAITING, k] = _take(orders[NEW], n - k, int(roll(own.dice) * (n - k)))
        for k in range(shaken):
            makespan = insert(shop, own, n - shaken + k, orders[WAITING, k])
        makespan, more = _descend(shop, own, makespan, limit - made - shaken)
        made += shaken + more
        allowance = -shop.temperature * math.log(roll(own.dice))
        for target, slack in ((NOW, allowance), (BEST, 0.0)):
            if makespan <= own.makespans[target] + slack:
                own.makespans[target] = makespan
                for p in range(n):
                    orders[target, p] = orders[NEW, p]
    return made
