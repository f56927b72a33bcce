"""The price that the polish puts on missing demand.

A period's load is its probability of a miss over the allowed one, and its price is
`weight · load⁴ / 4 + wall · max(load − 1, 0)²`. As in the method of multipliers, the weights grow
or shrink until no load is above 1. The wall rises as the search cools, so that it ends inside.
"""

from typing import NamedTuple

from simopt_cli.core.arrays import Floats
from simopt_cli.core.compiled import inlined, kernel

# Beyond this load the price goes on straight, so that one bad period does not drown the others.
_STEEPEST = 2.0


class Penalty(NamedTuple):
    weight: Floats  # [demand, period]
    wall: Floats  # [demand, period]
    load: Floats  # [demand, period]: the current plan's, from a large sample
    per_risk: Floats  # [demand, period]: how the load changes with the mean risk
    ceiling: Floats  # [demand, period]: no move may raise a load beyond this, whatever it saves


@inlined
def charge(penalty: Penalty, d: int, t: int, load: float) -> float:
    bent = min(max(load, 0.0), _STEEPEST)
    curved = penalty.weight[d, t] * bent**4 / 4 + penalty.wall[d, t] * max(bent - 1, 0.0) ** 2
    return float(curved + max(load - _STEEPEST, 0.0) * steepness(penalty, d, t, _STEEPEST))


@inlined
def steepness(penalty: Penalty, d: int, t: int, load: float) -> float:
    bent = min(max(load, 0.0), _STEEPEST)
    return float(penalty.weight[d, t] * bent**3 + 2 * penalty.wall[d, t] * max(bent - 1, 0.0))


@kernel
def appraise(penalty: Penalty, risk_prices: Floats) -> float:
    """The whole penalty. This also fills in what one more unit of each mean risk would add."""
    price = 0.0
    for d in range(risk_prices.shape[0]):
        for t in range(risk_prices.shape[1]):
            price += charge(penalty, d, t, penalty.load[d, t])
            risk_prices[d, t] = (
                steepness(penalty, d, t, penalty.load[d, t]) * penalty.per_risk[d, t]
            )
    return price
