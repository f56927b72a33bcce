"""The price that the polish puts on missing demand.

For each demand and period it is `weight · load⁴ / 4`, where the load is the probability of a miss
over the allowed one. As in the method of multipliers, the weights grow or shrink until every load
is 1 or less.
"""

from typing import NamedTuple

from simopt_cli.core.arrays import Floats
from simopt_cli.core.compiled import compiled

# Beyond this load the penalty goes on straight, so that one bad period does not drown the others.
_STEEPEST = 2.0


class Penalty(NamedTuple):
    """All are by [demand, period]."""

    weight: Floats
    load: Floats  # the current plan's, from a large sample
    per_risk: Floats  # how the load changes with the mean risk


@compiled
def charge(load: float) -> float:
    bent = min(max(load, 0.0), _STEEPEST)
    return bent**4 / 4 + max(load - _STEEPEST, 0.0) * _STEEPEST**3


@compiled
def steepness(load: float) -> float:
    return min(max(load, 0.0), _STEEPEST) ** 3
