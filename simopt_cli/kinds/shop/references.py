"""Checks between the parts of a shop model, on data that may be malformed elsewhere."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from simopt_cli.core.durations import Timing
from simopt_cli.core.errors import Flaw, KeyPath, nearest, suggest
from simopt_cli.core.expressions.metric_rules import Vocabulary
from simopt_cli.core.fields import as_list, as_mapping, as_text
from simopt_cli.core.metric_model import leaves, stated_numbers
from simopt_cli.core.model import check_objectives
from simopt_cli.kinds.shop import metrics
from simopt_cli.kinds.shop.parts import ELECTRICITY, OUTDOORS, is_distribution


def check_references(data: Mapping[str, Any]) -> Iterator[Flaw]:
    for name, product in _section(data, "products").items():
        yield from _check_route(("products", name, "route"), product.get("route"), data)
    for k, order in enumerate(data["orders"] if isinstance(data.get("orders"), list) else ()):
        yield from _refer(("orders", k, "product"), as_mapping(order).get("product"), data)
    for name, station in _section(data, "stations").items():
        path = ("stations", name)
        yield from _refer((*path, "zone"), station.get("zone"), data, "zones")
        supply = as_mapping(station.get("thermal")).get("supply")
        yield from _refer((*path, "thermal", "supply"), supply, data, "supplies")
        yield from _check_changeover((*path, "changeover"), station.get("changeover"), data)
    yield from _check_zones(data)
    yield from _check_carriers(data)
    yield from vocabulary(data).flaws(data.get("constraints"))
    yield from check_objectives(data, list(metrics.NAMES))


def vocabulary(data: Mapping[str, Any]) -> Vocabulary:
    """What a constraint may name: metrics, parameters, and the numbers that the model states."""
    own = {key: data.get(key) for key in ("horizon", "safety_gap", "orders", "weights")}
    parts = own, as_mapping(data.get("stations")), as_mapping(data.get("parameters"))
    values = dict(leaf for part in parts if data.get("constraints") for leaf in leaves(part))
    return Vocabulary(stated_numbers(values, Timing.of(data, "h").unit), metrics.NAMES, ())


def _section(data: Mapping[str, Any], key: str) -> dict[str, Mapping[str, Any]]:
    return {name: as_mapping(keys) for name, keys in as_mapping(data.get(key)).items()}


def _refer(
    path: KeyPath, name: Any, data: Mapping[str, Any], section: str = "products"
) -> Iterator[Flaw]:
    # Where a required section is missing, its key is what is wrong, not each name that needs it.
    known, name = as_mapping(data.get(section)), as_text(name)
    if isinstance(name, str) and name not in known and (known or section in ("zones", "supplies")):
        noun = "supply" if section == "supplies" else section[:-1]
        yield Flaw(path, f'no {noun} "{name}". {suggest(name, known)}')


def _check_route(path: KeyPath, route: Any, data: Mapping[str, Any]) -> Iterator[Flaw]:
    stations = as_mapping(data.get("stations"))
    for k, part in enumerate(as_list(route)):
        here = (*path, k) if isinstance(route, list) else path
        for name, time in part.items() if isinstance(part, dict) else [(as_text(part), None)]:
            where = (*here, name) if isinstance(part, dict) else here
            yield from _refer(where, name, data, "stations")
            known = isinstance(name, str) and name in stations
            if known and time is None and _lacks(stations[name], "time"):
                yield Flaw(where, f'needs a time: give "{name}" a `time`, or state one here.')


def _lacks(keys: Any, key: str) -> bool:
    """A misspelt key is reported as that."""
    if not isinstance(keys, dict):
        return keys is None
    return keys.get(key) is None and (key in keys or nearest(key, keys) is None)


def _check_changeover(path: KeyPath, changeover: Any, data: Mapping[str, Any]) -> Iterator[Flaw]:
    if is_distribution(changeover):
        return
    for before, row in as_mapping(changeover).items():
        yield from _refer((*path, before), before, data)
        for after in as_mapping(row):
            yield from _refer((*path, before, after), after, data)
    seen = set()
    for k, change in enumerate(changeover if isinstance(changeover, list) else ()):
        pair = tuple(as_mapping(change).get(key) for key in ("from", "to"))
        for key, name in zip(("from", "to"), pair, strict=True):
            yield from _refer((*path, k, key), name, data)
        if repr(pair) in seen and None not in pair:
            yield Flaw((*path, k), "this pair has a time already.")
        seen.add(repr(pair))


def _check_zones(data: Mapping[str, Any]) -> Iterator[Flaw]:
    zones, supplies, walls = _section(data, "zones"), _section(data, "supplies"), set()
    for name, zone in zones.items():
        if name == OUTDOORS:
            yield Flaw(("zones", name), "is taken. Its temperature is `outdoor_temperature`.")
        for other in as_mapping(zone.get("walls")):
            path = ("zones", name, "walls", other)
            if other == name:
                yield Flaw(path, "a zone has no wall to itself.")
            elif other != OUTDOORS and other not in zones:
                yield Flaw(path, f'no zone "{other}". {suggest(other, [*zones, OUTDOORS])}')
            elif (other, name) in walls:
                yield Flaw(path, f'"{other}" states this wall already. It conducts both ways.')
            walls.add((name, other))
        for key, wrong in (("heating", "cools_with"), ("cooling", "heats_with")):
            path, supply = ("zones", name, key, "supply"), as_mapping(zone.get(key)).get("supply")
            yield from _refer(path, supply, data, "supplies")
            if wrong in supplies.get(str(supply), {}):
                yield Flaw(path, f'"{supply}" {wrong[:5]}, so it cannot serve for {key}.')


def _check_carriers(data: Mapping[str, Any]) -> Iterator[Flaw]:
    """A misspelt carrier would be free. Only a near miss is an error: spare tariffs do no harm."""
    bought: dict[str, KeyPath] = {ELECTRICITY: ()}
    for name, supply in _section(data, "supplies").items():
        for key in supply.keys() & {"heats_with", "cools_with"}:
            bought.setdefault(str(supply[key]), ("supplies", name, key))
    for section in ("tariffs", "emissions"):
        stated = as_mapping(data.get(section))
        for name in stated.keys() - bought.keys():
            if meant := _alike(name, bought.keys() - stated.keys()):
                yield Flaw((section, name), f'nothing buys "{name}". Did you mean "{meant}"?')
        for name in bought.keys() - stated.keys():
            if bought[name] and (meant := _alike(name, stated.keys() & bought.keys())):
                yield Flaw(bought[name], f'"{name}" is not in `{section}`. Did you mean "{meant}"?')


def _alike(name: str, known: Collection[str]) -> str | None:
    """A longer name, as `biogas` is beside `gas`, is another carrier."""
    return nearest(name, sorted(other for other in known if abs(len(other) - len(name)) <= 2))
