"""One plan under improvement, with what is known of it."""

from typing import NamedTuple

import numpy as np

from simopt_cli.algorithms.ihos.polish import risk
from simopt_cli.algorithms.ihos.polish.caps import Caps
from simopt_cli.algorithms.ihos.polish.merit import Multipliers
from simopt_cli.algorithms.ihos.polish.slopes import add_slopes, new_tape
from simopt_cli.algorithms.ihos.polish.slots import plan_price
from simopt_cli.algorithms.ihos.polish.terrain import Terrain
from simopt_cli.core.arrays import Floats
from simopt_cli.core.lanes import WIDTH

# A guess at the weights of the demands, and at that of a cap, as shares of the plan's price.
_SAFETY_SHARE, _CAP_SHARE = 0.04, 0.02
# Caps concern means and mild quantiles, which take fewer tiles than rare misses do.
_MOST_CAP_TILES = 1024
_RAMP_WIDTH = 1.2  # in standard deviations of the position


class Reading(NamedTuple):
    """A plan's figures on a sample of the bank."""

    plan: Floats
    price: float
    missed: Floats  # [demand, period]: the share of replications
    cap_loads: Floats
    replications: int


class Walker:
    """Each has its own stream and memory, so that any thread may run it."""

    def __init__(self, terrain: Terrain, plan: Floats, rng: np.random.Generator) -> None:
        self.terrain, self.rng = terrain, rng
        self.plan = plan.reshape(terrain.slots.high.shape).copy()
        self.evaluations = self.replications = 0
        self.strictness = 1.0  # divides the allowed probabilities
        self.work, self._tape = risk.new_workspace(terrain.net), new_tape(terrain.net)
        self.gauge = risk.new_gauge(terrain.net, terrain.holding.copy())
        self.reading = Reading(self.plan, 0.0, np.zeros_like(terrain.allowed), np.zeros(0), 0)

        self.slot_price, running = _price_of_a_slot(terrain, self.plan)
        counts, price = terrain.counts, self.slot_price * running
        usual = (
            _SAFETY_SHARE * price * counts / counts.sum(axis=1, keepdims=True) / (len(counts) or 1)
        )
        # A probability stops at 1, so without a ceiling it could pay to give a demand up.
        self.on_demands = Multipliers(usual, ceiling=np.minimum((1 + 1 / terrain.allowed) / 2, 3))
        self.penalty = self.on_demands.penalty
        caps = terrain.caps.count
        self.on_caps = Multipliers(np.full((caps, 1), _CAP_SHARE * price), np.zeros((caps, 1)))
        self.on_caps.penalty.per_risk[:] = 1
        shapes = (terrain.slots.price.shape, terrain.slots.startup.shape, terrain.holding.shape)
        tables = [np.zeros((caps, *shape)) for shape in shapes]
        self.caps = Caps(tables[0], tables[1], tables[2], self.on_caps.penalty, np.zeros(caps))

    def survey(self, replications: int) -> None:
        """Measure the plan's price and loads, and fit the ramps to it."""
        terrain, sums = self.terrain, np.zeros((4, *self.terrain.allowed.shape))
        draws, cap_loads = terrain.window(self.rng, replications), np.zeros(0)
        self.gauge.holding[:] = terrain.holding
        held = risk.survey(terrain.net, self.gauge, self.work, self.plan, draws, sums)
        count = self.spend(len(draws))
        price = plan_price(terrain.slots, self.plan) + held / count
        if terrain.caps.count:
            cap_loads = terrain.caps.measure(self.plan, draws[:_MOST_CAP_TILES], self.caps)
            self.caps.penalty.load[:, 0] = cap_loads * self.strictness
            self.spend(len(draws[:_MOST_CAP_TILES]))
        self.reading = Reading(self.plan.copy(), price, sums[risk.MISSED] / count, cap_loads, count)
        self.calibrate(risk.as_means(sums, count))

    def be_strict(self, strictness: float) -> None:
        for multipliers in (self.on_demands, self.on_caps):
            multipliers.penalty.load[:] *= strictness / self.strictness
        self.strictness = strictness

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
    kept = [(walker.on_demands, walker.on_caps) for walker in walkers]
    weights = [np.concatenate([m.penalty.weight.sum(axis=1) for m in own]) for own in kept]
    worth = np.minimum(np.median(weights, axis=0), 2 * np.concatenate([m.worth for m in kept[0]]))

    def merit(walker: Walker) -> float:
        loads = np.append(walker.on_demands.worst_loads, walker.on_caps.worst_loads)
        return walker.reading.price + float(worth @ (np.maximum(loads, 0.8) - 1))

    return sorted(walkers, key=merit)
