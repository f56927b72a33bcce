"""Constraints on a simulator's metrics, for the kinds whose simulator is not an expression."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from simopt_cli.core.errors import Flaw, KeyPath, suggest
from simopt_cli.core.expressions.conditions import (
    Comparison,
    Condition,
    clauses,
    holds,
    sides,
    take_apart,
)
from simopt_cli.core.expressions.field import Constraint, try_expression
from simopt_cli.core.expressions.graph import Graph, Node, Origin, ancestry
from simopt_cli.core.expressions.lowering import CONSTANTS, lower, matches
from simopt_cli.core.expressions.operations import Op
from simopt_cli.core.expressions.syntax import DRAWS, Expression
from simopt_cli.core.fields import as_mapping


class Vocabulary(NamedTuple):
    """The names that a constraint may use. Where two have one name, the earlier wins."""

    numbers: Mapping[str, float]  # the parameters, and whatever else the model states
    metrics: Sequence[str]
    decisions: Sequence[str]
    defaults: Collection[str] = ()  # keys that may have been left out

    def flaws(self, constraints: Any) -> Iterator[Flaw]:
        """In raw data, whatever cannot be found."""
        for name, keys in as_mapping(constraints).items():
            yield from self.unknown(
                ("constraints", name, "require"), as_mapping(keys).get("require")
            )

    def unknown(self, path: KeyPath, formula: Any) -> Iterator[Flaw]:
        if (expression := try_expression(formula)) is None:
            return
        summable = [*self.numbers, *self.decisions]
        known = dict.fromkeys([*self.metrics, *summable, *CONSTANTS])
        for word in expression.mentions("name"):
            if word in self.defaults and word not in known:
                yield Flaw(
                    path, f'"{word}" has only its default. State a number for it in the model.'
                )
            elif word not in known:
                yield Flaw(path, f'no name "{word}". {suggest(word, known)}')
        for pattern in expression.mentions("pattern"):
            if not matches(pattern, summable):
                yield Flaw(path, f'no decision or stated number matches "{pattern}".')
        for family in DRAWS.keys() & expression.mentions("apply"):
            yield Flaw(path, f"{family}() draws at random, which only a steady model allows.")


class MetricScope:
    """A graph with an input for each metric and each decision."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.graph = graph = Graph()
        self.metrics = {name: graph.input(random=True) for name in vocabulary.metrics}
        self.decisions = {name: graph.input(random=False) for name in vocabulary.decisions}
        numbers = {name: graph.lift(value) for name, value in vocabulary.numbers.items()}
        self._summable = self.decisions | numbers
        self.named = self.decisions | self.metrics | numbers

    def name(self, name: str) -> Node:
        return self.named[name] if name in self.named else self.graph.lift(CONSTANTS[name])

    def matching(self, pattern: str) -> list[Node]:
        return [self._summable[name] for name in matches(pattern, self._summable)]

    def draw(self, family: str, parameters: list[Node]) -> Node:
        raise AssertionError("the vocabulary refuses draws")


class MetricRules(MetricScope):
    """The constraints. Metrics that are `planned` follow from the decisions by those formulas."""

    def __init__(
        self,
        constraints: Mapping[str, Constraint],
        vocabulary: Vocabulary,
        planned: Mapping[str, Expression] | None = None,
    ) -> None:
        super().__init__(vocabulary)
        graph = self.graph
        for name, formula in (planned or {}).items():
            graph.origin = Origin(("metrics", name), formula.text)
            self.named[name] = lower(formula, graph, self)

        self.flaws: list[Flaw] = []
        self.constant: list[str] = []  # the constraints that no plan affects
        self.equalities: list[str] = []  # those that ask for a mean to be exact
        self.chances: dict[str, tuple[float, Condition]] = {}
        self.on_means: list[tuple[str, Comparison]] = []
        for name, constraint in constraints.items():
            graph.origin = Origin(("constraints", name, "require"), constraint.require.text)
            try:
                condition = take_apart(lower(constraint.require, graph, self))
            except ValueError as error:
                self.flaws.append(Flaw(graph.origin.path, str(error)))
                continue
            if all(node.op != Op.INPUT for node in ancestry([holds(condition)])):
                self.constant.append(name)
            if constraint.probability is None:
                if any(c.equality and c.margin.random for c in clauses(condition)):
                    self.equalities.append(name)
                self.on_means += [(name, c) for own in clauses(condition) for c in sides(own)]
            else:
                self.chances[name] = constraint.probability, condition

    @property
    def uncertain(self) -> bool:
        """Whether any constraint depends on what is simulated."""
        return any(holds(condition).random for condition in self._conditions)

    @property
    def linear(self) -> bool:
        """Whether every constraint is a plain linear one, so that its tangent is all there is."""
        plain = [c for c in self._conditions if isinstance(c, Comparison) and not c.equality]
        margins = ancestry(c.margin for c in plain)
        return len(plain) == len(self._conditions) and all(map(_is_linear, margins))

    @property
    def only_caps(self) -> bool:
        """Whether every constraint just holds some sum of inputs below a number."""
        return all(
            isinstance(c, Comparison)
            and not c.equality
            and c.large.constant is not None
            and all(node.op in (Op.INPUT, Op.ADD) for node in ancestry([c.small]))
            for c in self._conditions
        )

    @property
    def _conditions(self) -> list[Condition]:
        return [*(c for _, c in self.on_means), *(c for _, c in self.chances.values())]


def _is_linear(node: Node) -> bool:
    fixed = [argument.constant is not None for argument in node.arguments]
    scales = (node.op == Op.MULTIPLY and any(fixed)) or (node.op == Op.DIVIDE and fixed[1])
    return scales or node.op in (Op.CONSTANT, Op.INPUT, Op.ADD, Op.SUBTRACT)
