"""Which of the plans that the polish has seen go before the final check.

Readings from the bank flatter a plan, since it was fitted to those draws and picked for its
reading. So the promising plans are measured again, together, on selection draws.
"""

import numpy as np

from simopt_cli.algorithms.ihos.polish.walker import Reading
from simopt_cli.core.arrays import Floats
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.problem import Clause
from simopt_cli.core.streams import SELECTION

# The selection sees at most about this many misses.
_MOST_MISSES = 25_000
_LOADS = (1.05, 1.02, 1.0, 0.97, 0.9, 0.75, 0.4)
_EXTRA_PRICES = (0.001, 0.002, 0.004, 0.007, 0.012)


class Selection:
    def __init__(self, evaluator: Evaluator, starts: list[Floats]) -> None:
        self._evaluator = evaluator
        self._extras = [*starts[:1], evaluator.problem.safe_plan()]
        self._readings: dict[bytes, Reading] = {}
        self._replications = min(
            evaluator.bar.replications,
            _MOST_MISSES / (1 - evaluator.required.max(initial=0) + 1e-9),
        )
        self.aim = evaluator.bar.needed(evaluator.problem, self._replications)
        self.deviations = evaluator.bar.deviations(self._replications)

    def consider(self, reading: Reading) -> None:
        """Keep a plan in mind, and offer it at once if it is clearly the best so far."""
        evaluator, best = self._evaluator, self._evaluator.shortlist.best
        self._readings[reading.plan.tobytes()] = reading
        # A cap's load stands in for its constraint, whether that has a probability or not.
        probability = np.append(1 - reading.missed, np.ones(len(self.aim) - reading.missed.size))
        allowed = 0.98 if evaluator.problem.noisy else 1 + 1e-9
        broken = [Clause("", x, allowed, allowed - x, 20) for x in reading.cap_loads if x > allowed]
        needed = evaluator.bar.needed(evaluator.problem, reading.replications, spare=2.0)
        sure = bool((probability >= needed).all()) and not broken
        if best is None or not best.accepted or (sure and reading.price < best.objective):
            evaluator.offer(reading.plan.ravel(), reading.price, probability, broken, sure)

    def decide(self) -> None:
        """Measure the contenders, and offer them in place of all earlier offers."""
        evaluator, best = self._evaluator, self._evaluator.shortlist.best
        evaluator.report("selecting", 0)
        plans = [reading.plan.ravel() for reading in self._contenders()]
        plans += [*self._extras, *([best.plan] if best else [])]
        plans = list({plan.tobytes(): plan for plan in plans}.values())
        count = int(min(self._replications, evaluator.budget_left / len(plans)))
        # A sample that is smaller than the polish's own would only blur what is known.
        surveyed = max((reading.replications for reading in self._readings.values()), default=1)
        if count < (min(surveyed, int(self._replications)) if evaluator.problem.noisy else 1):
            return
        tallies = evaluator.estimate(plans, count, SELECTION)
        evaluator.shortlist.clear()
        for plan, tally in zip(plans, tallies, strict=True):
            evaluator.offer_tally(plan, tally)

    def _contenders(self) -> list[Reading]:
        """The cheapest plan under each of some loads, and the safest under each of some prices."""
        if not self._readings:
            return []
        readings, allowed = list(self._readings.values()), np.maximum(1 - self.aim, 1e-9)
        prices = np.array([reading.price for reading in readings])
        loads = np.array([self._cautious_load(reading, allowed) for reading in readings])
        chosen = [
            int(np.where(loads <= max(limit, loads.min()), prices, np.inf).argmin())
            for limit in _LOADS
        ]
        cheapest = prices[chosen[0]]
        chosen += [
            int(np.where(prices <= cheapest + extra * abs(cheapest), loads, np.inf).argmin())
            for extra in _EXTRA_PRICES
        ]
        return [readings[k] for k in sorted(set(chosen))]

    def _cautious_load(self, reading: Reading, allowed: Floats) -> float:
        missed = reading.missed.ravel()
        error = np.sqrt((missed + 1 / reading.replications) / reading.replications)
        loads = (missed + 2 * error * self._evaluator.problem.noisy) / allowed[: len(missed)]
        # A cap is measured far more precisely, so passing it by a little is as bad.
        caps = np.maximum(reading.cap_loads, 10 * reading.cap_loads - 9) - 1e-6
        return float(np.append(loads, caps).max(initial=0))
