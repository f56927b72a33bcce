"""The default search: chains that cool together, of which the best replace the worst."""

import os

import numpy as np

from simopt_cli.algorithms.gvns.chains import Chains
from simopt_cli.algorithms.gvns.judge import Judge

_CHAINS = int(os.environ.get("K", 6))
# Replications for each pair of orders, and the most work in all and in one chain's round, in draws.
_RUNS_PER_PAIR = 1200
_MOST_WORK, _ROUND_WORK = 8 * 10**9, 10**7
_FEWEST_ROUNDS = 40
# The first temperature is this quantile of what changes of the sequence cost a good plan.
_HOT, _COOLED = float(os.environ.get("HOT", 0.15)), float(os.environ.get("COOLED", 0.02))
_CULLS = int(os.environ.get("CULLS", 10))
# The shares of the work that go into the first descent, and into the last.
_WARM_UP, _POLISH = 0.03, 0.08
_FIRST_SAMPLE, _LAST_SAMPLE = 4, 128


class Cooling:
    def __init__(self, judge: Judge, effort: float) -> None:
        self._judge, self._evaluator = judge, judge.evaluator
        orders, factor = len(judge.problem.pace.orders), 2 if judge.problem.noisy else 1
        runs = min(_RUNS_PER_PAIR * max(orders, 5) ** 2 * factor, _MOST_WORK / judge.work)
        self._runs = min(effort * runs, self._evaluator.budget_left)
        if self._runs < effort * runs:
            self._evaluator.stopped = "budget"
        # A search that is short for its problem gains more from depth than from breadth.
        count = 2 * int(np.clip(self._runs / (200 * factor * orders**2) // 2, 1, _CHAINS // 2))
        self.chains = Chains(judge, count)
        self._offered = np.zeros(0)

    def run(self, share: float) -> None:
        """Within a share of the time and the budget."""
        self._judge.resample(_FIRST_SAMPLE)
        self.quench(_WARM_UP, 0.05 * share)
        rises = self.chains.rises
        hot = float(np.quantile(rises, _HOT, method="lower")) if len(rises) else 0.0
        hot = hot if np.isfinite(hot) else float(rises.min())
        self._cool(hot if np.isfinite(hot) else 0.0, 0.9 * share)
        self.chains.gather(2)
        self.quench(_POLISH / 2, 0.5 * share)
        if self._judge.problem.plant.model.zones and not self._judge.problem.noisy:
            self.chains.gather(2, fine=True)
            self.quench(_POLISH / 2 * self._judge.work / self._judge.problem.size, 0.8)

    def _round(self, runs: float) -> int:
        each = runs / len(self.chains.all)
        return max(int(min(_ROUND_WORK / self._judge.work, each)), 1)

    def _cool(self, hot: float, share: float) -> None:
        runs, progress = (1 - _WARM_UP - _POLISH) * self._runs, self._evaluator.pace(share)
        each, first, done, culled = self._round(runs / _FEWEST_ROUNDS), self._spent, 0.0, 0
        rounds = 0
        while done < 1:
            self._judge.resample(round(_FIRST_SAMPLE * (_LAST_SAMPLE / _FIRST_SAMPLE) ** done**2))
            self.chains.run(hot * _COOLED**done, each)
            rounds += 1
            done = progress(max(self._spent - first, rounds * each * len(self.chains.all)) / runs)
            if int(done * _CULLS) > culled:
                culled += 1
                self._offer()
                self.chains.drop_worst(len(self.chains.all) // 3 or int(done > 0.5))
            elif not self._judge.problem.noisy:
                self._offer()
            self._evaluator.report("annealing", done)

    def quench(self, part: float, share: float, offer: bool = True) -> None:
        """Take only gains, for a part of the work and within a share of the limits."""
        runs, progress = part * self._runs, self._evaluator.pace(share)
        each, done, rounds = self._round(runs / 4), 0.0, 0
        while done < 1:
            for chain in self.chains.all:
                chain.walk.rises[:] = 0
            self.chains.run(0, each)
            rounds += 1
            done = progress(rounds * each * len(self.chains.all) / runs)
            if offer and (done >= 1 or not self._judge.problem.noisy):
                self._offer()
            self._evaluator.report("descending", done)

    @property
    def _spent(self) -> int:
        return self._evaluator.replications

    def _offer(self) -> None:
        plan = self.chains.best.plan
        if plan.tobytes() != self._offered.tobytes():
            self._offered = plan
            self._judge.offer(plan)
