"""The names in a line model, found in its raw data so that slips are reported with all others."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from simopt_cli.core.durations import Timing, as_duration
from simopt_cli.core.errors import Flaw, KeyPath, dotted
from simopt_cli.core.expressions.metric_rules import Vocabulary
from simopt_cli.core.fields import as_mapping, as_number, as_whole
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


def vocabulary(data: Mapping[str, Any]) -> Vocabulary:
    unit, numbers, decisions = Timing.of(data, "min").unit, {}, []

    def collect(path: KeyPath, value: Any) -> None:
        if is_range(value):
            decisions.append(dotted(path))
        elif isinstance(value, dict):
            for key, inner in value.items():
                collect((*path, key), inner)
        else:
            with suppress(ValueError):
                percent = isinstance(value, str) and "%" in value
                numbers[dotted(path)] = as_number(value) if percent else as_duration(value, unit)

    stations = {name: keys for name, _, keys in _stations(data)}
    collect((), {key: data.get(key) for key in ("horizon", "warm_up", "arrivals")})
    collect((), stations)
    collect((), as_mapping(data.get("parameters")))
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
    for path, message in check_objectives(data, list(words.metrics)):
        name = message.split('"')[1]
        if name in words.decisions or re.search(r"[(*/+]", name):
            message = f'"{name}" is no metric. Give it a name under `metrics`, and write that here.'
        yield Flaw(path, message)
