"""Which station has the next event: a tournament tree over keys of time and station.

The winner stands at place 1. Of two events at one time, the earlier station's comes first.
"""

from typing import Any

import numpy as np

from simopt_cli.core.arrays import Ints
from simopt_cli.core.compiled import inlined
from simopt_cli.kinds.shop.ticks import NEVER, STATION_BITS

# The depth is a multiple of this, so that the way up is unrolled.
LEVELS = 3
_ONE = np.uint64(1)


def new(stations: int) -> Ints:
    depth = -(-max(stations - 1, 1).bit_length() // LEVELS) * LEVELS
    return np.zeros(2 << depth, np.int64)


@inlined
def clear(agenda: Ints) -> None:
    for place in range(len(agenda)):
        agenda[place] = NEVER << STATION_BITS


@inlined
def next_time(agenda: Ints) -> int:
    return int(agenda[1] >> STATION_BITS)


@inlined
def next_station(agenda: Ints) -> Any:
    return np.uint32(agenda[1] & (2**STATION_BITS - 1))


@inlined
def put(agenda: Ints, station: int, time: int) -> None:
    key, place = time << STATION_BITS | station, np.uint64(len(agenda) // 2 + station)
    agenda[place] = key
    while place > _ONE:
        for _ in range(LEVELS):
            key = min(key, agenda[place ^ _ONE])
            place >>= _ONE
            agenda[place] = key
