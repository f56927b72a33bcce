"""The draws of the recursion, in rows of lanes: part by part, or ahead of time into a bank."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from simopt_cli.core import variates
from simopt_cli.core.arrays import Bools, Floats, Ints, Reals, Seeds
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.lanes import WIDTH
from simopt_cli.core.variates import bits_at, stream_of, uniform, variate
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.layout import PER_STATION, Line


class Sources(NamedTuple):
    """A source is a station's time or, last, the arrivals. It draws `shift + scale * z`.

    Where only those two depend on the plan, a bank can hold z for all plans. With breakdowns, z
    includes the repairs, and the row after it is the share of that time that is work.
    """

    rows: Ints  # for each source, and then the number of rows for a part
    breaks: Bools
    shared: Bools

    # One thread's, each as [source, lane].
    keys: Seeds
    uptimes: Floats
    failures: Ints


def new_sources(breaks: Bools, shared: Bools) -> Sources:
    rows, shape = np.append(0, np.cumsum(1 + breaks)), (len(breaks), WIDTH)
    state = np.zeros(shape, np.uint64), np.zeros(shape), np.zeros(shape, np.int64)
    return Sources(rows, breaks, shared, *state)


@kernel
def fill_bank(line: Line, sources: Sources, seeds: Seeds, bank: Reals) -> None:
    """As [tile, part, row, lane]."""
    for tile in range(len(bank)):
        mine = seeds[tile * WIDTH : (tile + 1) * WIDTH]
        rewind(line, sources, mine, False)
        for part in range(bank.shape[1]):
            for s in range(len(sources.shared)):
                if sources.shared[s]:
                    draw(line, sources, mine, s, part, bank[tile, part])


@inlined
def rewind(line: Line, sources: Sources, seeds: Seeds, banked: bool) -> None:
    for s in range(len(sources.keys)):
        for lane in range(0 if banked and sources.shared[s] else len(seeds)):
            sources.keys[s, lane] = stream_of(line.laws[s * PER_STATION], seeds[lane])
            if sources.breaks[s]:
                sources.uptimes[s, lane] = draw_one(
                    line, s * PER_STATION + at.UPTIME, seeds[lane], 0
                )
                sources.failures[s, lane] = 0


@kernel
def draw(line: Line, sources: Sources, seeds: Seeds, s: int, part: int, drawn: Reals) -> None:
    law, keys, z = line.laws[s * PER_STATION], sources.keys[s], drawn[sources.rows[s]]
    if sources.breaks[s] or law.family > variates.UNIFORM:
        for lane in range(len(seeds)):
            z[lane] = work = variate(law, line.observations, bits_at(keys[lane], part))
            if sources.breaks[s]:
                z[lane] = total = work + _repairs(line, sources, seeds[lane], s, lane, work)
                drawn[sources.rows[s] + 1, lane] = work / total if total else 1.0
    elif law.family == variates.NORMAL:
        # The first loop has no branch, and becomes vector instructions.
        misses = 0
        for lane in range(WIDTH):
            z[lane], sure = variates.likely_normal(bits_at(keys[lane], part))
            misses |= (not sure) << lane
        while misses:
            lane, misses = trailing_zeros(misses), misses & (misses - 1)
            z[lane] = variates.normal(bits_at(keys[lane], part))
    elif law.family == variates.EXPONENTIAL:
        for lane in range(len(seeds)):
            z[lane] = -math.log(uniform(bits_at(keys[lane], part)))
    elif law.family == variates.UNIFORM:
        for lane in range(len(seeds)):
            z[lane] = uniform(bits_at(keys[lane], part))


@inlined
def _repairs(line: Line, sources: Sources, seed: Any, s: int, lane: int, work: float) -> float:
    down, uptime = 0.0, sources.uptimes[s, lane]
    while uptime < work * (1 - at.NEAR) and down <= line.horizon:
        work -= uptime
        down += draw_one(line, s * PER_STATION + at.REPAIR, seed, sources.failures[s, lane])
        sources.failures[s, lane] += 1
        uptime = draw_one(line, s * PER_STATION + at.UPTIME, seed, sources.failures[s, lane])
    sources.uptimes[s, lane] = max(uptime - work, 0.0)
    return down


@kernel
def draw_one(line: Line, law: int, seed: Any, number: int) -> float:
    row = line.laws[law]
    return variate(row, line.observations, bits_at(stream_of(row, seed), number))
