"""The names in a line model, found in its raw data so that slips are reported with all others."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from simopt_cli.core.durations import Timing
from simopt_cli.core.errors import Flaw
from simopt_cli.core.expressions.metric_rules import Vocabulary
from simopt_cli.core.fields import as_mapping, as_whole
from simopt_cli.core.metric_model import leaves, stated_numbers
from simopt_cli.core.model import check_objectives
from simopt_cli.kinds.line.varied import is_range

METRICS = ("system_time", "throughput", "utilization", "wip", "scrapped", "lost")
SHARES = ("working", "blocked", "starved", "down")
MOST_STATIONS = 10_000


def copies(name: str, repeat: int | None) -> list[str]:
    return [name] if repeat is None else [f"{name}_{k}" for k in range(1, repeat + 1)]


def _stations(data: Mapping[str, Any]) -> Iterator[tuple[str, str, Mapping[str, Any]]]:
    """Each station's name, the key that it comes from, and what stands under that."""
    room = MOST_STATIONS + 1
    for key, given in as_mapping(data.get("stations")).items():
        keys, repeat = dict(as_mapping(given)), None
        with suppress(KeyError, ValueError):
            repeat = max(min(as_whole(keys.pop("repeat")), room), 1)
            room -= repeat
        yield from ((name, key, keys) for name in copies(key, repeat))


def _is_whole(value: Any) -> bool:
    """A range, or the values of an empirical distribution, which each copy would repeat."""
    return is_range(value) or isinstance(value, list)


def vocabulary(data: Mapping[str, Any]) -> Vocabulary:
    stations = {name: keys for name, _, keys in _stations(data)}
    own = {key: data.get(key) for key in ("horizon", "warm_up", "arrivals")}
    parts = own, stations, as_mapping(data.get("parameters"))
    values = dict(leaf for part in parts for leaf in leaves(part, _is_whole))
    numbers = stated_numbers(values, Timing.of(data, "min").unit)
    decisions = [name for name, value in values.items() if is_range(value)]
    shares = [f"{name}.{share}" for name in stations for share in SHARES]
    unstated = {f"{name}.{key}" for name in stations for key in ("servers", "buffer", "scrap")}
    return Vocabulary(
        numbers, [*METRICS, *as_mapping(data.get("metrics")), *shares], decisions, unstated
    )


def check_names(data: Mapping[str, Any]) -> Iterator[Flaw]:
    words, seen = vocabulary(data), dict[str, str]()
    derived = as_mapping(data.get("metrics"))
    for name, key, _ in _stations(data):
        if name == "arrivals":
            yield Flaw(("stations", key), "this name stands for the line's arrivals. Take another.")
        elif seen.setdefault(name, key) != key:
            yield Flaw(("stations", key), f'"{seen[name]}" gives a station "{name}" already.')
            return
    taken = {
        *METRICS,
        *words.numbers,
        *words.decisions,
        *words.metrics[len(METRICS) + len(derived) :],
    }
    for name, formula in derived.items():
        if name in taken:
            yield Flaw(("metrics", name), "this name is taken. Give the metric another.")
        yield from words.unknown(("metrics", name), formula)
    for name in as_mapping(data.get("parameters")).keys() & set(METRICS):
        yield Flaw(("parameters", name), "a metric has this name. Give the parameter another.")
    yield from words.flaws(data.get("constraints"))
    yield from check_objectives(data, list(words.metrics), words.decisions)
