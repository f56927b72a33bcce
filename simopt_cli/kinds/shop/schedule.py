"""A plan as jobs, as the kernel's entries, and as the flat vector that every algorithm can search.

The vector holds four numbers for each order: a release, a key that settles the sequence among
equal releases, whether the order joins the job before it, and a set-up time. Every vector within
the bounds is a valid plan, which makes these random keys, and every plan has its vector.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats, Records
from simopt_cli.core.decisions import Decisions
from simopt_cli.kinds.shop.layout import ENTRY
from simopt_cli.kinds.shop.pace import Pace
from simopt_cli.kinds.shop.ticks import NEVER


class Job(NamedTuple):
    orders: tuple[int, ...]  # from 0
    release: int
    setup: int


def entries_of(jobs: Sequence[Job]) -> Records:
    rows = [(job.release, job.setup, o, k > 0) for job in jobs for k, o in enumerate(job.orders)]
    return np.array(rows, ENTRY)


def jobs_of(entries: Records) -> list[Job]:
    runs = np.split(entries, np.flatnonzero(entries["joined"] == 0)[1:])
    return [Job(tuple(r["order"].tolist()), int(r["release"][0]), int(r["setup"][0])) for r in runs]


class Keys:
    """Times in a vector are ticks, which floats hold exactly."""

    def __init__(self, pace: Pace) -> None:
        self._orders, self._grid = pace.orders, pace.grid
        orders, zeros = pace.orders, np.zeros(len(pace.orders))
        has_peers = np.bincount(orders["product"])[orders["product"]] > 1
        latest = np.maximum(orders["earliest"], pace.latest if pace.timed else 0)
        setups = np.where(orders["thermal"], pace.longest_setup, 0)
        low = np.concatenate([orders["earliest"], zeros, zeros, zeros])
        high = np.concatenate([latest, zeros + 1, has_peers, setups]).astype(float)
        timed = np.flatnonzero(np.repeat([1, 0, 0, 1], len(orders))).tolist()
        steps = dict.fromkeys(timed, float(pace.grid)) if pace.grid > 1 else {}
        self.decisions = Decisions(low, high, np.zeros(len(low), bool), steps)

    def encode(self, entries: Records) -> Floats:
        heads = np.flatnonzero(entries["joined"] == 0)
        jobs = entries[heads][np.cumsum(entries["joined"] == 0) - 1]
        vector, count = np.zeros((4, len(entries))), len(entries)
        keys = (np.arange(count) + 0.5) / count
        vector[:, entries["order"]] = jobs["release"], keys, entries["joined"], jobs["setup"]
        return vector.ravel()

    def decode(self, plan: Floats) -> Records:
        releases, keys, joins, setups = plan.reshape(4, -1)
        sequence = np.lexsort((keys, releases))
        entries, orders = np.zeros(len(sequence), ENTRY), self._orders[sequence]
        entries["order"] = sequence
        entries["release"] = releases[sequence].clip(0, NEVER).round()
        entries["setup"] = setups[sequence].clip(0, NEVER).round()
        joined = np.append(False, np.diff(orders["product"]) == 0) & (joins[sequence] >= 0.5)
        # An order can join only a job that is released no sooner than the order may be.
        heads = np.maximum.accumulate(np.where(joined, 0, np.arange(len(joined))))
        entries["joined"] = joined & (orders["stated_earliest"] <= entries["release"][heads])
        return entries
