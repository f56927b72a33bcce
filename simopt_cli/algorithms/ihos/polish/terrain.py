"""What all walkers share, and none changes."""

import numpy as np

from simopt_cli.algorithms.ihos.polish.caps import CapMeter
from simopt_cli.algorithms.ihos.polish.slots import tabulate
from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.core.lanes import WIDTH
from simopt_cli.core.statistics import z_score
from simopt_cli.kinds.flow.problem import FlowProblem

# Misses rarer than this are watched through a ramp that is moved up to catch this many.
_LEAST_RISK = 0.05


class Terrain:
    def __init__(
        self, problem: FlowProblem, bank: Reals, aim: Floats, deviations: float = 0.0
    ) -> None:
        """`aim` has the probabilities to reach, and `deviations` the margin to keep on a mean."""
        floor = problem.floor
        self.bank = bank
        aim, others = np.split(aim, [len(floor.demands) * floor.periods])
        self.caps = CapMeter(problem, deviations, others)
        self.net = problem.networks[bank.dtype]
        self.slots = tabulate(floor, problem.prices)
        self.holding = problem.prices.holding.astype(bank.dtype)
        self.allowed = np.maximum(1 - aim.reshape(-1, floor.periods), 1e-7)
        self.usual_risk = np.maximum(self.allowed, _LEAST_RISK)
        z = np.vectorize(z_score, otypes=[float])
        self.ramp_shift = z(self.allowed) - z(self.usual_risk) if problem.noisy else 0.0

        # Where a stock holds whole items, the edge between met and missed is half an item down.
        self.edge = np.zeros_like(self.allowed)
        # For a joint demand, the last period's load covers all others.
        self.counts = np.ones_like(self.allowed)
        for d, demand in enumerate(floor.demands):
            stock = floor.stocks[demand.stock]
            if not (stock.inflow.random or stock.due.random):
                offset = stock.initial + np.cumsum(stock.inflow.nominal - stock.due.nominal)
                self.edge[d] = offset.round(6) % 1 - 0.5
            if demand.joint:
                self.counts[d, :-1] = 0

    def window(self, rng: np.random.Generator, replications: int) -> Reals:
        """A random stretch of the bank. Moving on keeps a search from fitting one sample."""
        tiles = min(max(replications // WIDTH, 1), len(self.bank))
        start = rng.integers(len(self.bank) - tiles + 1)
        return self.bank[start : start + tiles]

    def tidy(self, plan: Floats) -> Floats:
        """The nearest plan with allowed rates of a readable length."""
        slots = self.slots
        rounded = np.round(plan * slots.grid[:, None]) / slots.grid[:, None]
        return np.where(
            plan > 0, np.minimum(np.maximum(rounded, slots.low[:, None]), slots.high), 0
        )
