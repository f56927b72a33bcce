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
_SAME, _ROUNDING = 1e-9, 1e-11


def shares_of(line: at.Line, sums: Floats) -> Floats:
    """As [..., station, share], in the order of `SHARES`."""
    times = sums[..., at.FIRST_SHARE :].reshape(*sums.shape[:-1], -1, at.PER_SHARE)
    servers = line.laws["a"][at.SERVERS :: PER_STATION, None]
    working, blocked, down = np.moveaxis(times / servers / (line.horizon - line.warm_up), -1, 0)
    starved = 1 - working - blocked - down
    return np.stack([working, blocked, np.where(starved > _ROUNDING, starved, 0), down], axis=-1)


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
        self._loads, self._growing = self._flow(cycle, own[at.SCRAP], means[-1])

    def _flow(
        self, cycles: Floats, scraps: Floats, gap: float
    ) -> tuple[list[float], dict[int, float]]:
        """Each station's load, and the load with blocking of those with a queue that grows.

        Unlimited buffers cut the line into sections. What a section passes on to the next depends
        on how long its first station is blocked, and on lost arrivals. Those two are measured.
        """
        busy = self._shares[:, 0] + self._shares[:, 3]
        held = cycles * (1 + self._shares[:, 1] / np.where(busy, busy, 1))
        accepted = 1 - self._sums[at.ALL_LOST] / max(self._sums[at.ARRIVED], _SAME)
        passed = 1 / (cycles[0] if self._line.saturated else gap)
        offered, loads, growing = passed, [], dict[int, float]()
        for s, (cycle, scrap) in enumerate(zip(cycles.tolist(), scraps.tolist(), strict=True)):
            fed = bool(s) or not self._line.saturated
            if self._buffers[s] == at.ENDLESS or not fed:
                offered, load = passed, float(passed * held[s])
                passed /= max(load, 1)
                growing |= {s: load} if load > 1 + _SAME and fed else {}
            elif not s:
                passed *= accepted
            loads.append(float(offered * cycle))
            offered, passed = offered * (1 - scrap) / max(loads[-1], 1), passed * (1 - scrap)
        return loads, growing

    @property
    def bottleneck(self) -> int:
        """The station that can pass the fewest parts. Among equals, the one most often at work."""
        tied = self._demands >= self._demands.max() * (1 - _SAME)
        return int(np.where(tied, self._shares[:, 0] + self._shares[:, 3], -1).argmax())

    def _overloaded(self) -> dict[int, str]:
        """Stations that are slower than their arrivals, each with what follows from that."""
        found, head = {}, None
        for s, load in enumerate(self._loads):
            if self._buffers[s] == at.ENDLESS and (s or not self._line.saturated):
                head = s
            if load > 1 + _SAME and (head is not None or not self._line.saturated):
                whose = (
                    "its queue" if head in (s, None) else f'the queue of "{self._names[head or 0]}"'
                )
                effect = "arrivals are lost" if head is None else f"{whose} grows with the horizon"
                found[s] = head, f"at a load of {load:.3g}, so {effect}"
        for s in self._growing.keys() - {head for head, _ in found.values()}:
            held = f"at a load of {self._growing[s]:.3g} with the time that it is blocked"
            found[s] = s, f"{held}, so its queue grows with the horizon"
        return {s: found[s][1] for s in sorted(found)}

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
        overloaded = self._overloaded()
        for s in list(overloaded)[:_MOST_NAMED]:
            yield f'"{self._names[s]}" is slower than its arrivals, {overloaded[s]}.'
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
