"""The four operators of the paper (Section 4.3), for shaking and for the descent."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from simopt_cli.algorithms.gvns.settings import Neighbourhood
from simopt_cli.kinds.shop.pace import Pace
from simopt_cli.kinds.shop.schedule import Job
from simopt_cli.kinds.shop.ticks import HOUR, LONGEST

Jobs: TypeAlias = list[Job]


class Operators:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._product, self._width, self._earliest, self._thermal = (
            pace.orders[field].tolist() for field in ("product", "width", "earliest", "thermal")
        )

    def shake(self, jobs: Jobs, row: Neighbourhood, rng: np.random.Generator) -> Jobs:
        n, at = len(jobs), int(rng.integers(len(jobs)))
        if row.operator == "switch" and n > 1:
            count = int(rng.integers(1, min(int(row.shake), n - 1) + 1))
            at, to = rng.choice(n - count + 1, 2, replace=False).tolist()
            return self.switch(jobs, at, count, to)
        if row.operator == "shift":
            return self.shift(jobs, at, self._ticks(row.shake))
        if row.operator == "setup":
            return self.change_setup(jobs, at, self._ticks(row.shake))
        pairs = [j for j in range(n - int(row.shake)) if self._alike(jobs, j, int(row.shake))]
        return self.merge(jobs, int(rng.choice(pairs)), int(row.shake)) if pairs else jobs

    def neighbour(self, jobs: Jobs, operator: str, amount: float, at: int) -> Jobs:
        """One step of the descent. Where it does not apply, the jobs stay as they are."""
        if at >= len(jobs):
            return jobs
        if operator == "shift":
            return self.shift(jobs, at, self._ticks(amount))
        if operator == "setup":
            return self.change_setup(jobs, at, -self._ticks(amount))
        if at + amount >= len(jobs):
            return jobs
        if operator == "switch":
            return self.switch(jobs, at, int(amount), at + 1)
        return self.merge(jobs, at, int(amount)) if self._alike(jobs, at, int(amount)) else jobs

    def switch(self, jobs: Jobs, at: int, count: int, to: int) -> Jobs:
        """OpSwitch. The pauses between jobs keep their places."""
        rest = jobs[:at] + jobs[at + count :]
        return self._lay_out(rest[:to] + jobs[at : at + count] + rest[to:], self._pauses(jobs))

    def shift(self, jobs: Jobs, at: int, ticks: int) -> Jobs:
        """OpShift: a job and all that follow it."""
        pauses = self._pauses(jobs)
        pauses[at] += ticks
        return self._lay_out(jobs, pauses)

    def change_setup(self, jobs: Jobs, at: int, ticks: int) -> Jobs:
        """OpChangeSetupTime."""
        setup = max(jobs[at].setup + ticks, 0) * self._thermal[jobs[at].orders[0]]
        return [*jobs[:at], jobs[at]._replace(setup=setup), *jobs[at + 1 :]]

    def merge(self, jobs: Jobs, at: int, distance: int) -> Jobs:
        """OpMerge. The later job joins the earlier, and the jobs after both keep their times."""
        pauses, other = self._pauses(jobs), at + distance
        merged = jobs[at]._replace(orders=jobs[at].orders + jobs[other].orders)
        freed = pauses.pop(other)
        if other < len(pauses):
            pauses[other] += freed
        return self._lay_out(
            [*jobs[:at], merged, *jobs[at + 1 : other], *jobs[other + 1 :]], pauses
        )

    def _alike(self, jobs: Jobs, at: int, distance: int) -> bool:
        first, second = jobs[at].orders[0], jobs[at + distance].orders[0]
        return bool(self._product[first] == self._product[second])

    def _ticks(self, hours: float) -> int:
        return round(hours * HOUR / self._pace.grid) * self._pace.grid

    def _occupancy(self, job: Job) -> int:
        """Without a safety gap, jobs may queue behind each other, and need no room."""
        return self._pace.up(sum(self._width[o] for o in job.orders)) * (self._pace.gap > 0)

    def _pauses(self, jobs: Jobs) -> list[int]:
        ends = [0, *(job.release + self._occupancy(job) for job in jobs)]
        return [job.release - end for job, end in zip(jobs, ends, strict=False)]

    def _lay_out(self, jobs: Jobs, pauses: list[int]) -> Jobs:
        placed, release, free = [], 0, 0
        for job, pause in zip(jobs, pauses, strict=True):
            earliest = max(self._earliest[o] for o in job.orders)
            release = min(max(free + pause, release, earliest), LONGEST)
            placed.append(job._replace(release=release))
            free = release + self._occupancy(job)
        return placed


def by_halves(count: int) -> Iterator[int]:
    """Positions in the pattern of a binary search: the first, the middle, the quarters, ..."""
    yield 0
    ranges = [(1, count)]
    for low, high in ranges:
        if low < high:
            yield (middle := (low + high) // 2)
            ranges += [(low, middle), (middle + 1, high)]
