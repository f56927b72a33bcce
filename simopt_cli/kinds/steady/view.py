"""A steady model's expressions as nodes: once with its noise, and once with that at its mean."""

from collections.abc import Callable, Mapping
from functools import cached_property

from simopt_cli.core.distributions import Distribution
from simopt_cli.core.errors import Flaw, dotted
from simopt_cli.core.expressions import draws
from simopt_cli.core.expressions.graph import Graph, Node, Origin
from simopt_cli.core.expressions.lowering import CONSTANTS, lower
from simopt_cli.core.expressions.operations import Op
from simopt_cli.kinds.steady.supply import Supply
from simopt_cli.kinds.steady.symbols import THROUGHPUT, Symbol, Symbols


class View:
    def __init__(
        self,
        graph: Graph,
        symbols: Symbols,
        known: Mapping[Symbol, Node],
        new_source: Callable[[str, Distribution], Node] | None,
    ) -> None:
        """`known` holds the parameters and controls. With no `new_source`, draws are means."""
        self.values = dict(known)
        self.flaws: list[Flaw] = []
        self._graph, self._symbols, self._new_source = graph, symbols, new_source
        for self._symbol in symbols.in_order:
            if self._symbol not in self.values:
                self.values[self._symbol] = self._compute(self._symbol)

    @cached_property
    def supply(self) -> Supply:
        """Only for a model with a demand."""
        return Supply(self._graph, self._symbols, self.values)

    def _compute(self, symbol: Symbol) -> Node:
        self._draws = 0
        self._graph.origin = Origin(
            symbol.path, symbol.expression.text if symbol.expression else symbol.name
        )
        if symbol.expression is not None:
            return lower(symbol.expression, self._graph, self)
        if symbol.role == THROUGHPUT:
            return self.supply.throughput(symbol.name.partition(".")[2] or None)
        return self._graph.combine(Op.ADD, (self.values[part] for part in symbol.needs))

    # What the words of the current symbol's expression mean

    def name(self, name: str) -> Node:
        found = self._symbols.find(name, self._symbol.scope)
        return self.values[found] if found else self._graph.lift(CONSTANTS[name])

    def matching(self, pattern: str) -> list[Node]:
        return [
            self.values[symbol] for symbol in self._symbols.matching(pattern, self._symbol.scope)
        ]

    def draw(self, family: str, parameters: list[Node]) -> Node:
        if draws.valid(family, parameters).constant == 0:
            self.flaws.append(Flaw(self._symbol.path, f"{family} needs {draws.RULES[family]}."))
        if self._new_source is None:
            return draws.expectation(family, parameters)
        return draws.sample(family, parameters, self._next_source)

    def _next_source(self, distribution: Distribution) -> Node:
        assert self._new_source is not None
        self._draws += 1
        return self._new_source(f"{dotted(self._symbol.path)} {self._draws}", distribution)
