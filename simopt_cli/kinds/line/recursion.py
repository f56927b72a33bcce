"""The kernel for lines in which no part overtakes another or is lost: 32 replications at once.

A part starts when it has left the station before and its predecessor has left this one. It leaves
when it is done, and the part that is a full buffer ahead has left the next station.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from simopt_cli.core import variates
from simopt_cli.core.arrays import Floats, Reals, Records, Seeds, record
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.lanes import WIDTH, Lanes, largest, load, rows, store
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.draws import Sources, draw, rewind
from simopt_cli.kinds.line.layout import PER_STATION, Line

# For each source. Its `ring`, up to `end`, holds as many departures as parts fit into the station.
_STAGE = record(indices="row live breaks ring next end", floats="shift scale")


class Scratch(NamedTuple):
    """One thread's."""

    stages: Records
    drawn: Reals  # the rows of one part
    departures: Reals  # the last from each source, and then the rings
    sums: Reals


def new_scratch(sources: Sources, ring_rows: int, real: DTypeLike) -> Scratch:
    count = len(sources.breaks)
    return Scratch(
        stages=np.zeros(count, _STAGE),
        drawn=rows(sources.rows[-1], real=real),
        departures=rows(count + ring_rows, real=real),
        sums=rows(at.FIRST_SHARE + at.PER_SHARE * (count - 1), real=real),
    )


@kernel
def replicate(
    line: Line, sources: Sources, own: Scratch, seeds: Seeds, bank: Reals, results: Floats
) -> bool:
    """Fill a row for each seed, with shares if it has room. Returns false if the bank is too short.

    Without a bank, all is drawn here, and the results are the same to the last bit.
    """
    _prepare(line, sources, own.stages, len(bank) > 0)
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
def _prepare(line: Line, sources: Sources, stages: Records, banked: bool) -> None:
    row = len(stages)
    for s in range(len(stages)):
        stage, law = stages[s], line.laws[s * PER_STATION]
        stage.row, stage.breaks = sources.rows[s], sources.breaks[s]
        stage.live = not (banked and sources.shared[s])
        if stage.breaks or law.family > variates.UNIFORM:
            stage.shift, stage.scale = 0.0, 1.0
        elif law.family == variates.EXPONENTIAL:
            stage.shift, stage.scale = 0.0, law.a
        elif law.family == variates.CONSTANT:
            stage.shift, stage.scale = law.a, 0.0
        else:
            stage.shift, stage.scale = law.a, law.b - law.a * (law.family == variates.UNIFORM)
        stage.ring = stage.next = row
        if 0 < s < len(stages) - 1 and line.laws[s * PER_STATION + at.BUFFER].a < at.ENDLESS:
            row += int(line.laws[s * PER_STATION + at.BUFFER].a) + 1
        stage.end = row


@inlined
def _empty(line: Line, own: Scratch, lanes: int, sums: int) -> None:
    arrivals = len(own.stages) - 1
    for row in range(own.stages[arrivals].end):
        store(own.departures, row, 0.0)
    for k in range(sums):
        store(own.sums, k, 0.0)
    for lane in range(lanes, WIDTH):  # Those without a seed start when all is over.
        own.departures[0, lane] = own.departures[arrivals, lane] = 2 * line.horizon


@inlined
def _run(
    line: Line, sources: Sources, own: Scratch, seeds: Seeds, bank: Reals, tile: int, shares: bool
) -> bool:
    arrivals, part, banked = len(own.stages) - 1, 0, len(bank) > 0
    first, last = line.warm_up, line.horizon
    begin, end = first + at.NEAR * last if first else -1.0, last * (1 + at.NEAR)
    plain = not shares
    for s in range(arrivals):
        plain &= not (
            own.stages[s].live or own.stages[s].breaks or own.stages[s].ring < own.stages[s].end
        )

    while not banked or part < bank.shape[1]:
        saved = bank[tile, part] if banked else own.drawn
        entered = load(own.departures, 0 if line.saturated else arrivals)
        if not line.saturated:
            if own.stages[arrivals].live:
                draw(line, sources, seeds, arrivals, part, own.drawn)
            entered += _time(
                own.stages[arrivals], own.drawn if own.stages[arrivals].live else saved
            )
            store(own.departures, arrivals, entered)
        if largest(end - entered) < 0:
            return True
        if plain:
            now = _pass_freely(line, own, saved, entered)
        else:
            now = _pass(line, sources, own, seeds, part, saved, entered, shares)
        came, left = entered <= end, now <= end
        _add(own, at.PART_TIME, _within(line, entered, now))
        _add(own, at.TIME_IN_SYSTEM, left * (now > begin) * (now - entered))
        _add(own, at.LEFT, left * (now > begin))
        _add(own, at.ARRIVED, came)
        _add(own, at.ALL_LEFT, left)
        _add(own, at.INSIDE, came * (now > end))
        part += 1
    return False


@inlined
def _pass(
    line: Line,
    sources: Sources,
    own: Scratch,
    seeds: Seeds,
    part: int,
    saved: Reals,
    now: Lanes,
    shares: bool,
) -> Lanes:
    """One part through all stations. Returns when it leaves."""
    work = now * 0
    for s in range(len(own.stages) - 1):
        stage, ahead = own.stages[s], own.stages[s + 1]
        start, drawn = max(now, load(own.departures, s)), own.drawn if stage.live else saved
        # What starts after the horizon in all lanes needs no new draws.
        if stage.live and largest(line.horizon * (1 + at.NEAR) - start) >= 0:
            draw(line, sources, seeds, s, part, drawn)
        now = done = start + _time(stage, drawn)
        if ahead.ring < ahead.end:
            now = max(done, load(own.departures, ahead.next))
        store(own.departures, s, now)
        if stage.ring < stage.end:
            store(own.departures, stage.next, now)
            stage.next = stage.next + 1 if stage.next + 1 < stage.end else stage.ring
        working = busy = _within(line, start, done)
        if stage.breaks:
            working = busy * load(drawn, stage.row + 1)
        work += working
        if shares:
            row = at.FIRST_SHARE + s * at.PER_SHARE
            _add(own, row + at.WORKING, working)
            _add(own, row + at.DOWN, busy - working)
            _add(own, row + at.BLOCKED, _within(line, done, now))
    _add(own, at.WORK, work)
    return now


@inlined
def _pass_freely(line: Line, own: Scratch, saved: Reals, now: Lanes) -> Lanes:
    """The same where nothing blocks, fails or needs drawing, which fits into the registers."""
    work = now * 0
    for s in range(len(own.stages) - 1):
        start = max(now, load(own.departures, s))
        now = start + _time(own.stages[s], saved)
        store(own.departures, s, now)
        work += _within(line, start, now)
    _add(own, at.WORK, work)
    return now


@inlined
def _time(stage: Any, drawn: Reals) -> Lanes:
    return max(load(drawn, stage.row) * stage.scale + stage.shift, 0)


@inlined
def _within(line: Line, start: Lanes, end: Lanes) -> Lanes:
    return max(min(end, line.horizon) - max(start, line.warm_up), 0)


@inlined
def _add(own: Scratch, row: int, amount: Lanes) -> None:
    store(own.sums, row, load(own.sums, row) + amount)
