"""Piecewise linear curves of a metric against a rate."""

from collections.abc import Sequence

import numpy as np

from simopt_cli.core.arrays import Floats


class Curve:
    """`intercept + Σ bend · max(rate − knot, 0)`, which a kernel evaluates without branches.

    The first knot is 0. Beyond the given points, the end segments continue straight.
    """

    def __init__(self, points: Sequence[tuple[float, float]]) -> None:
        rates, amounts = np.array(points, float).T
        slopes = np.diff(amounts) / np.diff(rates)
        self.intercept = float(amounts[0] - slopes[0] * rates[0])
        self.knots: Floats = np.array([0, *rates[1:-1]], float)
        self.bends: Floats = np.diff(slopes, prepend=0)

    def __call__(self, rates: Floats) -> Floats:
        amounts = np.full(rates.shape, self.intercept)
        for knot, bend in zip(self.knots, self.bends, strict=True):
            amounts += bend * np.maximum(rates - knot, 0)
        return amounts
