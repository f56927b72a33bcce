"""The kernel for lines in which no part overtakes another or is lost: 32 replications at once.

A part starts when it has left the station before and its predecessor has left this one. It leaves
when it is done, and the part that is a full buffer ahead has left the next station.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from simopt_cli.core import variates
from simopt_cli.core.arrays import Floats, Ints, Reals, Seeds
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.lanes import WIDTH, Lanes, largest, load, rows, store
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.draws import Sources, draw, rewind
from simopt_cli.kinds.line.layout import PER_STATION, Line

_SHIFT, _SCALE = range(2)
_FIRST, _NEXT, _END = range(3)


class Scratch(NamedTuple):
    """One thread's."""

    drawn: Reals  # the rows of one part
    scales: Reals  # [source, shift or scale]
    departures: Reals  # the last from each station, then the rings of those before it
    rings: Ints  # [station, first, next or end]: a ring holds as many as fit into the station
    sums: Reals


def new_scratch(sources: Sources, ring_rows: int, real: DTypeLike) -> Scratch:
    count = len(sources.breaks)
    return Scratch(
        drawn=rows(sources.rows[-1], real=real),
        scales=np.zeros((count, 2), real),
        departures=rows(count + ring_rows, real=real),
        rings=np.zeros((count, 3), np.int64),
        sums=rows(at.FIRST_SHARE + at.PER_SHARE * (count - 1), real=real),
    )


@kernel
def replicate(
    line: Line, sources: Sources, own: Scratch, seeds: Seeds, bank: Reals, results: Floats
) -> bool:
    """Fill a row for each seed, with shares if it has room. Returns false if the bank is too short.

    Without a bank, all is drawn here, and the results are the same to the last bit.
    """
    _prepare(line, sources, own)
    shares = results.shape[1] > at.FIRST_SHARE
    for tile in range(-(-len(seeds) // WIDTH)):
        mine = seeds[tile * WIDTH : (tile + 1) * WIDTH]
        rewind(line, sources, mine, len(bank) > 0)
        _empty(line, own, len(mine), results.shape[1])
        if not _run(line, sources, own, mine, bank, tile, shares):
            return False
        for lane in range(len(mine)):
            for k in range(results.shape[1]):
                results[tile * WIDTH + lane, k] = own.sums[k, lane]
    return True


@inlined
def _prepare(line: Line, sources: Sources, own: Scratch) -> None:
    row = len(own.rings)
    for s in range(len(own.rings)):
        law, shift, scale = line.laws[s * PER_STATION], 0.0, 1.0
        if not sources.breaks[s] and law.family <= variates.UNIFORM:
            shift, scale = law.a, law.b
            if law.family == variates.CONSTANT:
                scale = 0.0
            elif law.family == variates.EXPONENTIAL:
                shift, scale = 0.0, law.a
            elif law.family == variates.UNIFORM:
                scale = law.b - law.a
        own.scales[s, _SHIFT], own.scales[s, _SCALE] = shift, scale
        places = (
            line.laws[s * PER_STATION + at.BUFFER].a if 0 < s < len(own.rings) - 1 else at.ENDLESS
        )
        own.rings[s, _FIRST] = row
        row += int(places) + 1 if places < at.ENDLESS else 0
        own.rings[s, _END] = row


@inlined
def _empty(line: Line, own: Scratch, lanes: int, sums: int) -> None:
    arrivals = len(own.rings) - 1
    for row in range(own.rings[arrivals, _END]):
        store(own.departures, row, 0.0)
    for s in range(arrivals):
        own.rings[s, _NEXT] = own.rings[s, _FIRST]
    for k in range(sums):
        store(own.sums, k, 0.0)
    for lane in range(lanes, WIDTH):  # Those without a seed start when all is over.
        own.departures[0, lane] = own.departures[arrivals, lane] = 2 * line.horizon


@inlined
def _run(
    line: Line, sources: Sources, own: Scratch, seeds: Seeds, bank: Reals, tile: int, shares: bool
) -> bool:
    arrivals, part, banked = len(own.rings) - 1, 0, len(bank) > 0
    first, last = line.warm_up, line.horizon
    begin, end = first + at.NEAR * last if first else -1.0, last * (1 + at.NEAR)
    while not banked or part < bank.shape[1]:
        saved = bank[tile, part] if banked else own.drawn
        now = load(own.departures, 0 if line.saturated else arrivals)
        if not line.saturated:
            drawn = (
                saved
                if _is_saved(line, sources, own, seeds, arrivals, part, banked, now)
                else own.drawn
            )
            now += _time(sources, own, arrivals, drawn)
            store(own.departures, arrivals, now)
        if largest(end - now) < 0:
            return True
        entered, work = now, now * 0
        for s in range(arrivals):
            start = max(now, load(own.departures, s))
            drawn = (
                saved if _is_saved(line, sources, own, seeds, s, part, banked, start) else own.drawn
            )
            now = done = start + _time(sources, own, s, drawn)
            if own.rings[s + 1, _END] > own.rings[s + 1, _FIRST]:
                now = max(done, load(own.departures, own.rings[s + 1, _NEXT]))
            _leave(own, s, now)
            working = busy = max(min(done, last) - max(start, first), 0)
            if sources.breaks[s]:
                working = busy * load(drawn, sources.rows[s] + 1)
            work += working
            if shares:
                row = at.FIRST_SHARE + s * at.PER_SHARE
                _add(own, row + at.WORKING, working)
                _add(own, row + at.DOWN, busy - working)
                _add(own, row + at.BLOCKED, max(min(now, last) - max(done, first), 0))
        came, left = entered <= end, now <= end
        _add(own, at.WORK, work)
        _add(own, at.PART_TIME, max(min(now, last) - max(entered, first), 0))
        _add(own, at.TIME_IN_SYSTEM, left * (now > begin) * (now - entered))
        _add(own, at.LEFT, left * (now > begin))
        _add(own, at.ARRIVED, came)
        _add(own, at.ALL_LEFT, left)
        _add(own, at.INSIDE, came * (now > end))
        part += 1
    return False


@inlined
def _is_saved(
    line: Line,
    sources: Sources,
    own: Scratch,
    seeds: Seeds,
    s: int,
    part: int,
    banked: bool,
    start: Lanes,
) -> bool:
    """If the bank does not have a source, draw it, unless all lanes are past the horizon."""
    if banked and sources.shared[s]:
        return True
    if largest(line.horizon * (1 + at.NEAR) - start) >= 0:
        draw(line, sources, seeds, s, part, own.drawn)
    return False


@inlined
def _time(sources: Sources, own: Scratch, s: int, drawn: Reals) -> Lanes:
    return max(load(drawn, sources.rows[s]) * own.scales[s, _SCALE] + own.scales[s, _SHIFT], 0)


@inlined
def _leave(own: Scratch, s: int, now: Lanes) -> None:
    store(own.departures, s, now)
    row, end = own.rings[s, _NEXT], own.rings[s, _END]
    if row < end:
        store(own.departures, row, now)
        own.rings[s, _NEXT] = row + 1 if row + 1 < end else own.rings[s, _FIRST]


@inlined
def _add(own: Scratch, row: int, amount: Lanes) -> None:
    store(own.sums, row, load(own.sums, row) + amount)
