"""Distributions as functions in a graph.

Each is a smooth transform of standard draws. So its parameters may be any expressions, the same
draws serve every plan, and slopes pass through.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

from simopt_cli.core.distributions import Distribution, Empirical, Gamma, Normal, Uniform
from simopt_cli.core.expressions.graph import Node
from simopt_cli.core.expressions.operations import Op

# Makes an input that is drawn from a distribution, independently of all others.
NewSource: TypeAlias = Callable[[Distribution], Node]

RULES = {
    "normal": "sd >= 0",
    "exponential": "mean > 0",
    "uniform": "low <= high",
    "triangular": "low <= mode <= high",
    "lognormal": "mean > 0 and sd >= 0",
    "gamma": "mean > 0 and sd >= 0",
    "weibull": "shape > 0 and scale > 0",
}
# Each try of the gamma sampler is accepted 95% of the time or more.
_GAMMA_TRIES = 6


def valid(family: str, parameters: list[Node]) -> Node:
    """Whether the parameters obey the family's rule."""
    first, last = parameters[0], parameters[-1]
    match family:
        case "normal":
            return last >= 0
        case "exponential" | "weibull":
            return (first > 0).then(Op.AND, last > 0)
        case "uniform" | "triangular":
            return (first <= parameters[1]).then(Op.AND, parameters[1] <= last)
        case "lognormal" | "gamma":
            return (first > 0).then(Op.AND, last >= 0)
    return first.graph.lift(1)


def expectation(family: str, parameters: list[Node]) -> Node:
    graph, value = parameters[0].graph, parameters[0]
    if family in ("uniform", "triangular", "empirical"):
        value = graph.combine(Op.ADD, parameters) / len(parameters)
    elif family == "weibull":
        value = parameters[1] * (graph.lift(1) / value + 1).then(Op.GAMMA)
    return valid(family, parameters).where(value, math.nan)


def sample(family: str, parameters: list[Node], new: NewSource) -> Node:
    return valid(family, parameters).where(_sample(family, parameters, new), math.nan)


def _sample(family: str, parameters: list[Node], new: NewSource) -> Node:
    first, last = parameters[0], parameters[-1]
    if family in ("normal", "lognormal", "gamma") and last.constant == 0:
        return first
    match family:
        case "normal":
            return first + last * _normal(new)
        case "exponential":
            return first * -_uniform(new).then(Op.LOG)
        case "uniform":
            return first + (last - first) * _uniform(new)
        case "triangular":
            # A mix of the lesser and the greater of two uniforms (Stein and Keblis, 2009).
            u, v, mode = _uniform(new), _uniform(new), parameters[1]
            return first + (last - mode) * u.then(Op.MIN, v) + (mode - first) * u.then(Op.MAX, v)
        case "lognormal":
            variance = ((last / first).then(Op.POWER, 2) + 1).then(Op.LOG)
            return first * (variance.then(Op.SQRT) * _normal(new) - variance / 2).then(Op.EXP)
        case "gamma":
            return _gamma(first, last, new)
        case "weibull":
            return last * (-_uniform(new).then(Op.LOG)).then(Op.POWER, first.graph.lift(1) / first)
    return _one_of(parameters, new)


def _normal(new: NewSource) -> Node:
    return new(Normal(mean=0, sd=1))


def _uniform(new: NewSource) -> Node:
    """Never 0, so that it has a logarithm."""
    return new(Uniform(low=1e-300, high=1))


def _gamma(mean: Node, sd: Node, new: NewSource) -> Node:
    ratio = sd / mean
    if ratio.constant is not None and 0 < ratio.constant < 1e15:
        return mean * new(Gamma(mean=1, sd=ratio.constant))
    # Marsaglia and Tsang's rejection method for one more than the shape, with its tries laid out.
    scale = (ratio * ratio).then(Op.MAX, 1e-12)
    d = mean.graph.lift(1) / scale + 2 / 3
    value = d
    for _ in range(_GAMMA_TRIES):
        z, u = _normal(new), _uniform(new)
        v = (z / (d * 9).then(Op.SQRT) + 1).then(Op.POWER, 3)
        accepted = (v > 0).then(Op.AND, u.then(Op.LOG) < z * z / 2 + d * (v.then(Op.LOG) - v + 1))
        value = accepted.where(d * v, value)
    return mean * scale * value * _uniform(new).then(Op.POWER, scale)


def _one_of(values: list[Node], new: NewSource) -> Node:
    constants = [value.constant for value in values if value.constant is not None]
    if len(constants) == len(values) and max(map(abs, constants)) <= 1e15:
        return new(Empirical(values=constants))
    pick, chosen = _uniform(new) * len(values), values[0]
    for k, value in enumerate(values[1:], 1):
        chosen = (pick > k).where(value, chosen)
    return chosen
