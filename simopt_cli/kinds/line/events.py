"""The kernel for any line: one replication at a time, from event to event.

Only two things happen: a part arrives, or a server is done. Failures need no events, since nothing
else can touch a server while it works, so they are worked out when a part starts.
"""

from typing import Any

from simopt_cli.core.arrays import Floats, Seeds
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.variates import bits_at, stream_of, uniform
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.draws import draw_one
from simopt_cli.kinds.line.floor import (
    BLOCKED,
    EVENTS,
    FREE,
    HEAD,
    IDLE,
    UNUSED,
    Floor,
    append,
    dequeue,
    enqueue,
    pop_event,
    push_event,
    take,
)
from simopt_cli.kinds.line.layout import PER_STATION, Line

# An arrival comes after whatever ends this soon after it, as a share of the horizon.
_TIE = 1e-13


@kernel
def replicate(line: Line, floor: Floor, seeds: Seeds, results: Floats) -> bool:
    """Fill a row of zeros for each seed. Returns false if the floor has too few places."""
    for r in range(len(seeds)):  # noqa: SIM110 - Numba compiles no generators
        if not _run(line, floor, seeds[r], results[r]):
            return False
    return True


@inlined
def _run(line: Line, floor: Floor, seed: Any, sums: Floats) -> bool:
    _reset(line, floor, seed)
    end, arrivals = line.horizon * (1 + at.NEAR), 0
    arrival = 2 * end if line.saturated else draw_one(line, -1, seed, 0)
    s, now = 0, 0.0
    while True:
        _move_up(line, floor, seed, s, now, sums)
        if floor.counts[UNUSED] + len(floor.stations) >= len(floor.links):
            return False
        done = floor.events[1].time if floor.counts[EVENTS] else 3 * end
        if min(done, arrival) > end:
            break
        if done <= arrival + _TIE * end:
            now = done
            s = _finish(line, floor, pop_event(floor), now, sums)
        else:
            s, now, arrivals = 0, arrival, arrivals + 1
            _arrive(line, floor, now, sums)
            arrival += draw_one(line, -1, seed, arrivals)
    _close(line, floor, sums)
    return True


@inlined
def _reset(line: Line, floor: Floor, seed: Any) -> None:
    v = 0
    for s in range(len(floor.stations)):
        station, first = floor.stations[s], s * PER_STATION
        servers = int(line.laws[first + at.SERVERS].a)
        station.started = station.waiting = 0
        station.places, station.weight = int(line.laws[first + at.BUFFER].a), 1 / servers
        for kind in range(3):
            floor.lists[s, kind, HEAD] = 0
        for number in range(servers):
            v += 1
            server = floor.servers[v]
            server.station, server.number, server.failures = s, number, 0
            server.uptime = draw_one(line, first + at.UPTIME, seed, number << 40)
            append(floor, s, IDLE, v)
    floor.counts[EVENTS], floor.counts[FREE], floor.counts[UNUSED] = 0, 0, len(floor.servers)


@inlined
def _within(line: Line, start: float, end: float) -> float:
    return max(min(end, line.horizon) - max(start, line.warm_up), 0.0)


@inlined
def _counts(line: Line, now: float) -> bool:
    return now > line.warm_up + at.NEAR * line.horizon or not line.warm_up


@inlined
def _arrive(line: Line, floor: Floor, now: float, sums: Floats) -> None:
    sums[at.ARRIVED] += 1
    if _has_room(floor, 0):
        enqueue(floor, 0, now)
    else:
        sums[at.ALL_LOST] += 1
        sums[at.LOST] += _counts(line, now)


@inlined
def _has_room(floor: Floor, s: int) -> bool:
    station = floor.stations[s]
    return bool(station.waiting < station.places or floor.lists[s, IDLE, HEAD] != 0)


