"""A shop model as the kernel's arrays."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from simopt_cli.core import variates
from simopt_cli.core.arrays import Ints, Records
from simopt_cli.kinds.shop import agenda, layout
from simopt_cli.kinds.shop.building import coupling_times, heats, zone_temperature
from simopt_cli.kinds.shop.layout import Shop
from simopt_cli.kinds.shop.parts import (
    OUTDOORS,
    ROOM_TEMPERATURE,
    Conditioning,
    Station,
    Supply,
    Thermal,
    mean_time,
)
from simopt_cli.kinds.shop.schema import ShopModel
from simopt_cli.kinds.shop.ticks import HOUR, MINUTE, NEVER, OPEN_END, QUARTER, SECOND, per_unit
from simopt_cli.kinds.shop.timeline import Timeline

# The steps that divide a quarter of an hour, or are whole quarters.
_STEPS = [round(s * SECOND) for s in (3600, 1800, 900, 300, 180, 60, 30, 10, 5, 2, 1, 0.3, 0.1)]
_ANY_POWER = 1e12


class Plant:
    def __init__(self, model: ShopModel) -> None:
        self.model = model
        self.horizon = model.clock.horizon or OPEN_END
        self.thermal = [name for name, station in model.stations.items() if station.thermal]
        # Row 0 is the room of the stations that have no zone.
        self.zone_rows = {name: n for n, name in enumerate(model.zones, 1)}
        self.node_rows = {name: n for n, name in enumerate(self.thermal, 1 + len(model.zones))}
        self.has_energy = bool(self.thermal or model.zones) or any(
            station.power.busy or station.power.idle for station in model.stations.values()
        )
        self._product_rows = {name: p for p, name in enumerate(model.ordered, 1)}

        series = [model.outdoor_temperature]
        for carrier in model.carriers:
            series += [model.tariffs.get(carrier, 0.0), model.emissions.get(carrier, 0.0)]
        self.series = model.clock.timeline(series)
        self._pieces = [_pieces(self.series, 0)]
        self._calendars: dict[str, int] = {}
        self._tables = [np.zeros((0, 0), np.int64)]

        self.steps, self.laws = self._steps()
        self.orders = self._orders()
        self.nodes = self._nodes()
        self.stations = np.concatenate([self._station(*pair) for pair in model.stations.items()])
        self.pieces = np.concatenate(self._pieces)
        self.changeovers = np.stack([np.zeros_like(self._tables[-1]), *self._tables[1:]])

    def step(self, longest: int, share: float) -> int:
        """The window for the meter: at most a share of the shortest time that couples a zone."""
        if not self.has_energy:
            return 0
        tightest = min(coupling_times(self.model).values(), default=math.inf) * HOUR
        return next((s for s in _STEPS if s <= min(longest, share * tightest)), _STEPS[-1])

    @cached_property
    def fine_step(self) -> int:
        """For figures that are reported."""
        return self.step(3 * MINUTE if self.model.zones else QUARTER, 0.01)

    def coarse_step(self, with_peak: bool) -> int:
        """For a search."""
        return self.step(QUARTER if with_peak else HOUR, 0.125)

    def shop(self, step: int, margin: int = 0, spoiling: int = 0) -> Shop:
        """For one thread. Items must keep a `margin` to the horizon, and one to `spoiling`."""
        stations, orders, run = self.stations.copy(), len(self.orders), self._run(step)
        stations["spoils_after"] -= np.minimum(stations["spoils_after"] // 2, spoiling)
        run["deadline"] -= min(self.horizon // 2, margin)
        items = np.zeros(1 + self.orders["quantity"].sum(), layout.ITEM)
        items["time"][0] = NEVER
        return Shop(
            self.steps,
            self.orders,
            self._walls,
            self.pieces,
            self.series.values,
            self.changeovers,
            run.copy(),
            stations.copy(),
            self.nodes.copy(),
            first_run=run,
            first_stations=stations,
            first_nodes=self.nodes,
            jobs=np.zeros(orders, layout.JOB),
            switches=np.zeros(orders, np.int64),
            items=items,
            outcomes=np.zeros(orders, layout.OUTCOME),
            carriers=np.zeros(len(self.model.carriers), layout.CARRIER),
            agenda=agenda.new(len(stations)),
            trace=np.zeros((0, 0)),
        )

    def _run(self, step: int) -> Records:
        model = self.model
        return _row(
            layout.RUN,
            horizon=self.horizon,
            deadline=self.horizon,
            safety_gap=-1 if model.safety_gap is None else model.ticks(model.safety_gap),
            step=step,
            stretch=1,
            zones=len(model.zones),
            open_items=self.orders["quantity"].sum(),
            piece_end=self.series.lengths[0],
            unit=per_unit(model.time_unit),
            **{f"w_{part}": weight for part, weight in model.weights},
        )

    def _steps(self) -> tuple[Records, variates.Laws]:
        model = self.model
        sources: list[Any] = []
        places = {name: s for s, name in enumerate(model.stations)}
        steps = np.zeros(sum(len(model.routes[name]) for name in model.ordered), layout.STEP)
        for product in model.ordered:
            route, visits = model.routes[product], dict.fromkeys(places, 0)
            for k, (at, time) in enumerate(route):
                step, station = steps[len(sources)], model.stations[at]
                step["station"], step["product"] = places[at], self._product_rows[product]
                step["law"], step["time"] = len(sources), model.ticks(mean_time(time))
                step["is_first"], step["is_last"] = k == 0, k == len(route) - 1
                if station.thermal and station.thermal.per_item:
                    load = station.thermal.per_item * HOUR / step["time"]
                    step["load"] = -load if heats(model, station) else load
                visits[at] += 1
                sources.append((f"{at}, visit {visits[at]}", time))
        return steps, variates.laws(sources)

    def _orders(self) -> Records:
        model, orders = self.model, np.zeros(len(self.model.orders), layout.ORDER)
        first_steps = dict(zip(model.ordered, np.flatnonzero(self.steps["is_first"]), strict=True))
        for row, order in zip(orders, model.orders, strict=True):
            costs = model.products[order.product].costs
            row["first_step"] = first_steps[order.product]
            row["steps"], row["quantity"] = len(model.routes[order.product]), order.quantity
            row["due"] = NEVER if order.due is None else model.ticks(order.due)
            row["storage"], row["lateness"] = costs.storage, costs.lateness
            row["deviation"], row["unpriced"] = costs.deviation or 0, costs.deviation is None
        operations = orders["steps"] * orders["quantity"]
        orders["first_draw"] = operations.cumsum() - operations
        return orders

    def _station(self, name: str, station: Station) -> Records:
        model, shift = self.model, self._calendar(station)
        single = station.changeover if isinstance(station.changeover, int | float) else 0
        rules = (station.buffer, station.spoils_after, station.thermal)
        return _row(
            layout.STATION,
            plain=all(rule is None for rule in rules) and not (shift or station.changeover),
            node=self.node_rows.get(name, 0),
            zone=self.zone_rows.get(station.zone or "", 0),
            shift=shift,
            shift_end=np.concatenate(self._pieces)["length"][shift],
            pairs=self._pairs(station),
            changeover=model.ticks(single),
            slots=station.slots,
            buffer=NEVER if station.buffer is None else station.buffer,
            spoils_after=NEVER
            if station.spoils_after is None
            else model.ticks(station.spoils_after),
            wake=NEVER,
            busy_power=station.power.busy or 0,
            idle_power=station.power.idle,
        )

    def _calendar(self, station: Station) -> int:
        """The first piece of a station's calendar."""
        if (shifts := station.calendar or self.model.calendar) is None:
            return 0
        if repr(shifts) not in self._calendars:
            first = self._calendars[repr(shifts)] = sum(map(len, self._pieces))
            self._pieces.append(_pieces(self.model.clock.calendar(shifts), first))
        return self._calendars[repr(shifts)]

    def _pairs(self, station: Station) -> int:
        """The table of a station's changeovers. Its row 0 is for the first item."""
        if not station.changes:
            return 0
        rows = self._product_rows
        table: Ints = np.zeros((len(rows) + 1, len(rows) + 1), np.int64)
        for (before, after), time in station.changes.items():
            if before in rows and after in rows:
                table[rows[before], rows[after]] = self.model.ticks(time)
        self._tables.append(table)
        return len(self._tables) - 1

    def _nodes(self) -> Records:
        model, rows = self.model, [_node(ROOM_TEMPERATURE, 1, 0)]
        for zone in model.zones.values():
            rows.append(_node(zone.initial, zone.heat_capacity, zone.walls.get(OUTDOORS, 0)))
            if zone.heating:
                rows[-1]["low"], rows[-1]["heating"] = zone.heating.below, _power(zone.heating)
                self._connect(rows[-1], "heat", zone.heating)
            if zone.cooling:
                rows[-1]["high"], rows[-1]["cooling"] = zone.cooling.above, _power(zone.cooling)
                self._connect(rows[-1], "cool", zone.cooling)
        for station in model.stations.values():
            if thermal := station.thermal:
                node = _node(zone_temperature(model, station), thermal.heat_capacity, thermal.loss)
                node["zone"] = self.zone_rows.get(station.zone or "", 0)
                node["heats"], node["max_power"] = heats(model, station), thermal.max_power
                node["low" if heats(model, station) else "high"] = thermal.target
                self._connect(node, "heat" if heats(model, station) else "cool", thermal)
                rows.append(node)
        return np.concatenate(rows)

    def _connect(self, node: Records, way: str, user: Conditioning | Thermal) -> None:
        supply = (
            Supply.model_construct() if user.supply is None else self.model.supplies[user.supply]
        )
        node[f"{way}_carrier"] = self.model.carriers.index(supply.carrier)
        node[f"{way}_bought"] = 1 / supply.efficiency

    @cached_property
    def _walls(self) -> Records:
        walls = [
            _row(layout.WALL, a=self.zone_rows[name], b=self.zone_rows[other], conductance=wall)
            for name, zone in self.model.zones.items()
            for other, wall in zone.walls.items()
            if other != OUTDOORS
        ]
        return np.concatenate([np.zeros(0, layout.WALL), *walls], dtype=layout.WALL)


def _row(kind: np.dtype[np.void], **fields: float) -> Records:
    row = np.zeros(1, kind)
    for name, value in fields.items():
        row[name] = value
    return row


def _node(temperature: float, capacity: float, loss: float) -> Records:
    temperatures = dict.fromkeys(
        ("temperature", "seen", "before", "lowest", "highest"), temperature
    )
    limits = {"low": -math.inf, "high": math.inf}
    return _row(layout.NODE, capacity=capacity, loss=loss, **limits, **temperatures)


def _power(conditioning: Conditioning) -> float:
    return _ANY_POWER if conditioning.max_power is None else conditioning.max_power


def _pieces(timeline: Timeline, first: int) -> Records:
    pieces = np.zeros(len(timeline.lengths), layout.PIECE)
    pieces["length"], pieces["open"] = timeline.lengths, timeline.values[:, 0] > 0
    pieces["next"] = first + np.append(np.arange(1, len(pieces)), timeline.cycle)
    return pieces
