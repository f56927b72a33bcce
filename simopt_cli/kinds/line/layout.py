"""A line as arrays, for the kernels. Numba compiles its constants into them."""

from typing import NamedTuple

import numpy as np

from simopt_cli.core import variates
from simopt_cli.core.arrays import Floats, Ints, Records
from simopt_cli.core.distributions import Distribution
from simopt_cli.kinds.line.schema import LineModel
from simopt_cli.kinds.line.varied import WHOLE, Value, Varied

# Each station has a law for each of these. That of the arrivals comes after the last station's.
_PATHS = ("time", "breakdowns.uptime", "breakdowns.repair", "servers", "buffer", "scrap")
TIME, UPTIME, REPAIR, SERVERS, BUFFER, SCRAP = range(6)
PER_STATION = len(_PATHS)
# An uptime and a buffer that no run uses up.
ENDLESS = 1e18
_ABSENT = (0.0, ENDLESS, 0.0, 1.0, ENDLESS, 0.0)
_COLUMNS = {"sd": "b", "high": "b", "shape": "b", "mode": "c"}

# What a kernel gives for a replication: sums over the window, and then counts from time 0. After
# those come `PER_SHARE` times for each station, summed over its servers.
TIME_IN_SYSTEM, LEFT, WORK, PART_TIME, SCRAPPED, LOST = range(6)
ARRIVED, ALL_LEFT, ALL_SCRAPPED, ALL_LOST, INSIDE, FIRST_SHARE = range(6, 12)
WORKING, BLOCKED, DOWN, PER_SHARE = range(4)
# What is this close to an end of the window, as a share of the horizon, is at that end.
NEAR = 1e-9


class Line(NamedTuple):
    """Under one plan. A number is a constant law, whose value is its `a`."""

    laws: Records
    observations: Floats
    saturated: bool
    warm_up: float
    horizon: float


class Layout:
    def __init__(self, model: LineModel) -> None:
        paths = [f"{name}.{path}" for name in model.line for path in _PATHS] + ["arrivals"]
        self.parts = [model.parts.get(path) for path in paths]
        distinct = {id(part): part for part in self.parts if part}
        typical = {key: _typical(part) for key, part in distinct.items()}
        values = [
            typical[id(p)] if p else _ABSENT[k % PER_STATION] for k, p in enumerate(self.parts)
        ]
        laws = variates.laws(list(zip(paths, values, strict=True)))
        self.line = Line(*laws, model.arrivals is None, model.warm_up, model.horizon)
        self.stations = len(model.line)

        # Where each decision goes, in the laws as plain numbers.
        rows, fields = {path: k for k, path in enumerate(paths)}, laws.rows.dtype.names or ()
        decided = [(rows[path], key) for path, part in model.parts.items() for key in part.ranges]
        places = [row * len(fields) + fields.index(_COLUMNS.get(key, "a")) for row, key in decided]
        self._places: Ints = np.array(places, np.int64)
        self._rates = np.flatnonzero([key == "rate" for _, key in decided])
        self.keys = decided

    def under(self, plan: Floats) -> Line:
        laws = self.line.laws.copy()
        numbers = laws.view(np.float64)
        numbers[self._places] = plan
        if len(self._rates):
            numbers[self._places[self._rates]] = 1 / plan[self._rates]
        return self.line._replace(laws=laws)

    def bounds(self, what: int) -> Floats:
        """The least and the greatest mean, for each station."""
        parts = self.parts[what:-1:PER_STATION]
        distinct = {id(part): part for part in parts}
        means = {key: part.means if part else [_ABSENT[what]] for key, part in distinct.items()}
        return np.array([(min(means[id(part)]), max(means[id(part)])) for part in parts])


def _typical(part: Varied) -> Value:
    """One that is not constant if any is, since a constant one would lose its family."""
    if WHOLE in part.ranges:
        return part.ranges[WHOLE].bounds[0]
    return max(part.corners(), key=lambda c: isinstance(c, Distribution) and not c.constant)
