"""Chains of annealing that run side by side on the workers, in short rounds."""

from dataclasses import dataclass

import numpy as np

from simopt_cli.algorithms.gvns import moves
from simopt_cli.algorithms.gvns.anneal import BEST, GAINED, NOW, TRIED, Climate, Walk, anneal
from simopt_cli.algorithms.gvns.draft import Frame, draft_of, frame_of
from simopt_cli.algorithms.gvns.judge import Judge
from simopt_cli.algorithms.gvns.merit import OBJECTIVE, VIOLATION, Goal
from simopt_cli.core.arrays import Floats, Records
from simopt_cli.core.variates import new_dice
from simopt_cli.kinds.shop.layout import Shop

_RISES = 200
# No move that applies gets less than this share of an equal split.
_LEAST_SHARE = 0.4


@dataclass
class Found:
    """A plan with its figures on the draws of the round that found it."""

    violation: float
    objective: float
    draft: Records
    plan: Records

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


@dataclass
class Chain:
    shop: Shop
    frame: Frame
    walk: Walk
    penalty: float
    best: Found | None = None

    @property
    def cost(self) -> float:
        now = self.walk.verdicts[NOW]
        return float(now[OBJECTIVE] + self.penalty * now[VIOLATION])


class Chains:
    def __init__(self, judge: Judge, count: int) -> None:
        self._judge, problem = judge, judge.problem
        start = problem.by_due_date
        self.all = []
        for k in range(count):
            frame = frame_of(problem)
            drafts, plans = np.tile(draft_of(frame, start), (3, 1)), np.tile(start, (3, 1))
            dice, record = (
                new_dice(judge.evaluator.rng(f"chain {k}")),
                np.zeros((2, len(moves.MOVES))),
            )
            walk = Walk(drafts, plans, np.zeros((3, 3)), dice, record, np.zeros(_RISES))
            self.all.append(Chain(judge.new_shop(), frame, walk, judge.scale))

        orders = problem.pace.orders
        self._applies = np.ones(len(moves.MOVES))
        self._applies[moves.JOIN :] = problem.pace.timed
        self._applies[moves.JOIN] *= len(np.unique(orders["product"])) < len(orders)
        self._applies[moves.SETUP] *= orders["thermal"].any()
        self._tidiness = 1e-9 * judge.scale / max(problem.pace.latest, 1)

    @property
    def best(self) -> Found:
        return min((chain.best for chain in self.all if chain.best), key=lambda found: found.rank)

    @property
    def rises(self) -> Floats:
        rises = np.concatenate([chain.walk.rises for chain in self.all])
        return rises[rises > 0]

    def run(self, temperature: float, runs: int) -> None:
        """One round of so many replications for each chain."""
        evaluator, goals = self._judge.evaluator, self._judge.goals(len(self.all))
        least, spare = len(goals[0].times), self._judge.offer_size
        evaluator.ensure_room(least * len(self.all) + spare)
        wanted, shares = max(runs, 4 * least), self._shares()
        runs = int(min(wanted, (evaluator.budget_left - spare) / len(self.all)))

        def task(pair: tuple[Chain, Goal]) -> tuple[int, int]:
            chain, goal = pair
            climate = Climate(float(temperature), chain.penalty, self._tidiness, shares)
            rival = np.zeros_like(goal.metrics)
            return anneal(chain.shop, goal, chain.frame, chain.walk, climate, rival, runs)

        spent = evaluator.map(task, zip(self.all, goals, strict=True))
        evaluator.charge(*map(sum, zip(*spent, strict=True)))
        for chain in self.all:
            self._review(chain)

    def _review(self, chain: Chain) -> None:
        walk, scale = chain.walk, self._judge.scale
        objective, violation, _ = walk.verdicts[BEST].tolist()
        found = Found(violation, objective, walk.drafts[BEST].copy(), walk.plans[BEST].copy())
        if chain.best is None or self._judge.problem.noisy or found.rank <= chain.best.rank:
            chain.best = found
        # The penalty hovers where a chain is about as often inside the constraints as outside.
        factor = 2 if walk.verdicts[NOW, VIOLATION] else 0.7
        chain.penalty = min(max(chain.penalty * factor, 1e-2 * scale), 1e6 * scale)

    def _shares(self) -> Floats:
        """Moves are tried by what they have gained of late."""
        record = np.sum([chain.walk.record for chain in self.all], axis=0)
        for chain in self.all:
            chain.walk.record[:] *= 0.8
        gains = record[GAINED] / np.maximum(record[TRIED], 1)
        weights = self._applies * (_LEAST_SHARE + gains / (gains.mean() or 1))
        shares: Floats = weights.cumsum() / weights.sum()
        return shares

    def drop_worst(self, count: int) -> None:
        """They go on from the plans of the best."""
        ranked = sorted(self.all, key=lambda chain: chain.cost)
        for good, bad in zip(ranked[:count], ranked[::-1], strict=False):
            bad.walk.drafts[NOW], bad.penalty = good.walk.drafts[NOW], good.penalty

    def gather(self, count: int, fine: bool = False) -> None:
        """Keep only some chains, which all go on from the best plan so far."""
        best, self.all = self.best, self.all[:count]
        for chain in self.all:
            chain.walk.drafts[NOW], chain.best = best.draft, None if fine else best
            chain.penalty = max(chain.penalty, 100 * self._judge.scale)
            chain.shop = self._judge.new_shop(fine) if fine else chain.shop
