"""What the event kernel keeps of a line: lists of parts and servers, and the coming events."""

from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats, Ints, Records, record
from simopt_cli.core.compiled import inlined

# Three lists, each first in, first out: its parts that wait, and its idle and its blocked servers.
_STATION = record(ints="started waiting places", floats="weight")
_QUEUE, IDLE, BLOCKED = range(3)
_SERVER = record(ints="station number failures scraps", floats="entered since uptime")
_EVENT = record(ints="server", floats="time")
HEAD, _TAIL = range(2)
EVENTS, FREE, UNUSED = range(3)


class Floor(NamedTuple):
    """One thread's. Lists hold servers, and after those the places of waiting parts. 0 ends one."""

    stations: Records
    servers: Records
    lists: Ints  # [station, list, head or tail]
    links: Ints
    entered: Floats  # for each place
    events: Records  # a binary heap, from 1
    counts: Ints  # events, the first free place, and the first that was never used


def new_floor(stations: int, servers: int, places: int) -> Floor:
    nodes = 1 + servers + places
    return Floor(
        np.zeros(stations, _STATION),
        np.zeros(1 + servers, _SERVER),
        np.zeros((stations, 3, 2), np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes),
        np.zeros(2 + servers, _EVENT),
        np.zeros(3, np.int64),
    )


@inlined
def append(floor: Floor, s: int, kind: int, node: int) -> None:
    if floor.lists[s, kind, HEAD]:
        floor.links[floor.lists[s, kind, _TAIL]] = node
    else:
        floor.lists[s, kind, HEAD] = node
    floor.lists[s, kind, _TAIL], floor.links[node] = node, 0


@inlined
def take(floor: Floor, s: int, kind: int) -> int:
    node: int = floor.lists[s, kind, HEAD]
    floor.lists[s, kind, HEAD] = floor.links[node]
    return node


@inlined
def enqueue(floor: Floor, s: int, entered: float) -> None:
    place = floor.counts[FREE]
    if place:
        floor.counts[FREE] = floor.links[place]
    else:
        place = floor.counts[UNUSED]
        floor.counts[UNUSED] += 1
    floor.entered[place] = entered
    floor.stations[s].waiting += 1
    append(floor, s, _QUEUE, place)


@inlined
def dequeue(floor: Floor, s: int) -> float:
    """When the first part that waits entered the line."""
    place = take(floor, s, _QUEUE)
    floor.links[place], floor.counts[FREE] = floor.counts[FREE], place
    floor.stations[s].waiting -= 1
    return float(floor.entered[place])


@inlined
def push_event(floor: Floor, server: int, time: float) -> None:
    floor.counts[EVENTS] += 1
    events, k = floor.events, floor.counts[EVENTS]
    while k > 1 and events[k >> 1].time > time:
        events[k], k = events[k >> 1], k >> 1
    events[k].server, events[k].time = server, time


@inlined
def pop_event(floor: Floor) -> int:
    """The server that is done next."""
    events, last, k = floor.events, floor.counts[EVENTS], 1
    floor.counts[EVENTS] -= 1
    server: int = events[1].server
    while 2 * k < last:
        child = 2 * k + (events[2 * k + 1].time < events[2 * k].time)
        if events[child].time >= events[last].time:
            break
        events[k], k = events[child], child
    events[k] = events[last]
    return server
