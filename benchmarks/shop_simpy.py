"""A shop in SimPy: a process for each item, and one that steps all temperatures by a minute.

It covers what the bakery uses. Times are minutes.
"""

from collections.abc import Generator
from typing import Any, TypeAlias

import numpy as np
import simpy

from simopt_cli.kinds.shop.building import heats
from simopt_cli.kinds.shop.parts import OUTDOORS, Station
from simopt_cli.kinds.shop.problem import ShopProblem
from simopt_cli.kinds.shop.schedule import Job
from simopt_cli.kinds.shop.ticks import MINUTE

_Process: TypeAlias = Generator[simpy.Event, Any, None]


class _Station:
    def __init__(self, env: simpy.Environment, problem: ShopProblem, keys: Station) -> None:
        model, thermal = problem.model, keys.thermal
        self.slots = simpy.Resource(env, keys.slots)
        self.minutes = model.ticks(keys.time) / MINUTE
        self.patience = keys.spoils_after and model.ticks(keys.spoils_after) / MINUTE
        self.zone, self.busy, self.idle = keys.zone, keys.power.busy, keys.power.idle
        self.inside = self.expected = 0
        self.thermal, self.ready = thermal, env.event()
        if thermal:
            self.sign = 1 if heats(model, keys) else -1
            self.temperature = model.zones[keys.zone].initial
            self.load = thermal.per_item * 60 / self.minutes
            self.supply = model.supplies[thermal.supply]


class SimpyShop:
    """What is fixed for a model is prepared once, outside the timing."""

    def __init__(self, problem: ShopProblem) -> None:
        self.problem, self.model = problem, problem.model
        self.horizon = problem.plant.horizon // MINUTE
        series = problem.plant.series
        lengths = np.minimum(series.lengths // MINUTE, self.horizon)
        by_minute = np.repeat(series.values, lengths, axis=0)[: self.horizon]
        self.outdoors = by_minute[:, 0].tolist()
        self.prices = {
            c: by_minute[:, 1 + 2 * k].tolist() for k, c in enumerate(self.model.carriers)
        }
        zones = self.model.zones.items()
        self.walls = [(a, b, wall) for a, zone in zones for b, wall in zone.walls.items()]

    def cost(self, jobs: list[Job]) -> float:
        self.env = env = simpy.Environment()
        self.stations = {n: _Station(env, self.problem, s) for n, s in self.model.stations.items()}
        self.parts = dict.fromkeys(("energy", "storage", "lateness", "deviation"), 0.0)
        for job in jobs:
            env.process(self.job(job))
        env.process(self.building())
        env.run(self.horizon + 1e-6)
        return sum(getattr(self.model.weights, name) * part for name, part in self.parts.items())

    def job(self, job: Job) -> _Process:
        orders = [self.model.orders[o] for o in job.orders]
        route = [self.stations[at] for at, _ in self.model.routes[orders[0].product]]
        yield self.env.timeout(max(job.release - job.setup, 0) / MINUTE)
        for station in route:
            station.expected += sum(order.quantity for order in orders)
        yield self.env.timeout(job.release / MINUTE - self.env.now)
        for order in orders:
            for _ in range(order.quantity):
                self.env.process(self.item(order, route))

    def item(self, order: Any, route: list[_Station]) -> _Process:
        env, costs = self.env, self.model.products[order.product].costs
        self.parts["deviation"] += costs.deviation
        for k, station in enumerate(route):
            with station.slots.request() as slot:
                if station.thermal:
                    spoilt = env.timeout(station.patience + 1e-6)
                    yield slot | spoilt
                    if station.sign * (station.thermal.target - station.temperature) > 1e-6:
                        yield station.ready | spoilt
                    if spoilt.processed:
                        for skipped in route[k:]:
                            skipped.expected -= 1
                        return
                else:
                    yield slot
                station.inside += 1
                yield env.timeout(station.minutes)
                station.inside -= 1
                station.expected -= 1
        early = (self.model.ticks(order.due) / MINUTE - env.now) / 60
        self.parts["deviation"] -= costs.deviation
        self.parts["storage"] += costs.storage * max(early, 0)
        self.parts["lateness"] += costs.lateness * max(-early, 0)

    def building(self) -> _Process:
        zones, supplies = self.model.zones, self.model.supplies
        temperatures = {name: zone.initial for name, zone in zones.items()}
        stations, bill = list(self.stations.values()), 0.0
        yield self.env.timeout(1e-9)  # After the items that move at the same minute.
        for minute in range(self.horizon):
            temperatures[OUTDOORS] = self.outdoors[minute]
            gains, bought = dict.fromkeys(temperatures, 0.0), dict.fromkeys(self.prices, 0.0)
            for station in stations:
                power = station.busy if station.inside else station.idle
                bought["electricity"] += power
                gains[station.zone] += power
                if station.thermal:
                    loss = station.thermal.loss * (station.temperature - temperatures[station.zone])
                    gains[station.zone] += loss
                    q = self.step(station, loss)
                    bought[station.supply.carrier] += q / station.supply.efficiency
            for a, b, wall in self.walls:
                flow = wall * (temperatures[a] - temperatures[b])
                gains[a] -= flow
                gains[b] += flow
            for name, zone in zones.items():
                per_kelvin = 60 * zone.heat_capacity
                free, q, own = temperatures[name] + gains[name] / per_kelvin, 0.0, None
                if zone.heating and free < zone.heating.below:
                    own = zone.heating
                    q = min((own.below - free) * per_kelvin, own.max_power)
                elif zone.cooling and free > zone.cooling.above:
                    own = zone.cooling
                    q = max((own.above - free) * per_kelvin, -own.max_power)
                temperatures[name] = free + q / per_kelvin
                if own:
                    bought[supplies[own.supply].carrier] += abs(q) / supplies[own.supply].efficiency
            for carrier, kw in bought.items():
                bill += kw * self.prices[carrier][minute] / 60
            self.parts["energy"] = bill
            yield self.env.timeout(1)

    def step(self, station: _Station, loss: float) -> float:
        """Returns the power of its supply."""
        thermal, sign = station.thermal, station.sign
        per_kelvin, q = 60 * thermal.heat_capacity, 0.0
        free = station.temperature - (loss + sign * station.inside * station.load) / per_kelvin
        if station.expected:
            wanted = sign * (thermal.target - free) * per_kelvin
            q = min(max(wanted, 0), thermal.max_power)
            if wanted <= thermal.max_power and station.ready.callbacks:
                station.ready.succeed()
                station.ready = self.env.event()
        station.temperature = free + sign * q / per_kelvin
        return q
