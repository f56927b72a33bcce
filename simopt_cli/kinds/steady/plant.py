"""A steady model as one graph, which holds both its simulation and its noise-free twin."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from simopt_cli.core.decisions import Decisions
from simopt_cli.core.distributions import Distribution, as_noise
from simopt_cli.core.errors import Flaw, KeyPath
from simopt_cli.core.expressions.conditions import (
    Comparison,
    Condition,
    Junction,
    holds,
    take_apart,
)
from simopt_cli.core.expressions.graph import Graph, Node, Origin, ancestry
from simopt_cli.core.model import check_probability
from simopt_cli.kinds.steady.symbols import THROUGHPUT, Symbol, Symbols, unlike_inputs
from simopt_cli.kinds.steady.view import View

if TYPE_CHECKING:
    from simopt_cli.kinds.steady.schema import SteadyModel


class Source(NamedTuple):
    identity: str
    distribution: Distribution
    node: Node


class ChanceRule(NamedTuple):
    name: str
    required: float
    demanded: str | None  # the item, if it is a demand
    noisy: Condition
    twin: Condition


class Plant:
    def __init__(self, model: "SteadyModel") -> None:
        self.graph, self.symbols = Graph(), Symbols(model.model_dump(exclude={"scenarios"}))
        self.sources: list[Source] = []
        self.flaws: list[Flaw] = []
        self._processes = dict(model.walk())
        self.scopes = list(self._processes)

        controls = [symbol for symbol in self.symbols.all if symbol.role == "controls"]
        ranges = [self._processes[symbol.scope].controls[symbol.name] for symbol in controls]
        self.names = [symbol.full_name for symbol in controls]
        self.decisions = Decisions.of(ranges)
        self.settings = [self.graph.input(random=False) for _ in controls]
        self.noises = [as_noise(control.noise) for control in ranges]
        self.twin, self.noisy = (self._view(controls, noisy) for noisy in (False, True))

        reported = [s for s in self.symbols.all if s.role in ("total", THROUGHPUT)]
        self.metrics = {s.full_name: s for s in sorted(reported, key=lambda s: bool(s.scope))}
        self.certain: dict[str, Condition] = {}
        self.chances: list[ChanceRule] = []
        for item, demand in model.demand.items():
            self._add_demand(item, demand.probability)
        for symbol in self.symbols.all:
            if symbol.role == "constraints":
                self._add_constraint(symbol)
        self.flaws += [*self.noisy.flaws, *self._check_makers()]

    def notes(self) -> Iterator[str]:
        yield from self.symbols.notes
        wanted = [s for s in self.symbols.all if s.role in ("total", THROUGHPUT, "constraints")]
        used = set(ancestry(view.values[s] for s in wanted for view in (self.twin, self.noisy)))
        for name, setting in zip(self.names, self.settings, strict=True):
            if setting not in used:
                yield f'The control "{name}" affects no metric and no constraint.'

    def _view(self, controls: list[Symbol], noisy: bool) -> View:
        known = {
            symbol: self.graph.lift(self._processes[symbol.scope].parameters[symbol.name])
            for symbol in self.symbols.all
            if symbol.role == "parameters"
        }
        for symbol, setting, noise in zip(controls, self.settings, self.noises, strict=True):
            self.graph.origin = Origin(symbol.path, symbol.name)
            if noisy and not noise.constant:
                known[symbol] = setting + self._new_source(f"control {symbol.full_name}", noise)
            else:
                known[symbol] = setting + noise.expectation
        return View(self.graph, self.symbols, known, self._new_source if noisy else None)

    def _new_source(self, identity: str, distribution: Distribution) -> Node:
        self.sources.append(Source(identity, distribution, self.graph.input(random=True)))
        return self.sources[-1].node

    def _add_demand(self, item: str, probability: float | None) -> None:
        def covered(view: View) -> Condition:
            supply = view.supply
            return Junction(
                True, [Comparison(supply.rates[i], supply.needs[i]) for i in supply.bills[item]]
            )

        rule = ChanceRule(
            f"demand.{item}", probability or 1.0, item, covered(self.noisy), covered(self.twin)
        )
        self._add_chance(rule, ("demand", item, "probability"), probability)

    def _add_constraint(self, symbol: Symbol) -> None:
        name, path = symbol.full_name, symbol.path
        probability = self._processes[symbol.scope].constraints[symbol.name].probability
        self.graph.origin = Origin(path, symbol.expression.text if symbol.expression else name)
        if name in self.certain or any(rule.name == name for rule in self.chances):
            self.flaws.append(Flaw(path[:-1], f'"{name}" is the name of another constraint too.'))
        try:
            twin, noisy = (take_apart(view.values[symbol]) for view in (self.twin, self.noisy))
        except ValueError as error:
            self.flaws.append(Flaw(path, str(error)))
            return
        if probability is None:
            self.certain[name] = twin
        else:
            rule = ChanceRule(name, probability, None, noisy, twin)
            self._add_chance(rule, (*path[:-1], "probability"), probability)

    def _add_chance(self, rule: ChanceRule, path: KeyPath, probability: float | None) -> None:
        self.chances.append(rule)
        if holds(rule.noisy).random:
            self.flaws += check_probability(path, probability)

    def _check_makers(self) -> Iterator[Flaw]:
        values = self.noisy.values
        for first, *others in self.symbols.makers.values():
            for maker in others:
                if any(values[use] is not values[first.uses[i]] for i, use in maker.uses.items()):
                    path, message = unlike_inputs(first, maker)
                    yield Flaw(path, f"{message} To share a random amount, name it under `let`.")
            for use in first.uses.values():
                if (values[use].constant or 0) < 0:
                    yield Flaw(use.path, "must not be negative.")
        for symbol in self.symbols.demands.values():
            if (values[symbol].constant or 0) < 0:
                yield Flaw(symbol.path, "must not be negative.")
