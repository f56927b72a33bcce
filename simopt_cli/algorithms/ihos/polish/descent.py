"""Stochastic gradient descent on all rates at once, and on whether each slot runs.

Slots start partly on. A concave price, which grows as the descent goes on, pushes each duty to 0
or 1, so the pattern settles with the noise in view. The last part moves only the rates.
"""

import math

import numpy as np

from simopt_cli.algorithms.ihos.polish import risk
from simopt_cli.algorithms.ihos.polish.slots import prices_and_slopes
from simopt_cli.algorithms.ihos.polish.walker import Walker
from simopt_cli.core.arrays import Floats

_SETTLED = 0.85  # the share of the descent after which duties are 0 or 1
_ROUND_UP_FROM = 0.3  # a slot too many is easier to mend than one too few
_LONGEST_STEP = 0.1
_MOMENTUM = 0.6
_AVERAGING = 0.05  # of the readings, per step
_WEIGHT_STEP = 0.01
_START_UP_SOFTNESS = 0.1  # the rise in duty over which a start-up's slope turns on


class Descent:
    def __init__(self, walker: Walker, replications: int) -> None:
        """Each step takes `replications`."""
        self._walker, self._replications = walker, replications
        slots, on = walker.terrain.slots, walker.plan > 0
        self._rates = np.where(on, walker.plan, np.minimum(slots.thrifty[:, None], slots.high))
        self._duty = np.where(on, 0.75, 0.25) * (slots.high > 0)
        self._velocity = np.zeros((2, *on.shape))
        self._scale = self._means = np.empty(0)
        self._load = np.ones_like(walker.penalty.load)

    def advance(self, steps: int, start: float, stop: float) -> None:
        """Go from one share of the way to another. Steps are longer where there are fewer."""
        length = min(1.9 * math.sqrt((stop - start) / steps), _LONGEST_STEP)
        for done in np.linspace(start, stop, steps):
            if done >= _SETTLED:
                self._duty = (self._duty > _ROUND_UP_FROM) * 1.0
                self._rates *= self._duty
            self._step(done, length)
        self._walker.plan = self._walker.terrain.tidy(self._rates * (self._duty > 0.5))

    def _step(self, done: float, length: float) -> None:
        slots, rates, duty = self._walker.terrain.slots, self._rates, self._duty
        own, others = self._own_slopes(), self._sampled_slopes()
        # Machines differ in their units, so each one's slopes are taken relative to their size.
        live = (rates > 0) * (duty + 0.01)
        size = ((np.abs(own) + np.abs(others)) * live).sum(2) / (2 * live.sum(1) + 1e-12) + 1e-12
        self._scale = 0.9 * self._scale + 0.1 * size if self._scale.size else size
        direction = np.clip((own + others) / self._scale[:, :, None], -1, 1)
        direction[1] += (done / _SETTLED) ** 2 * (1 - 2 * duty)
        self._velocity += (1 - _MOMENTUM) * (direction - self._velocity)

        moved = rates - min(4 * (1 - done), 1) * length * slots.spread[:, None] * self._velocity[0]
        self._rates = np.minimum(np.maximum(moved, slots.low[:, None]), slots.high) * (rates > 0)
        if done < _SETTLED:
            self._duty = np.clip(duty - length * self._velocity[1], 0, 1) * (rates > 0)

    def _own_slopes(self) -> Floats:
        """Of the machines' own charges, along rates and duties."""
        slots = self._walker.terrain.slots
        price, slope = prices_and_slopes(slots, self._rates)
        rise = np.diff(self._duty, prepend=0, append=0)
        starting = np.clip(0.5 + rise / _START_UP_SOFTNESS, 0, 1)
        return np.array([slope, price - slots.startup[:, None] * np.diff(starting)])

    def _sampled_slopes(self) -> Floats:
        """Of risks and holding. The penalty is quadratic here, as steps are taken unchecked."""
        walker, penalty = self._walker, self._walker.penalty
        prices = penalty.weight * np.minimum(self._load, 3) * penalty.per_risk
        slopes, means = walker.slopes(self._rates, self._duty, prices, self._replications)
        self._means = (
            self._means + _AVERAGING * (means - self._means) if self._means.size else means
        )
        walker.calibrate(self._means)
        self._load = means[risk.RISK] * penalty.per_risk
        walker.on_demands.reweigh(np.exp(_WEIGHT_STEP * np.minimum(self._load - 1, 1)))
        return slopes
