"""The price that the polish puts on missing demand, and on breaking other constraints.

A period's load is its probability of a miss over the allowed one, and its price is
`weight · load⁴ / 4 + wall · max(load − 1, 0)²`. As in the method of multipliers, the weights grow
or shrink until no load is above 1. The wall rises as the search cools, so that it ends inside.
"""

from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.compiled import inlined, kernel

# Beyond this load the price goes on straight, so that one bad period does not drown the others.
_STEEPEST = 2.0
# How far a weight may move from the guess at it.
_LEAST_WEIGHT, _MOST_WEIGHT = 0.1, 1e4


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


class Multipliers:
    """Keeps the weights and walls of a penalty."""

    def __init__(self, usual: Floats, ceiling: Floats) -> None:
        """`usual` is a guess at the weights, and 0 for a load that does not count."""
        self._usual = usual
        self.worth = usual.sum(axis=1)
        wall, load, per_risk = np.zeros((3, *usual.shape))
        self.penalty = Penalty(usual.copy(), wall, load, per_risk, ceiling)

    def reweigh(self, factors: Floats) -> None:
        usual, weight = self._usual, self.penalty.weight
        weight[:] = np.clip(weight * factors, usual * _LEAST_WEIGHT, usual * _MOST_WEIGHT)

    def raise_wall(self, height: float) -> None:
        """In units of the weights of a whole row."""
        weights = np.maximum(self.penalty.weight.sum(axis=1), self.worth / 2)
        self.penalty.wall[:] = height * weights[:, None] * (self._usual > 0)

    def prices(self) -> Floats:
        prices = np.zeros_like(self.penalty.load)
        appraise(self.penalty, prices)
        return prices

    @property
    def worst_loads(self) -> Floats:
        loads: Floats = np.max(self.penalty.load * (self._usual > 0), axis=1, initial=0)
        return loads
