"""What a line's results say of its stations and its parts."""

from collections.abc import Iterator

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.distributions import Distribution
from simopt_cli.core.table import Cell, Table
from simopt_cli.core.tally import Tally
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.layout import PER_STATION, Layout
from simopt_cli.kinds.line.names import SHARES
from simopt_cli.kinds.line.schema import LineModel

_MOST_NAMED = 5
_SAME = 1e-9


def shares_of(line: at.Line, sums: Floats) -> Floats:
    """As [..., station, share], in the order of `SHARES`."""
    times = sums[..., at.FIRST_SHARE :].reshape(*sums.shape[:-1], -1, at.PER_SHARE)
    servers = line.laws["a"][at.SERVERS :: PER_STATION, None]
    working, blocked, down = np.moveaxis(times / servers / (line.horizon - line.warm_up), -1, 0)
    return np.stack([working, blocked, np.maximum(1 - working - blocked - down, 0), down], axis=-1)


class Details:
    def __init__(self, model: LineModel, layout: Layout, tally: Tally) -> None:
        assert tally.observations is not None
        self._names, self._count = list(model.line), tally.count
        self._empty = round(float(tally.observations.sums["empty"][0]))
        self._sums = tally.observations.sums["sums"] / tally.count
        plan = tally.observations.maxima["plan"]
        self._line = line = layout.under(plan)
        self._shares = shares_of(line, self._sums)

        means = _means(layout, plan)
        own = means[:-1].reshape(-1, PER_STATION).T
        self._buffers, self._servers = own[at.BUFFER], own[at.SERVERS]
        cycle = own[at.TIME] * (1 + own[at.REPAIR] / own[at.UPTIME]) / own[at.SERVERS]
        # A station's time for each part that enters the line, and for each that it is sent.
        self._demands = cycle * np.cumprod(np.append(1, 1 - own[at.SCRAP][:-1]))
        rate, self._loads = 1 / (cycle[0] if line.saturated else means[-1]), []
        for time, scrap in zip(cycle, own[at.SCRAP], strict=True):
            self._loads.append(float(rate * time))
            rate *= (1 - scrap) / max(rate * time, 1)

    @property
    def bottleneck(self) -> int:
        """The station that can pass the fewest parts. Among equals, the one most often at work."""
        tied = self._demands >= self._demands.max() * (1 - _SAME)
        return int(np.where(tied, self._shares[:, 0] + self._shares[:, 3], -1).argmax())

    def _overloaded(self) -> list[int]:
        """In a saturated line, blocking slows all down, unless there is a queue without limit."""
        endless = np.cumsum(self._buffers[1:] == at.ENDLESS) > 0
        matters = np.append(False, endless) | (not self._line.saturated)
        return [s for s, load in enumerate(self._loads) if load > 1 + _SAME and matters[s]]

    def stations(self) -> Table:
        bottleneck, overloaded = self.bottleneck, set(self._overloaded())
        rows: list[tuple[Cell, ...]] = [
            (name, *self._shares[s].tolist(), self._loads[s], s == bottleneck, s in overloaded)
            for s, name in enumerate(self._names)
        ]
        return Table(("station", *SHARES, "load", "bottleneck", "overloaded"), rows)

    def parts(self) -> Table:
        counts = self._sums[at.ARRIVED : at.FIRST_SHARE].tolist()
        return Table(("arrived", "finished", "scrapped", "lost", "in_process"), [tuple(counts)])

    def notes(self) -> Iterator[str]:
        working, blocked, starved, down = self._shares[self.bottleneck]
        shares = {"works": working, "is blocked": blocked, "starves": starved, "is down": down}
        said = ", ".join(f"{verb} {share:.1%}" for verb, share in shares.items() if share > _SAME)
        yield f'The bottleneck is "{self._names[self.bottleneck]}". Of its time, it {said}.'
        for s in (overloaded := self._overloaded())[:_MOST_NAMED]:
            endless = np.flatnonzero(self._buffers[: s + 1] == at.ENDLESS)
            effect = "arrivals are lost"
            if len(endless):
                whose = (
                    "its queue"
                    if endless[-1] == s
                    else f'the queue of "{self._names[endless[-1]]}"'
                )
                effect = f"{whose} grows with the horizon"
            load = f"at a load of {self._loads[s]:.3g}"
            yield f'"{self._names[s]}" is slower than its arrivals, {load}, so {effect}.'
        if len(overloaded) > _MOST_NAMED:
            yield f"{len(overloaded) - _MOST_NAMED} more stations are slower than their arrivals."
        if self._empty:
            when = f" in {self._empty:,} of {self._count:,} replications" * (self._count > 1)
            yield f"No part leaves the line{when}. There, system_time counts as the horizon."


def _means(layout: Layout, plan: Floats) -> Floats:
    """Of each law, with negative times cut to 0."""
    chosen: list[dict[str, float]] = [{} for _ in layout.parts]
    for (row, key), value in zip(layout.keys, plan.tolist(), strict=True):
        chosen[row][key] = value
    means = layout.line.laws["a"].copy()
    for row, part in enumerate(layout.parts):
        value = part.at(chosen[row]) if part else means[row]
        if isinstance(value, Distribution):
            cut = np.minimum(value.quantiles(1000), 0).mean() if value.quantile(1e-3) < 0 else 0
            value = value.expectation - cut
        means[row] = value
    return means
