"""Energy and the building, window by window.

In a window no series changes, and each body takes its neighbours to be at the temperatures that
they are expected to have at its middle. The error of that is of second order in the step. Heat
that leaves one body reaches the other whole, at any step.
"""

from typing import Any

from simopt_cli.core.compiled import inlined
from simopt_cli.kinds.shop import heat
from simopt_cli.kinds.shop.layout import Shop
from simopt_cli.kinds.shop.ticks import HOUR, NEVER, QUARTER


@inlined
def open_window(shop: Shop, now: int) -> None:
    run = shop.run[0]
    if not run.step:
        run.window_end = NEVER
        return
    while run.piece_end <= now:
        run.piece = shop.pieces[run.piece].next
        run.piece_end += shop.pieces[run.piece].length
    previous = max(now - run.window_start, 1)
    run.window_start, run.window_end = now, min((now // run.step + 1) * run.step, run.piece_end)
    ahead = (min(run.window_end, run.horizon) - now) / previous / 2
    for n in range(1, len(shop.nodes)):
        node = shop.nodes[n]
        if n <= run.zones:
            node.seen = _foresee(node, ahead)
        node.before = node.temperature
    if run.trace_step and now % run.trace_step == 0 and now // run.trace_step < len(shop.trace):
        for n in range(1, len(shop.nodes)):
            shop.trace[now // run.trace_step, -n] = shop.nodes[n].temperature


@inlined
def _foresee(zone: Any, ahead: float) -> float:
    """Along its last slope, but not across a setting of its thermostat."""
    now: float = zone.temperature
    lowest = zone.high if now >= zone.high else zone.low if now >= zone.low else -1e300
    highest = zone.low if now <= zone.low else zone.high if now <= zone.high else 1e300
    return float(min(max(now + (now - zone.before) * ahead, lowest), highest))


@inlined
def close_window(shop: Shop, now: int) -> None:
    run = shop.run[0]
    if not run.step or now <= run.window_start:
        return
    hours = (now - run.window_start) * (1 / HOUR)
    _draw_power(shop, now, hours)
    _move_heat(shop, now, hours)
    run.quarter_kwh += shop.carriers[0].window
    if now - run.quarter_start >= QUARTER:
        run.peak = max(run.peak, run.quarter_kwh * HOUR / (now - run.quarter_start))
        run.quarter_kwh, run.quarter_start = 0.0, now
    if run.trace_step and run.window_start // run.trace_step < len(shop.trace):
        _record(shop, run.window_start // run.trace_step, hours)
    for c in range(len(shop.carriers)):
        carrier = shop.carriers[c]
        carrier.kwh += carrier.window
        carrier.cost += carrier.window * shop.series[run.piece, 1 + 2 * c]
        carrier.co2 += carrier.window * shop.series[run.piece, 2 + 2 * c]
        carrier.window = 0.0


@inlined
def _draw_power(shop: Shop, now: int, hours: float) -> None:
    total = 0.0
    for s in range(len(shop.stations)):
        station = shop.stations[s]
        so_far = station.busy + (now if station.inside else 0)
        busy, station.metered = (so_far - station.metered) * (1 / HOUR), so_far
        kwh = station.busy_power * busy + station.idle_power * (hours - busy)
        shop.nodes[station.zone].gained += kwh
        total += kwh
    shop.carriers[0].window += total


@inlined
def _move_heat(shop: Shop, now: int, hours: float) -> None:
    nodes, run = shop.nodes, shop.run[0]
    for n in range(run.zones + 1, len(nodes)):
        node = nodes[n]
        heat.advance(node, nodes[node.zone].seen, now)
        stored = node.capacity * (node.temperature - node.before)
        nodes[node.zone].gained += node.heated - node.cooled + node.gained - stored
    for w in range(len(shop.walls)):
        a, b = nodes[shop.walls[w].a], nodes[shop.walls[w].b]
        flow = shop.walls[w].conductance * (a.seen - b.seen) * hours
        a.gained -= flow
        b.gained += flow
    for n in range(1, len(nodes)):
        node = nodes[n]
        if n <= run.zones:
            heat.relax(node, shop.series[run.piece, 0], node.gained * (1 / hours), hours)
        shop.carriers[node.heat_carrier].window += node.heated * node.heat_bought
        shop.carriers[node.cool_carrier].window += node.cooled * node.cool_bought
        node.all_heated += node.heated
        node.all_cooled += node.cooled
        node.heated = node.cooled = node.gained = 0.0
        node.lowest = min(node.lowest, node.temperature)
        node.highest = max(node.highest, node.temperature)


@inlined
def _record(shop: Shop, row: int, hours: float) -> None:
    piece = shop.run[0].piece
    shop.trace[row, 0] += hours
    shop.trace[row, 1] += shop.series[piece, 0] * hours
    for c in range(len(shop.carriers)):
        shop.trace[row, 2 + 2 * c] += shop.carriers[c].window
        shop.trace[row, 3 + 2 * c] += shop.series[piece, 1 + 2 * c] * hours
