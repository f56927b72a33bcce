"""One plan under improvement, with what is known of it."""

from typing import NamedTuple

import numpy as np

from simopt_cli.algorithms.ihos.polish import risk
from simopt_cli.algorithms.ihos.polish.merit import Penalty, appraise
from simopt_cli.algorithms.ihos.polish.slopes import add_slopes, new_tape
from simopt_cli.algorithms.ihos.polish.slots import plan_price
from simopt_cli.algorithms.ihos.polish.terrain import Terrain
from simopt_cli.core.arrays import Floats
from simopt_cli.core.lanes import WIDTH

# A guess at the weights' sum, as a share of the plan's price, and how far each may move from it.
_SAFETY_SHARE = 0.04
_LEAST_WEIGHT, _MOST_WEIGHT = 0.1, 1e4
_RAMP_WIDTH = 1.2  # in standard deviations of the position


class Reading(NamedTuple):
    """A plan's figures on a sample of the bank."""

    plan: Floats
    price: float
    missed: Floats  # [demand, period]: the share of replications
    replications: int


class Walker:
    """Each has its own stream and memory, so that any thread may run it."""

    def __init__(self, terrain: Terrain, plan: Floats, rng: np.random.Generator) -> None:
        self.terrain, self.rng = terrain, rng
        self.plan = plan.reshape(terrain.slots.high.shape).copy()
        self.evaluations = self.replications = 0
        self.strictness = 1.0  # divides the allowed probabilities
        self.work, self._tape = risk.new_workspace(terrain.net), new_tape(terrain.net)
        self.gauge = risk.new_gauge(terrain.net, terrain.holding)
        self.reading = Reading(self.plan, 0.0, np.zeros_like(terrain.allowed), 0)

        self.slot_price, running = _price_of_a_slot(terrain, self.plan)
        demands = max(len(terrain.counts), 1)
        self.safety_price = _SAFETY_SHARE * self.slot_price * running / demands
        periods = terrain.counts.sum(axis=1, keepdims=True)
        self._usual_weight = self.safety_price * terrain.counts / periods
        wall, load, per_risk = np.zeros((3, *terrain.allowed.shape))
        # A probability stops at 1, so without a ceiling it could pay to give a demand up.
        ceiling = np.minimum((1 + 1 / terrain.allowed) / 2, 3)
        self.penalty = Penalty(self._usual_weight.copy(), wall, load, per_risk, ceiling)

    def survey(self, replications: int) -> None:
        """Measure the plan's price and loads, and fit the ramps to it."""
        terrain, sums = self.terrain, np.zeros((4, *self.terrain.allowed.shape))
        draws = terrain.window(self.rng, replications)
        held = risk.survey(terrain.net, self.gauge, self.work, self.plan, draws, sums)
        count = self.spend(len(draws))
        price = plan_price(terrain.slots, self.plan) + held / count
        self.reading = Reading(self.plan.copy(), price, sums[risk.MISSED] / count, count)
        self.calibrate(risk.as_means(sums, count))

    def slopes(
        self, rates: Floats, duty: Floats, prices: Floats, replications: int
    ) -> tuple[Floats, Floats]:
        """The slopes of `prices · risks + holding` along rates and duties, and the readings."""
        terrain, sums = self.terrain, np.zeros((4, *self.terrain.allowed.shape))
        draws, slopes = terrain.window(self.rng, replications), np.zeros((2, *rates.shape))
        add_slopes(
            terrain.net, self.gauge, self.work, self._tape, rates, duty, draws, prices, slopes, sums
        )
        count = self.spend(len(draws))
        return slopes / count, risk.as_means(sums, count)

    def calibrate(self, means: Floats) -> None:
        """Set the loads, tie the smooth risks to them, and give each ramp its stock's spread."""
        terrain, risks, missed = self.terrain, means[risk.RISK], means[risk.MISSED]
        # Where nearly all replications miss, only the risk's tail tells by how much.
        load = np.where(missed > 0.9, np.maximum(missed, risks), missed) / terrain.allowed
        ratio = np.clip((load + 0.1) / (risks / terrain.usual_risk + 0.1), 0.4, 2.5)
        self.penalty.load[:] = load * self.strictness
        self.penalty.per_risk[:] = ratio / terrain.usual_risk * self.strictness
        sd = np.sqrt(means[risk.SQUARE])
        width = np.maximum(_RAMP_WIDTH * sd, 1)
        self.gauge.top[:] = terrain.edge + terrain.ramp_shift * sd + width / 2
        self.gauge.slope[:] = 1 / width

    def reweigh(self, factors: Floats) -> None:
        usual, weight = self._usual_weight, self.penalty.weight
        weight[:] = np.clip(weight * factors, usual * _LEAST_WEIGHT, usual * _MOST_WEIGHT)

    def raise_wall(self, height: float) -> None:
        """In units of what a demand's safety is worth."""
        weights = self.penalty.weight.sum(axis=1, keepdims=True)
        self.penalty.wall[:] = (
            height * np.maximum(weights, self.safety_price / 2) * self.terrain.counts
        )

    def risk_prices(self) -> Floats:
        prices = np.zeros_like(self.penalty.load)
        appraise(self.penalty, prices)
        return prices

    def spend(self, tiles: int, evaluations: int = 1) -> int:
        self.evaluations += evaluations
        self.replications += tiles * WIDTH
        return tiles * WIDTH


def _price_of_a_slot(terrain: Terrain, plan: Floats) -> tuple[float, int]:
    """What a running slot typically has at stake, whatever its sign, and how many there are."""
    slots = terrain.slots
    own = np.abs(slots.price).mean(axis=1) + np.ptp(slots.price, axis=1) / 4
    held = np.abs(terrain.holding).max() * slots.output[:, -1]
    stakes = (own + held)[slots.table] + np.abs(slots.startup)[:, None] / 4
    running = stakes[plan > 0] if plan.any() else stakes
    return float(running.mean()) or 1.0, running.size


def ranked(walkers: list[Walker]) -> list[Walker]:
    """Best first, as last surveyed. All are charged alike for loads above and below 1."""
    counts = walkers[0].terrain.counts
    worth = np.median([walker.penalty.weight.sum(axis=1) for walker in walkers], axis=0)
    worth = np.minimum(worth, 2 * walkers[0].safety_price)

    def merit(walker: Walker) -> float:
        load = np.maximum((walker.penalty.load * counts).max(axis=1), 0.8)
        return walker.reading.price + float(worth @ (load - 1))

    return sorted(walkers, key=merit)
