"""From an expression's steps to nodes of a graph."""

import math
import re
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Protocol

from simopt_cli.core.expressions.graph import Graph, Node
from simopt_cli.core.expressions.operations import Op
from simopt_cli.core.expressions.syntax import DRAWS, Expression

CONSTANTS = {"pi": math.pi}

_DIRECT = {
    "+": Op.ADD,
    "-": Op.SUBTRACT,
    "*": Op.MULTIPLY,
    "/": Op.DIVIDE,
    "^": Op.POWER,
    "abs": Op.ABS,
    "sqrt": Op.SQRT,
    "exp": Op.EXP,
    "log": Op.LOG,
    "sin": Op.SIN,
    "cos": Op.COS,
    "tan": Op.TAN,
    "min": Op.MIN,
    "max": Op.MAX,
}
_COMPARE: dict[str, Callable[[Node, Node], Node]] = {
    "<": lambda a, b: a < b,
    "<=": lambda a, b: a <= b,
    ">": lambda a, b: a > b,
    ">=": lambda a, b: a >= b,
    "==": lambda a, b: a.then(Op.EQUAL, b),
    "!=": lambda a, b: a.then(Op.EQUAL, b).then(Op.NOT),
}


class Scope(Protocol):
    """What the words of an expression mean where it stands. All have been checked to exist."""

    def name(self, name: str) -> Node: ...

    def matching(self, pattern: str) -> list[Node]: ...

    def draw(self, family: str, parameters: list[Node]) -> Node: ...


def lower(expression: Expression, graph: Graph, scope: Scope) -> Node:
    stack: list[Node] = []
    for kind, text, arity in expression.steps:
        arguments = stack[len(stack) - arity :]
        del stack[len(stack) - arity :]
        if kind == "number":
            stack.append(graph.lift(float(text)))
        elif kind == "name":
            stack.append(scope.name(text))
        elif kind == "pattern":
            stack.append(graph.combine(Op.ADD, scope.matching(text)))
        elif text in DRAWS:
            stack.append(scope.draw(text, arguments))
        elif text in _DIRECT:
            op = _DIRECT[text]
            stack.append(graph.combine(op, arguments) if arity > 1 else graph.apply(op, *arguments))
        elif text == "negate":
            stack.append(-arguments[0])
        else:
            stack.append(_jump(graph, text, arguments))
            graph.jumps.add(arguments[1] if text == "if" else stack[-1])
    return stack[0]


def _jump(graph: Graph, name: str, arguments: list[Node]) -> Node:
    first = arguments[0]
    match name:
        case "if":
            return arguments[1].where(first, arguments[2])
        case "and" | "or" | "not":
            return graph.apply(Op[name.upper()], *arguments)
        case "floor":
            return _whole_part(first)
        case "ceil":
            return -_whole_part(-first)
        case "round":
            # Halves go away from zero, as in a spreadsheet.
            scale = graph.apply(Op.POWER, 10, arguments[1] if arguments[1:] else 0)
            size = _whole_part(first.then(Op.ABS) * scale + 0.5) / scale
            return (first < 0).where(-size, size)
    pairs = zip(name.split(), pairwise(arguments), strict=True)
    return graph.combine(Op.AND, [_COMPARE[symbol](a, b) for symbol, (a, b) in pairs])


def _whole_part(value: Node) -> Node:
    """0.3 / 0.1 is 3, though it comes out a hair below in binary."""
    return (value + (value.then(Op.ABS) * 1e-13).then(Op.MIN, 1e-6)).then(Op.FLOOR)


def matches(pattern: str, names: Iterable[str]) -> list[str]:
    """A `*` stands for any part of one name in a path. A leading `*.` stands for any path."""
    deep, parts = pattern.startswith("*."), pattern.removeprefix("*.").split(".")
    # Each piece is taken at its first place, so that no pattern makes the search blow up.
    rules = [re.compile(_rule(*map(re.escape, part.split("*")))) for part in parts]

    def fits(path: list[str]) -> bool:
        length_fits = len(path) > len(rules) if deep else len(path) == len(rules)
        own = path[-len(rules) :]
        return length_fits and all(
            rule.fullmatch(name) for rule, name in zip(rules, own, strict=True)
        )

    return [name for name in names if fits(name.split("."))]


def _rule(first: str, *rest: str) -> str:
    middle = "".join(f"(?>.*?{piece})" for piece in rest[:-1])
    return first + middle + (f".*{rest[-1]}" if rest else "")
