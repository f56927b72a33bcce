"""Chooses the kernel for a line, and keeps the memory that it works in."""

import math
import threading
from typing import Any

import numpy as np

from simopt_cli.core import variates
from simopt_cli.core.arrays import Floats, Reals, Seeds
from simopt_cli.core.lanes import WIDTH, rows
from simopt_cli.kinds.line import draws, events, recursion
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.banks import Banks
from simopt_cli.kinds.line.floor import Floor, new_floor
from simopt_cli.kinds.line.layout import PER_STATION, Layout, Line

# Clocks in single precision are exact to a thousandth of a cycle for this many parts.
_SINGLE_PARTS = 5000
_MOST_RING_ROWS = 10**5
# What an operation costs, in draws: by events, and from a bank.
_EVENT_COST, _BANKED_COST = 12.0, 0.1


class Simulator:
    def __init__(self, layout: Layout, parts: float, noisy: bool) -> None:
        self._layout, self._parts = layout, parts
        self._servers = int(layout.bounds(at.SERVERS)[:, 1].sum())
        buffers = layout.bounds(at.BUFFER)[:, 1]
        self._ring_rows = int((buffers[1:][buffers[1:] < at.ENDLESS] + 1).sum())
        self._breaks = np.append(layout.bounds(at.UPTIME)[:, 0] < at.ENDLESS, False)
        self._in_order = bool(
            self._servers == layout.stations
            and not layout.bounds(at.SCRAP).any()
            and (layout.line.saturated or buffers[0] == at.ENDLESS)
            and self._ring_rows <= _MOST_RING_ROWS
        )
        self._shared = np.ones(layout.stations + 1, bool)
        for row, _ in layout.keys:
            s, what = divmod(row, PER_STATION)
            scales = layout.line.laws["family"][row] <= variates.UNIFORM and not self._breaks[s]
            self._shared[s] &= what > at.REPAIR or scales
        self._rough = np.float32 if noisy and parts <= _SINGLE_PARTS else np.float64
        self._threads, self.banks = threading.local(), Banks()
        self._bank_parts = int(parts + 5 * parts**0.5) + 8

    def recurs(self, exact: bool) -> bool:
        """The recursion spreads a repair over its part's time, which shows at the window's ends."""
        return self._in_order and not (exact and self._breaks.any())

    def cost(self, exact: bool, shared: bool) -> float:
        """Of a replication, in draws."""
        each = 1 + 3 * self._breaks
        if not self.recurs(exact):
            each = each + _EVENT_COST
        elif shared:
            each = np.where(self._shared, _BANKED_COST * (1 + self._breaks), 3 * each)
        return float(each.sum() * (self._parts + 1))

    def run(self, plan: Floats, seeds: Seeds, exact: bool, shares: bool) -> Floats:
        """The kernel's sums, by replication."""
        line = self._layout.under(plan)
        if self.recurs(exact):
            return self.by_recursion(line, seeds, np.float64 if exact else self._rough, shares)
        return self.by_events(line, seeds)

    def by_events(self, line: Line, seeds: Seeds) -> Floats:
        stations = self._layout.stations
        floor: Floor = getattr(self._threads, "floor", None) or self._floor(2 * stations + 1000)
        while True:
            results = np.zeros((len(seeds), at.FIRST_SHARE + at.PER_SHARE * stations))
            if events.replicate(line, floor, seeds, results):
                return results
            floor = self._floor(4 * len(floor.links))

    def _floor(self, places: int) -> Floor:
        self._threads.floor = floor = new_floor(self._layout.stations, self._servers, places)
        return floor

    def by_recursion(self, line: Line, seeds: Seeds, real: type, shares: bool) -> Floats:
        mine: dict[type, Any] = self._threads.__dict__.setdefault("recursion", {})
        if real not in mine:
            sources = draws.new_sources(self._breaks, self._shared)
            none = rows(0, 0, 0, real=real)
            mine[real] = sources, recursion.new_scratch(sources, self._ring_rows, real), none
        sources, scratch, none = mine[real]
        results = np.empty((len(seeds), len(scratch.sums) if shares else at.FIRST_SHARE))
        while True:
            bank = self._bank(line, sources, seeds, real)
            if recursion.replicate(
                line, sources, scratch, seeds, none if bank is None else bank, results
            ):
                return results
            assert bank is not None
            self._bank_parts, bank = max(self._bank_parts, bank.shape[1] * 5 // 4), None

    def _bank(self, line: Line, sources: draws.Sources, seeds: Seeds, real: type) -> Reals | None:
        shape = (-(-len(seeds) // WIDTH), self._bank_parts, int(sources.rows[-1]))

        def fill() -> Reals:
            bank = rows(*shape, real=real)
            draws.fill_bank(line, sources, seeds, bank)
            return bank

        size = math.prod(shape) * WIDTH * np.dtype(real).itemsize
        return self.banks.get((seeds.tobytes(), real), size, fill)
