"""Checks between the parts of a flow model, on data that may be malformed elsewhere."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from simopt_cli.core.errors import Flaw, KeyPath
from simopt_cli.core.expressions.metric_rules import Vocabulary
from simopt_cli.core.fields import as_mapping, as_number, as_text
from simopt_cli.core.model import check_objectives
from simopt_cli.kinds.flow.names import Address, Directory, full_name


class _Entry(NamedTuple):
    path: KeyPath
    address: Address
    keys: Mapping[str, Any]


def check_references(data: Mapping[str, Any]) -> Iterator[Flaw]:
    stocks, machines = list(_entries(data, "stocks")), list(_entries(data, "machines"))
    demands = [
        _Entry(("demand", name), (name,), as_mapping(keys))
        for name, keys in as_mapping(data.get("demand")).items()
    ]
    yield from _check_lengths([*stocks, *machines, *demands], data.get("periods"))
    yield from _check_unique(stocks)
    yield from _check_unique(machines)
    # Without any stock or machine, their key is what is wrong, not each name that misses them.
    if stocks:
        directory = Directory("stock", (stock.address for stock in stocks))
        for machine in machines:
            yield from _check_machine(machine, directory)
        yield from _check_demands(demands, stocks, directory)
    if machines:
        yield from vocabulary(data).flaws(data.get("constraints"))
        yield from check_objectives(data, _metric_names([*machines, *stocks]))


def vocabulary(data: Mapping[str, Any]) -> Vocabulary:
    """What a constraint may name: metrics, machines, parameters and the numbers of the parts."""
    stocks, machines = list(_entries(data, "stocks")), list(_entries(data, "machines"))
    numbers = dict.fromkeys(as_mapping(data.get("parameters")), 0.0)
    stated = {
        full_name((*e.address, k)): v for e in (*stocks, *machines) for k, v in e.keys.items()
    }
    for name, value in {**stated, **as_mapping(data.get("parameters"))}.items():
        with suppress(ValueError):
            numbers[name] = as_number(value)
    names = [full_name(machine.address) for machine in machines]
    return Vocabulary(numbers, _metric_names([*machines, *stocks]), names)


def _entries(process: Any, key: str, path: KeyPath = (), scope: Address = ()) -> Iterator[_Entry]:
    for name, keys in as_mapping(as_mapping(process).get(key)).items():
        yield _Entry((*path, key, name), (*scope, name), as_mapping(keys))
    for name, child in as_mapping(as_mapping(process).get("processes")).items():
        yield from _entries(child, key, (*path, "processes", name), (*scope, name))


def _check_lengths(entries: list[_Entry], periods: Any) -> Iterator[Flaw]:
    if isinstance(periods, str) and periods.strip().isdecimal():
        periods = float(periods)
    if not isinstance(periods, int | float) or periods < 1:
        return
    for entry in entries:
        for key in ("max_rate", "inflow", "cumulative", "per_period"):
            values = entry.keys.get(key)
            if isinstance(values, list) and len(values) != periods:
                message = f"lists {len(values)} values, but the model has {periods} periods."
                yield Flaw((*entry.path, key), message)


def _check_unique(entries: list[_Entry]) -> Iterator[Flaw]:
    seen = set()
    for entry in entries:
        name = full_name(entry.address)
        if name in seen:
            yield Flaw(entry.path, f'"{name}" is also the path of another. Rename one.')
        elif not entry.address[-1].strip():
            yield Flaw(entry.path, "needs a name.")
        seen.add(name)


def _check_machine(machine: _Entry, stocks: Directory) -> Iterator[Flaw]:
    named: dict[KeyPath, Any] = {("uses", n): n for n in as_mapping(machine.keys.get("uses"))}
    named["makes",] = as_text(machine.keys.get("makes"))
    named |= {("share", name): name for name in as_mapping(machine.keys.get("share"))}
    found: dict[Any, list[int]] = {"uses": [], "makes": [], "share": []}
    sound = True
    for keys, name in named.items():
        path = (*machine.path, *keys)
        if not isinstance(name, str):
            sound = False
            continue
        try:
            stock = stocks.find(name, machine.address[:-1])
        except LookupError as error:
            sound = False
            yield Flaw(path, str(error))
            continue
        if stock in found[keys[0]]:
            yield Flaw(path, "names the same stock as an earlier key.")
        elif keys[0] == "share" and sound and stock not in found["uses"] + found["makes"]:
            yield Flaw(path, f'the machine neither uses nor makes "{name}".')
        found[keys[0]].append(stock)


def _check_demands(
    demands: list[_Entry], stocks: list[_Entry], directory: Directory
) -> Iterator[Flaw]:
    seen = set()
    for demand in demands:
        try:
            stock = directory.find(demand.address[0])
        except LookupError as error:
            yield Flaw(demand.path, str(error))
            continue
        if stock in seen:
            yield Flaw(demand.path, "this stock has a demand already.")
        elif stocks[stock].keys.get("initial") == "unlimited":
            yield Flaw(demand.path, "an unlimited stock meets any demand. Give it a level.")
        seen.add(stock)


def _metric_names(entries: list[_Entry]) -> list[str]:
    names = (
        full_name((*entry.address[:depth], metric))
        for entry in entries
        for key in ("metrics", "startup")
        for metric in as_mapping(entry.keys.get(key))
        for depth in range(len(entry.address))
    )
    return list(dict.fromkeys(names))