@inlined
def _finish(line: Line, floor: Floor, v: int, now: float, sums: Floats) -> int:
    """Returns the last station at which something may move now."""
    server = floor.servers[v]
    s: int = server.station
    if not server.scraps and s + 1 < len(floor.stations):
        server.since = now
        append(floor, s, BLOCKED, v)
        return s + 1
    counts = _counts(line, now)
    sums[at.PART_TIME] += _within(line, server.entered, now)
    sums[at.ALL_SCRAPPED if server.scraps else at.ALL_LEFT] += 1
    sums[at.SCRAPPED if server.scraps else at.LEFT] += counts
    if counts and not server.scraps:
        sums[at.TIME_IN_SYSTEM] += now - server.entered
    append(floor, s, IDLE, v)
    return s


@inlined
def _move_up(line: Line, floor: Floor, seed: Any, s: int, now: float, sums: Floats) -> None:
    """Start and pass on what can be, at a station and at those before it that this frees."""
    freed = True
    while freed:
        freed, station = False, floor.stations[s]
        while True:
            idle = floor.lists[s, IDLE, HEAD] != 0
            if idle and station.waiting:
                _start(line, floor, seed, s, dequeue(floor, s), now, sums)
            elif s and floor.lists[s - 1, BLOCKED, HEAD] and _has_room(floor, s):
                v, freed = take(floor, s - 1, BLOCKED), True
                sums[_share(s - 1, at.BLOCKED)] += _within(line, floor.servers[v].since, now)
                enqueue(floor, s, floor.servers[v].entered)
                append(floor, s - 1, IDLE, v)
            elif idle and not s and line.saturated:
                sums[at.ARRIVED] += 1
                enqueue(floor, 0, now)
            else:
                break
        s -= 1


@inlined
def _start(
    line: Line, floor: Floor, seed: Any, s: int, entered: float, now: float, sums: Floats
) -> None:
    v, station, first = take(floor, s, IDLE), floor.stations[s], s * PER_STATION
    server, scrap = floor.servers[v], line.laws[first + at.SCRAP]
    work, working = draw_one(line, first + at.TIME, seed, station.started), 0.0
    server.entered = entered
    server.scraps = (
        scrap.a > 0 and uniform(bits_at(stream_of(scrap, seed), station.started)) < scrap.a
    )
    station.started += 1
    while server.uptime < work * (1 - at.NEAR) and now <= line.horizon:
        number, failure = (server.number << 40) + server.failures, now + server.uptime
        working += _within(line, now, failure)
        now = failure + draw_one(line, first + at.REPAIR, seed, number)
        sums[_share(s, at.DOWN)] += _within(line, failure, now)
        work, server.failures = work - server.uptime, server.failures + 1
        server.uptime = draw_one(line, first + at.UPTIME, seed, number + 1)
    server.uptime = max(server.uptime - work, 0.0)
    working += _within(line, now, now + work)
    sums[_share(s, at.WORKING)] += working
    sums[at.WORK] += working * station.weight
    push_event(floor, v, now + work)


@inlined
def _close(line: Line, floor: Floor, sums: Floats) -> None:
    """Count the parts that are still there."""
    for k in range(1, floor.counts[EVENTS] + 1):
        _still_inside(line, floor.servers[floor.events[k].server].entered, sums)
    for s in range(len(floor.stations)):
        while floor.stations[s].waiting:
            _still_inside(line, dequeue(floor, s), sums)
        while floor.lists[s, BLOCKED, HEAD]:
            server = floor.servers[take(floor, s, BLOCKED)]
            sums[_share(s, at.BLOCKED)] += _within(line, server.since, line.horizon)
            _still_inside(line, server.entered, sums)


@inlined
def _still_inside(line: Line, entered: float, sums: Floats) -> None:
    sums[at.INSIDE] += 1
    sums[at.PART_TIME] += _within(line, entered, line.horizon)


@inlined
def _share(s: int, share: int) -> int:
    return at.FIRST_SHARE + s * at.PER_SHARE + share
