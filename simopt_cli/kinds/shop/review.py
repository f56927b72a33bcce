"""What is wrong with a shop whose parts are each valid, and what its author may not have meant."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from simopt_cli.core.errors import Flaw, KeyPath
from simopt_cli.core.model import check_probability
from simopt_cli.kinds.shop.building import cold_start, coupling_times, heats, zone_temperature
from simopt_cli.kinds.shop.parts import ELECTRICITY, OUTDOORS, mean_time
from simopt_cli.kinds.shop.series import Shift, Steps
from simopt_cli.kinds.shop.ticks import HOUR, LONGEST, WEEK

if TYPE_CHECKING:
    from simopt_cli.kinds.shop.schema import ShopModel

MOST_STATIONS = 1000
MOST_OPERATIONS = 5_000_000
_MOST_CHANGES = 10_000_000
_TIGHTEST_SECONDS = 10


def flaws(model: "ShopModel") -> Iterator[Flaw]:
    yield from _sizes(model)
    yield from _times(model)
    if model.timezone and not model.start:
        yield Flaw(("timezone",), "needs a `start`, such as 2024-10-21 00:00.")
    for path, shift in _shifts(model):
        if not model.start and any(isinstance(day, str) for day in shift.days or ()):
            yield Flaw((*path, "days"), "weekday names need a `start`. Or count days from 1.")
    for name, hours in coupling_times(model).items():
        if hours * 3600 < _TIGHTEST_SECONDS:
            yield Flaw(
                ("zones", name, "heat_capacity"),
                f"the zone would follow its neighbours within {hours * 3600:.2g} s, and the least "
                f"is {_TIGHTEST_SECONDS} s. Check the unit, kWh/K, or make them one zone.",
            )
    for product, route in model.routes.items():
        for at, time in route:
            thermal = model.stations[at].thermal
            if thermal and thermal.per_item and not model.ticks(mean_time(time)):
                path = ("stations", at, "thermal", "per_item")
                yield Flaw(path, f'needs a time above 0 to act in, and "{product}" has none.')
    for name, constraint in model.constraints.items():
        if model.noisy and constraint.probability is not None:
            path = ("constraints", name, "probability")
            yield from check_probability(path, constraint.probability)
    yield from model.rules.flaws


def _sizes(model: "ShopModel") -> Iterator[Flaw]:
    tables = sum(bool(station.changes) for station in model.stations.values())
    for key, what, size, limit in (
        ("stations", "stations", len(model.stations), MOST_STATIONS),
        ("zones", "zones", len(model.zones), MOST_STATIONS),
        ("orders", "items times their stations", model.operations, MOST_OPERATIONS),
        ("stations", "changeover pairs", tables * len(model.ordered) ** 2, _MOST_CHANGES),
    ):
        if size > limit:
            yield Flaw((key,), f"{what}: {size:,} is above the limit of {limit:,}.")


def _times(model: "ShopModel") -> Iterator[Flaw]:
    too_long = f"is beyond the limit of 50 years. Bare numbers are in {model.time_unit}."
    stated: dict[KeyPath, float | None] = {("horizon",): model.horizon}
    stated["safety_gap",] = model.safety_gap
    for k, order in enumerate(model.orders):
        stated |= {("orders", k, "due"): order.due, ("orders", k, "earliest"): order.earliest}
    yield from (Flaw(path, too_long) for path, t in stated.items() if model.ticks(t or 0) > LONGEST)
    if model.horizon is None:
        work = dict.fromkeys(model.stations, 0.0)
        for order in model.orders:
            for at, time in model.routes[order.product]:
                work[at] += mean_time(time) * max(order.quantity / model.stations[at].slots, 1)
        if model.ticks(work[at := max(work, key=work.__getitem__)]) > LONGEST:
            yield Flaw(("stations", at), f"its work {too_long}")
    elif not model.ticks(model.horizon):
        yield Flaw(("horizon",), "must be above 1e-8 h.")


def _shifts(model: "ShopModel") -> Iterator[tuple[KeyPath, Shift]]:
    lists: dict[KeyPath, list[Shift]] = {("calendar",): model.calendar or []}
    lists |= {("stations", n, "calendar"): s.calendar or [] for n, s in model.stations.items()}
    series: dict[KeyPath, float | Steps] = {("outdoor_temperature",): model.outdoor_temperature}
    series |= {("tariffs", name): own for name, own in model.tariffs.items()}
    series |= {("emissions", name): own for name, own in model.emissions.items()}
    lists |= {(*p, "windows"): [*s.windows] for p, s in series.items() if isinstance(s, Steps)}
    for path, shifts in lists.items():
        yield from (((*path, k), shift) for k, shift in enumerate(shifts))


def notes(model: "ShopModel") -> Iterator[str]:
    for name in model.rules.constant:
        yield f'The constraint "{name}" names only stated numbers, so no plan affects it.'
    yield from _about_days(model)
    yield from _about_stations(model)
    for k, order in enumerate(model.orders, 1):
        if model.horizon is not None and order.earliest >= model.horizon:
            yield f"Order {k} cannot be made: its `earliest` is not before the horizon."
    draws = any(
        own.power.busy or (own.thermal and own.thermal.supply is None)
        for own in model.stations.values()
    )
    bought = {ELECTRICITY} if draws else set()
    bought |= {supply.carrier for supply in model.supplies.values()}
    for carrier in sorted(bought - model.tariffs.keys()) if model.tariffs else ():
        yield f'"{carrier}" has no tariff, so it costs nothing.'
    for carrier in sorted(bought - model.emissions.keys()) if model.emissions else ():
        yield f'"{carrier}" is not in `emissions`, so it emits nothing.'
    for carrier in (name for name in model.tariffs if name not in model.carriers):
        yield f'Nothing buys "{carrier}", so its tariff has no effect.'
    exposed = any(OUTDOORS in zone.walls for zone in model.zones.values())
    if exposed and "outdoor_temperature" not in model.model_fields_set:
        yield "There is no `outdoor_temperature`, so it is 20 °C."


def _about_days(model: "ShopModel") -> Iterator[str]:
    last: dict[KeyPath, int] = {}
    for path, shift in _shifts(model):
        days = [day if isinstance(day, int) else 8 for day in shift.days or ()]
        last[path[:-1]] = max([last.get(path[:-1], 0), *days])
    short = [".".join(map(str, path)) for path, day in last.items() if 0 < day <= 7]
    if short and (model.clock.horizon is None or model.clock.horizon > WEEK):
        yield (
            f"The days in {', '.join(short)} all lie in the first week, and do not repeat. "
            "For every week, give the model a `start` and write weekday names."
        )


def _about_stations(model: "ShopModel") -> Iterator[str]:
    fed = {at for route in model.routes.values() for at, _ in route[1:]}
    for name, station in model.stations.items():
        if station.buffer is not None and name not in fed:
            yield f'The buffer of "{name}" has no effect: released items always join its queue.'
        if station.spoils_after is not None and station.buffer == 0 and name in fed:
            yield f'With a buffer of 0, items wait in the station before "{name}", and never spoil.'
        if (thermal := station.thermal) is None:
            continue
        room = zone_temperature(model, station)
        if math.isinf(cold_start(model, station)):
            yield f'From a room at {room:g} °C, `max_power` never brings "{name}" to its target.'
        elif model.clock.horizon and cold_start(model, station) * HOUR > model.clock.horizon:
            yield f'"{name}" takes longer than the horizon to reach its target.'
        verb, near = "heats" if heats(model, station) else "cools", abs(thermal.target - room) <= 10
        if near and thermal.supply is None:
            yield f'"{name}" has no `supply`. From {room:g} °C to its target, it only {verb}.'
        elif heats(model, station) != (thermal.target > room) and not near:
            yield f'The supply of "{name}" {verb}, so it starts beyond its target. A slip?'
