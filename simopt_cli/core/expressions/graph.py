"""A computation as a graph, in which equal parts are one node and constants are folded."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from simopt_cli.core.errors import KeyPath
from simopt_cli.core.expressions.operations import CONDITIONS, Op, result


class Origin(NamedTuple):
    """The expression in the model that a node came from."""

    path: KeyPath
    text: str


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    graph: "Graph" = field(repr=False)
    index: int  # higher than that of any argument
    op: Op
    arguments: tuple["Node", ...] = field(repr=False)
    constant: float | None
    random: bool  # whether it differs between replications
    origin: Origin

    def __add__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.ADD, self, other)

    def __sub__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.SUBTRACT, self, other)

    def __mul__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.MULTIPLY, self, other)

    def __truediv__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.DIVIDE, self, other)

    def __neg__(self) -> "Node":
        return self.graph.apply(Op.SUBTRACT, 0, self)

    def __lt__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.LESS, self, other)

    def __le__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.AT_MOST, self, other)

    def __gt__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.LESS, other, self)

    def __ge__(self, other: "Operand") -> "Node":
        return self.graph.apply(Op.AT_MOST, other, self)

    def __bool__(self) -> bool:
        raise TypeError("a node has no value until it is run")

    def then(self, op: Op, *others: "Operand") -> "Node":
        """Apply an operation with this node as its first argument."""
        return self.graph.apply(op, self, *others)

    def where(self, if_true: "Operand", if_false: "Operand") -> "Node":
        return self.graph.apply(Op.WHERE, self, if_true, if_false)


Operand: TypeAlias = Node | float


class Graph:
    def __init__(self) -> None:
        self.origin = Origin((), "")  # given to the nodes that are made next
        self.jumps: set[Node] = set()  # where the model's own expressions may be discontinuous
        self._size = 0
        self._known: dict[object, Node] = {}

    def input(self, random: bool) -> Node:
        return self._new(Op.INPUT, (), None, random)

    def lift(self, value: Operand) -> Node:
        if isinstance(value, Node):
            return value
        key = float(value).hex()
        if key not in self._known:
            self._known[key] = self._new(Op.CONSTANT, (), float(value), False)
        return self._known[key]

    def apply(self, op: Op, *operands: Operand) -> Node:
        arguments = tuple(map(self.lift, operands))
        key = (op, *(argument.index for argument in arguments))
        if key in self._known:
            return self._known[key]
        constant = _fold(op, [argument.constant for argument in arguments])
        # A condition keeps its form, which tells a solver by how much it fails.
        if constant is not None and op not in CONDITIONS:
            return self.lift(constant)
        if (simpler := _simplify(op, arguments)) is not None:
            return simpler
        node = self._new(op, arguments, constant, any(argument.random for argument in arguments))
        self._known[key] = node
        return node

    def combine(self, op: Op, operands: Iterable[Operand]) -> Node:
        """Apply an operation of two arguments along one or more."""
        return functools.reduce(functools.partial(self.apply, op), map(self.lift, operands))

    def _new(
        self, op: Op, arguments: tuple[Node, ...], constant: float | None, random: bool
    ) -> Node:
        self._size += 1
        return Node(self, self._size, op, arguments, constant, random, self.origin)


def ancestry(nodes: Iterable[Node]) -> list[Node]:
    """The nodes and all that they are computed from, arguments first."""
    seen, waiting = set(), list(nodes)
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += node.arguments
    return sorted(seen, key=lambda node: node.index)


def evaluate(op: Op, values: list[float]) -> float:
    a, b, c = (values + values[-1:] * 2)[:3]
    try:
        return result(op, a, b, c)
    except (ArithmeticError, ValueError):
        return math.nan


def _fold(op: Op, constants: list[float | None]) -> float | None:
    """A failure is not folded, so that it can be traced to its expression when it counts."""
    values = [value for value in constants if value is not None]
    value = evaluate(op, values) if len(values) == len(constants) else math.nan
    return None if math.isnan(value) else value


def _simplify(op: Op, arguments: tuple[Node, ...]) -> Node | None:
    first, last = arguments[0], arguments[-1]
    if op == Op.WHERE and first.constant is not None:
        return arguments[1] if first.constant else last
    if op in (Op.ADD, Op.SUBTRACT) and last.constant == 0:
        return first
    if op in (Op.MULTIPLY, Op.DIVIDE, Op.POWER) and last.constant == 1:
        return first
    if op == Op.MULTIPLY and first.constant == 1:
        return last
    if op == Op.POWER and last.constant and abs(last.constant) <= 16 and last.constant * 2 % 1 == 0:
        return _power_by_products(first, last.constant)
    return None


def _power_by_products(base: Node, exponent: float) -> Node:
    """Whole and half powers, at a tenth of the cost of a general one."""
    if exponent < 0:
        return base.graph.lift(1) / base.then(Op.POWER, -exponent)
    if exponent % 1:
        root = base.then(Op.SQRT)
        return root * base.then(Op.POWER, exponent - 0.5) if exponent > 1 else root
    half = base.then(Op.POWER, exponent // 2)
    return half * half * (base if exponent % 2 else 1)
