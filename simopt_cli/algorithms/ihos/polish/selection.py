"""Which of the plans that the polish has seen go before the final check.

Readings from the bank flatter a plan, since it was fitted to those draws and picked for its
reading. So the promising plans are measured again, together, on selection draws.
"""

import numpy as np

from simopt_cli.algorithms.ihos.polish.walker import Reading
from simopt_cli.core.arrays import Floats
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.statistics import wilson, z_score
from simopt_cli.core.streams import SELECTION

# A plan is proposed if it should pass the final check with this many standard errors to spare.
_SPARE = 1.3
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
        self.aim = self._needed(self._replications, _SPARE)

    def consider(self, reading: Reading) -> None:
        """Keep a plan in mind, and offer it at once if it is clearly the best so far."""
        key, best = reading.plan.tobytes(), self._evaluator.shortlist.best
        self._readings[key] = reading
        probability = 1 - reading.missed.ravel()
        sure = bool((probability >= self._needed(reading.replications, 2.0)).all())
        if best is None or not best.accepted or (sure and reading.price < best.objective):
            self._evaluator.offer(reading.plan.ravel(), reading.price, probability, sure)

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
        needed = self._needed(tallies[0].count, _SPARE)
        evaluator.shortlist.clear()
        for plan, tally in zip(plans, tallies, strict=True):
            accepted = bool((tally.probability >= needed).all())
            evaluator.offer(plan, evaluator.objective(tally), tally.probability, accepted)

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
        return float(
            ((missed + 2 * error * self._evaluator.problem.noisy) / allowed).max(initial=0)
        )

    def _needed(self, replications: float, spare: float) -> Floats:
        """The probabilities that a sample of this size must show."""
        required, bar = self._evaluator.required, self._evaluator.bar
        if not self._evaluator.problem.noisy:
            return np.ones_like(required)
        to_pass = wilson(required, bar.replications, z_score(bar.error_rate))
        both = 1 / (1 / bar.replications + 1 / replications)
        return wilson(to_pass, both, spare)
