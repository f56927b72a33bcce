"""How items move: into queues, through stations, and out of the shop.

Items and stations are named by their rows: `i` and `s`. `times` holds a replication's time for
every operation, or is empty where all are constant.
"""

from typing import Any

from simopt_cli.core.arrays import Ints
from simopt_cli.core.compiled import inlined
from simopt_cli.kinds.shop import agenda, heat
from simopt_cli.kinds.shop.layout import Shop
from simopt_cli.kinds.shop.ticks import HOUR, NEVER, SAME


@inlined
def serve(shop: Shop, times: Ints, s: int, now: int) -> None:
    """A station's event: it passes on what is done, and takes in what it can."""
    station = shop.stations[s]
    if not station.plain and _spoils(shop, station) <= now:
        now -= SAME + 1
        _scrap(shop, station, _dequeue(shop, station), now)
    while station.working and shop.items[station.working].time <= now:
        i = station.working
        station.working, shop.run[0].last = shop.items[i].next, now
        _pass_on(shop, times, i, now)
    if station.waiting or not station.plain:
        _admit(shop, times, s, now)
    _schedule(shop, s)


@inlined
def enqueue(shop: Shop, station: Any, i: int, now: int) -> None:
    shop.items[i].next, shop.items[i].time = 0, now
    if station.waiting:
        shop.items[station.queue_end].next = i
    else:
        station.queue = i
    station.queue_end = i
    station.waiting += 1


@inlined
def wake(shop: Shop, s: int, now: int) -> None:
    """Have a station look again at what waits for it."""
    station = shop.stations[s]
    if station.waiting or station.blocked:
        station.wake = now
        agenda.put(shop.agenda, s, now)


@inlined
def _schedule(shop: Shop, s: int) -> None:
    station = shop.stations[s]
    done = shop.items[station.working].time  # The placeholder is never done.
    agenda.put(shop.agenda, s, min(done, station.wake))


@inlined
def _pass_on(shop: Shop, times: Ints, i: int, now: int) -> None:
    item = shop.items[i]
    if shop.steps[item.step].is_last:
        _leave(shop, item, now)
        _finish(shop, item, now)
        return
    s = shop.steps[item.step + 1].station
    station = shop.stations[s]
    if station.waiting < station.buffer:
        _leave(shop, item, now)
        if station.plain and station.inside < station.slots and not station.waiting:
            _enter(shop, times, station, i, now)
            _schedule(shop, s)
            return
        enqueue(shop, station, i, now)
    else:
        item.next = 0
        if station.blocked:
            shop.items[station.blocked_end].next = i
        else:
            station.blocked = i
        station.blocked_end = i
    if not station.plain:
        _admit(shop, times, s, now)
        _schedule(shop, s)


@inlined
def _admit(shop: Shop, times: Ints, s: int, now: int) -> None:
    station = shop.stations[s]
    station.wake = NEVER
    while station.waiting if station.plain else _clear_the_way(shop, s, now):
        if station.inside == station.slots:
            return
        _enter(shop, times, station, _dequeue(shop, station), now)


@inlined
def _clear_the_way(shop: Shop, s: int, now: int) -> bool:
    """Whether the head of the queue may enter now. If not, this notes when to look again."""
    station = shop.stations[s]
    while station.blocked and station.waiting < station.buffer:
        _unblock(shop, station, now)
    head = station.queue if station.waiting else station.blocked
    if not head:
        return False
    ready = _ready(shop, station, shop.steps[shop.items[head].step].product, now)
    if ready > now:
        station.wake = min(ready, _spoils(shop, station), NEVER)
    elif not station.waiting:
        _unblock(shop, station, now)
    return ready <= now


@inlined
def _spoils(shop: Shop, station: Any) -> int:
    """Just after the head of the queue has waited its longest, so that all else comes first."""
    return int(shop.items[station.queue].time + station.spoils_after + SAME + 1)


