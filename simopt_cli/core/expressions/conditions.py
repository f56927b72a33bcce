"""A condition taken apart, so that one can say by how much it holds or fails."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from simopt_cli.core.expressions.graph import Node
from simopt_cli.core.expressions.operations import Op
from simopt_cli.core.problem import TOLERANCE

_MOST_COMPARISONS = 2000
_DEEPEST = 200


@dataclass(frozen=True, eq=False)
class Comparison:
    """`large >= small`, or strictly so, or `large == small`."""

    large: Node
    small: Node
    strict: bool = False
    equality: bool = False

    @property
    def margin(self) -> Node:
        """A strict comparison must hold by a hair more than the tolerance would give away."""
        margin = self.large - self.small
        return margin - self.scale * (1.001 * TOLERANCE) if self.strict else margin

    @property
    def scale(self) -> Node:
        """What a tolerance is relative to: the largest term, so that `a - b <= 0` is `a <= b`."""
        terms, waiting = {}, [self.large, self.small]
        while waiting:
            if (term := waiting.pop()) not in terms:
                terms[term] = term.then(Op.ABS)
                waiting += term.arguments if term.op in (Op.ADD, Op.SUBTRACT) else ()
        against_zero = len(terms) <= 2 and 0 in (self.large.constant, self.small.constant)
        return self.large.graph.combine(Op.MAX, [*terms.values(), 1 if against_zero else TOLERANCE])

    @property
    def value_and_limit(self) -> tuple[Node, Node]:
        """The side that moves, and the side that is fixed, if one is."""
        swap = self.small.constant is None and not (self.equality and self.large.constant is None)
        return (self.small, self.large) if swap else (self.large, self.small)


@dataclass(frozen=True, eq=False)
class Junction:
    every: bool  # otherwise any one is enough
    parts: list["Condition"]


Condition: TypeAlias = Comparison | Junction


def take_apart(node: Node) -> Condition:
    """Raises `ValueError` unless the node is made of comparisons."""
    count = 0

    def join(every: bool, *parts: Condition) -> Junction:
        same = (p.parts if isinstance(p, Junction) and p.every == every else [p] for p in parts)
        return Junction(every, [part for group in same for part in group])

    def visit(node: Node, wanted: bool, depth: int) -> Condition:
        nonlocal count
        count += 1
        if count > _MOST_COMPARISONS or depth > _DEEPEST:
            raise ValueError("this condition has too many parts. Split it into several.")
        a, b = (*node.arguments, node, node)[:2]
        match node.op:
            case Op.NOT:
                return visit(a, not wanted, depth + 1)
            case Op.AND | Op.OR:
                every = (node.op == Op.AND) == wanted
                return join(every, visit(a, wanted, depth + 1), visit(b, wanted, depth + 1))
            case Op.WHERE:
                cases = zip((False, True), node.arguments[1:], strict=True)
                either = (
                    (visit(a, on, depth + 1), visit(then, wanted, depth + 1)) for on, then in cases
                )
                return join(True, *(join(False, *pair) for pair in either))
            case Op.LESS | Op.AT_MOST:
                strict = (node.op == Op.LESS) == wanted
                return Comparison(b, a, strict) if wanted else Comparison(a, b, strict)
            case Op.EQUAL if wanted:
                return Comparison(a, b, equality=True)
            case Op.EQUAL:
                return Junction(False, [Comparison(a, b, True), Comparison(b, a, True)])
        if depth:
            return visit(node.then(Op.EQUAL, 0), not wanted, depth + 1)
        raise ValueError("must be a condition, with a comparison such as <= or ==.")

    return visit(node, True, 0)


def conjuncts(condition: Condition) -> list[Condition]:
    """The parts that must all hold."""
    return condition.parts if isinstance(condition, Junction) and condition.every else [condition]


def alternatives(condition: Condition) -> list[Junction]:
    """Every `or` within a condition."""
    if isinstance(condition, Comparison):
        return []
    inner = [junction for part in condition.parts for junction in alternatives(part)]
    return inner if condition.every else [condition, *inner]


def branch(condition: Condition, taken: Mapping[Junction, int]) -> list[Comparison]:
    """The comparisons that must all hold, once each `or` is settled for one of its parts."""
    if isinstance(condition, Comparison):
        return [condition]
    parts = condition.parts if condition.every else [condition.parts[taken[condition]]]
    return [comparison for part in parts for comparison in branch(part, taken)]


def relative_margin(condition: Condition) -> Node:
    return fold(condition, lambda c: one_sided(c) / c.scale, Op.MIN, Op.MAX)


def fold(condition: Condition, leaf: Callable[[Comparison], Node], every: Op, any_: Op) -> Node:
    """Combine a value for each comparison, along the condition's structure."""
    if isinstance(condition, Comparison):
        return leaf(condition)
    parts = [fold(part, leaf, every, any_) for part in condition.parts]
    return parts[0].graph.combine(every if condition.every else any_, parts)


def one_sided(comparison: Comparison) -> Node:
    """A margin that is negative on either side of an equality."""
    return -comparison.margin.then(Op.ABS) if comparison.equality else comparison.margin


def holds(condition: Condition) -> Node:
    """1 or 0. What has no noise gets the tolerance; what has, only enough for rounding."""

    def leaf(c: Comparison) -> Node:
        if not (c.large.random or c.small.random):
            return one_sided(c) >= c.scale * -TOLERANCE
        if c.equality:
            return c.large.then(Op.EQUAL, c.small)
        rounding = c.small.then(Op.ABS) * 1e-9
        return c.large > c.small + rounding if c.strict else c.large >= c.small - rounding

    return fold(condition, leaf, Op.AND, Op.OR)


def clauses(condition: Condition) -> list[Comparison]:
    """Comparisons that must all hold. Alternatives become one, on their best relative margin."""
    found = []
    for part in conjuncts(condition):
        if isinstance(part, Junction):
            best = relative_margin(part)
            part = Comparison(best, best.graph.lift(0))
        found.append(part)
    return found


def sides(comparison: Comparison) -> list[Comparison]:
    """An equality is two one-sided claims, each with a bound of its own."""
    if not comparison.equality:
        return [comparison]
    large, small = comparison.large, comparison.small
    return [Comparison(large, small), Comparison(small, large)]
