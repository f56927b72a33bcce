"""The schedule by due date: the paper's initial solution (Section 4.1)."""

import numpy as np

from simopt_cli.core.arrays import Records
from simopt_cli.kinds.shop import kernel, metrics
from simopt_cli.kinds.shop.layout import ENTRY
from simopt_cli.kinds.shop.pace import Pace
from simopt_cli.kinds.shop.plant import Plant
from simopt_cli.kinds.shop.ticks import LONGEST

# Operations that may be simulated to find out when jobs really clear their first station.
_MOST_WORK = 5 * 10**6


def by_due_date(plant: Plant, pace: Pace) -> Records:
    """One job for each order, each as soon as its set-up and the safety gap allow."""
    sequence = np.lexsort((pace.orders["earliest"], pace.orders["due"]))
    orders, entries = pace.orders[sequence], np.zeros(len(sequence), ENTRY)
    entries["order"], entries["setup"] = sequence, orders["setup"]
    spaced, free = plant.model.safety_gap is not None, 0
    for entry, order in zip(entries, orders, strict=True):
        entry["release"] = min(max(free, order["earliest"], order["setup"]), LONGEST)
        free = entry["release"] + spaced * pace.up(order["width"] + pace.gap)
    if spaced:
        _keep_apart(plant, pace, entries)
    return entries


def _keep_apart(plant: Plant, pace: Pace, entries: Records) -> None:
    """Shifts, changeovers and blocking hold a job at its first station beyond its own work."""
    shop, values = plant.shop(plant.coarse_step(with_peak=False)), np.zeros(len(metrics.NAMES))
    for _ in range(max(min(2 * len(entries), _MOST_WORK // plant.model.operations), 1)):
        kernel.simulate(shop, entries, np.zeros(0, np.int64), values)
        before = shop.jobs[:-1]
        short = np.where(
            before["uncleared"], 0, before["cleared"] + pace.gap - entries["release"][1:]
        )
        if not (short > 0).any():
            return
        j = int((short > 0).argmax())
        entries["release"][j + 1 :] += pace.up(short[j])