@inlined
def _ready(shop: Shop, station: Any, product: int, now: int) -> int:
    """No item can enter before this time. `NEVER` means not before something else happens."""
    if station.inside == station.slots:
        return NEVER
    if station.shift:
        while station.shift_end <= now + SAME:
            station.shift = shop.pieces[station.shift].next
            station.shift_end += shop.pieces[station.shift].length
        if not shop.pieces[station.shift].open:
            return int(station.shift_end)
    if product != station.product:
        change = station.changeover if station.product else 0
        if station.pairs:
            change = shop.changeovers[station.pairs, station.product, product]
        if change and station.inside:
            return NEVER
        station.product, station.changed = product, max(station.changed, now) + change
    if station.changed > now or not station.node:
        return int(station.changed)
    node, ambient = shop.nodes[station.node], shop.nodes[station.zone].seen
    heat.advance(node, ambient, now)
    return heat.ready_at(node, ambient)


@inlined
def _dequeue(shop: Shop, station: Any) -> int:
    i: int = station.queue
    station.queue = shop.items[i].next
    station.waiting -= 1
    return i


@inlined
def _unblock(shop: Shop, station: Any, now: int) -> None:
    i = station.blocked
    item = shop.items[i]
    station.blocked, holder = item.next, shop.steps[item.step].station
    _leave(shop, item, now)
    enqueue(shop, station, i, now)
    wake(shop, holder, now)


@inlined
def _enter(shop: Shop, times: Ints, station: Any, i: int, now: int) -> None:
    items, horizon = shop.items, shop.run[0].horizon
    item = items[i]
    step = shop.steps[item.step]
    done = min(now + (times[item.draw] if len(times) else step.time), NEVER)
    item.time = done = horizon if horizon < done <= horizon + SAME else done
    station.busy -= 0 if station.inside else now
    station.inside += 1
    if station.node:
        shop.nodes[station.node].load += step.load

    if not station.working:
        item.next, station.working, station.working_end = 0, i, i
    elif items[station.working_end].time <= done:
        item.next, items[station.working_end].next, station.working_end = 0, i, i
    elif done < items[station.working].time:
        item.next, station.working = station.working, i
    else:
        before = items[station.working]
        while items[before.next].time <= done:
            before = items[before.next]
        item.next, before.next = before.next, i


@inlined
def _leave(shop: Shop, item: Any, now: int) -> None:
    step = shop.steps[item.step]
    station = shop.stations[step.station]
    station.inside -= 1
    station.done += 1
    station.busy += 0 if station.inside else now
    if station.node:
        node = shop.nodes[station.node]
        heat.advance(node, shop.nodes[station.zone].seen, now)
        node.load = node.load - step.load if station.inside else 0.0
        heat.expect(node, -1)
    if step.is_first:
        _clear(shop.jobs[item.job], now)
    item.step += 1
    item.draw += 1


@inlined
def _clear(job: Any, now: int) -> None:
    job.uncleared -= 1
    job.cleared = now


@inlined
def _finish(shop: Shop, item: Any, now: int) -> None:
    run, outcome, due = shop.run[0], shop.outcomes[item.order], shop.orders[item.order].due
    run.open_items -= 1
    run.last_gone = now
    if now <= run.deadline:
        outcome.finished += 1
        outcome.finish = now
        if due != NEVER and abs(now - due) > SAME:
            outcome.late += now > due
            outcome.hours_late += max(now - due, 0) * (1 / HOUR)
            outcome.hours_early += max(due - now, 0) * (1 / HOUR)


@inlined
def _scrap(shop: Shop, station: Any, i: int, now: int) -> None:
    item, run = shop.items[i], shop.run[0]
    station.scrapped += 1
    shop.outcomes[item.order].scrapped += 1
    run.open_items -= 1
    run.last_gone = max(run.last_gone, now)
    if shop.steps[item.step].is_first:
        _clear(shop.jobs[item.job], now)
    announce(shop, item.step, -1, now)


@inlined
def announce(shop: Shop, step: int, items: int, now: int) -> None:
    """Tell the thermal stations on the rest of a route to expect more items, or fewer."""
    steps, nodes = shop.steps, shop.nodes
    while True:
        station = shop.stations[steps[step].station]
        if station.node:
            heat.advance(nodes[station.node], nodes[station.zone].seen, now)
            heat.expect(nodes[station.node], items)
        if steps[step].is_last:
            return
        step += 1
