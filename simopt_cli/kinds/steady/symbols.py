"""What each name in a steady model means, and the order in which they can be computed.

This reads raw data, however malformed, so that its findings come with the schema's.
"""

import graphlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from simopt_cli.core.errors import Flaw, KeyPath, dotted, suggest
from simopt_cli.core.expressions.field import try_expression
from simopt_cli.core.expressions.lowering import CONSTANTS, matches
from simopt_cli.core.expressions.syntax import DRAWS, Expression
from simopt_cli.core.fields import as_mapping, as_text

# The names of the enclosing processes, outermost first.
Address: TypeAlias = tuple[str, ...]

THROUGHPUT = "throughput"


@dataclass(eq=False)
class Symbol:
    role: str  # the key that it stands under, "total" for a metric's sum, or "throughput"
    scope: Address
    name: str
    path: KeyPath
    expression: Expression | None = None
    needs: list["Symbol"] = field(default_factory=list)

    @property
    def full_name(self) -> str:
        return ".".join((*self.scope, self.name))


@dataclass
class Maker:
    item: str
    rate: Symbol
    uses: dict[str, Symbol]


class Symbols:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.flaws: list[Flaw] = []
        self.notes: list[str] = []
        self.all: list[Symbol] = []
        self.makers: dict[str, list[Maker]] = {}
        self._named: dict[str, Symbol] = {}
        self._summable: dict[str, Symbol] = {}

        self._add_process(data, (), ())
        self.demands = {
            item: self._add(
                "demand", (), item, ("demand", item, "rate"), as_mapping(keys).get("rate")
            )
            for item, keys in as_mapping(data.get("demand")).items()
        }
        if self.demands:
            self._add_throughput()
        self.items = self._order_items()
        words = {word for s in self._named.values() for word in (*s.scope, s.name)}
        self._unspellable = sorted(word for word in words if re.fullmatch(r"\w+([- ]\w+)+", word))
        for symbol in self.all:
            self._link(symbol)
        self.in_order = self._order_symbols()

    @property
    def metric_names(self) -> list[str]:
        return [s.full_name for s in self.all if s.role in ("total", THROUGHPUT)]

    def find(self, name: str, scope: Address) -> Symbol | None:
        """The process's own, else the nearest enclosing one's. A path may start from any."""
        paths = (".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1))
        return next((self._named[path] for path in paths if path in self._named), None)

    def matching(self, pattern: str, scope: Address) -> list[Symbol]:
        """The controls and stated numbers that match, in the nearest process that has any.

        A pattern that starts with any path means the same wherever it stands.
        """
        for depth in range(0 if pattern.startswith("*.") else len(scope), -1, -1):
            prefix = "".join(f"{name}." for name in scope[:depth])
            inside = (
                name.removeprefix(prefix) for name in self._summable if name.startswith(prefix)
            )
            if found := matches(pattern, inside):
                return [self._summable[prefix + name] for name in found]
        return []

    def _add(
        self, role: str, scope: Address, name: str, path: KeyPath, value: Any = None
    ) -> Symbol:
        self.all.append(Symbol(role, scope, name, path, try_expression(value)))
        return self.all[-1]

    def _add_process(
        self, process: Mapping[str, Any], scope: Address, path: KeyPath
    ) -> list[Symbol]:
        """Returns the totals of its metrics."""

        def entries(role: str) -> Iterator[Symbol]:
            for name, value in as_mapping(process.get(role)).items():
                stated = value if role in ("let", "metrics", "uses") else None
                yield self._add(role, scope, name, (*path, role, name), stated)

        for role in ("parameters", "controls", "let"):
            for symbol in entries(role):
                if (other := self._named.setdefault(symbol.full_name, symbol)) is not symbol:
                    self.flaws.append(Flaw(symbol.path, f"has the name of {dotted(other.path)}."))
                if role != "let" or (symbol.expression and _is_number(symbol.expression)):
                    self._summable[symbol.full_name] = symbol
        for name, keys in as_mapping(process.get("constraints")).items():
            where = (*path, "constraints", name, "require")
            self._add("constraints", scope, name, where, as_mapping(keys).get("require"))

        parts = list(entries("metrics"))
        for name, child in as_mapping(process.get("processes")).items():
            parts += self._add_process(
                as_mapping(child), (*scope, name), (*path, "processes", name)
            )
        totals: dict[str, Symbol] = {}
        for part in parts:
            if part.name not in totals:
                totals[part.name] = self._add("total", scope, part.name, part.path)
                self._name_total(totals[part.name], part)
            totals[part.name].needs.append(part)

        item, uses = as_text(process.get("makes")), {s.name: s for s in entries("uses")}
        if process.get("rate") is not None or item is not None:
            rate = self._add("rate", scope, "rate", (*path, "rate"), process.get("rate"))
            self._named.setdefault(rate.full_name, rate)
            if rate.expression and _is_number(rate.expression):
                self._summable.setdefault(rate.full_name, rate)
            if isinstance(item, str):
                self.makers.setdefault(item, []).append(Maker(item, rate, uses))
        return list(totals.values())

    def _name_total(self, total: Symbol, part: Symbol) -> None:
        other = self._named.setdefault(total.full_name, total)
        if other.role == "total" and other is not total:
            self.flaws.append(Flaw(total.path, f"has the same path as {dotted(other.path)}."))
        elif other is not total and not (part.expression and part.expression.text == part.name):
            self.notes.append(
                f'In expressions, "{total.full_name}" means {dotted(other.path)}, '
                "and not the metric of that name."
            )

    def _add_throughput(self) -> None:
        makers = [maker for own in self.makers.values() for maker in own]
        needs = [*self.demands.values(), *(s for m in makers for s in (m.rate, *m.uses.values()))]
        several = len(self.demands) > 1
        for name in (THROUGHPUT, *(f"{THROUGHPUT}.{item}" for item in self.demands if several)):
            symbol = self._add(THROUGHPUT, (), name, ("demand",))
            symbol.needs = needs
            if (other := self._named.setdefault(name, symbol)) is not symbol:
                message = f'a model with a demand has its own "{name}". Choose another name.'
                self.flaws.append(Flaw(other.path, message))

    def _link(self, symbol: Symbol) -> None:
        if symbol.expression is None:
            return
        for name in self._unspellable:
            if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", symbol.expression.text):
                message = f'an expression cannot spell "{name}". Rename it, with _ between words.'
                self.flaws.append(Flaw(symbol.path, message))
                return
        for name in symbol.expression.mentions("name"):
            if (found := self.find(name, symbol.scope)) is not None:
                symbol.needs.append(found)
            elif name not in CONSTANTS:
                self.flaws.append(
                    Flaw(symbol.path, f'no name "{name}". {self._hint(name, symbol.scope)}')
                )
        for pattern in symbol.expression.mentions("pattern"):
            symbol.needs += (summed := self.matching(pattern, symbol.scope))
            if not summed:
                message = f'no control or stated number matches "{pattern}".'
                self.flaws.append(
                    Flaw(symbol.path, f"{message} {suggest(pattern, self._summable)}")
                )

    def _hint(self, name: str, scope: Address) -> str:
        if len(self.flaws) > 50:  # Suggestions take time, and no one reads this far.
            return ""
        elsewhere = [path for path in self._named if path.endswith(f".{name}")]
        if elsewhere:
            return f'Another process has one: write its path, such as "{elsewhere[0]}".'
        visible = [s.name for s in self._named.values() if scope[: len(s.scope)] == s.scope]
        return suggest(name, self._named if "." in name else [*dict.fromkeys(visible), *CONSTANTS])

    def _order_symbols(self) -> list[Symbol]:
        try:
            return list(graphlib.TopologicalSorter({s: s.needs for s in self.all}).static_order())
        except graphlib.CycleError as error:
            cycle: list[Symbol] = error.args[1][::-1]
            names = [s.full_name for s in cycle[:-1] if s.role != "total"]
            first = next(symbol for symbol in cycle if symbol.role != "total")
            chain = " -> ".join([*names, names[0]])
            self.flaws.append(Flaw(first.path, f"depends on itself: {chain}."))
            return []

    def _order_items(self) -> list[str]:
        """Each item before those that it is made of."""
        uses = [use for own in self.makers.values() for maker in own for use in maker.uses.values()]
        for symbol in (*self.demands.values(), *uses):
            if symbol.name not in self.makers:
                path = symbol.path[:2] if symbol.role == "demand" else symbol.path
                message = f'no process makes "{symbol.name}". {suggest(symbol.name, self.makers)}'
                self.flaws.append(Flaw(path, message))
        for first, *others in self.makers.values():
            for maker in others:
                if maker.uses.keys() != first.uses.keys():
                    self.flaws.append(unlike_inputs(first, maker))
        inputs = {item: own[0].uses for item, own in self.makers.items()}
        try:
            return list(graphlib.TopologicalSorter(inputs).static_order())[::-1]
        except graphlib.CycleError as error:
            cycle: list[str] = error.args[1][::-1]
            message = f'"{cycle[0]}" is made of itself: {" -> ".join(cycle)}.'
            self.flaws.append(Flaw(inputs[cycle[0]][cycle[1]].path, message))
            return []


def unlike_inputs(first: Maker, other: Maker) -> Flaw:
    message = f'all makers of "{first.item}" must use the same inputs, but those of'
    return Flaw(
        (*other.rate.path[:-1], "uses"), f'{message} "{".".join(first.rate.scope)}" differ.'
    )


def _is_number(expression: Expression) -> bool:
    return all(
        step.kind in ("number", "apply") and step.text not in DRAWS for step in expression.steps
    )
