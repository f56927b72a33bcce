"""Candidates that are simulated batch by batch, as the papers do before they accept or refute."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, ndtr

from simopt_cli.core.arrays import Floats
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.problem import TOLERANCE
from simopt_cli.core.tally import Tally
from simopt_cli.core.verdict import certainties


@dataclass(eq=False)
class Trial:
    """A plan with all its simulations so far."""

    plan: Floats
    tally: Tally
    confidence: float = 0.0  # that every constraint holds
    doubt: float = 0.0  # the confidence that one fails, a probability by the refuting margin


class Trials:
    def __init__(self, evaluator: Evaluator, final_confidence: float, refute_margin: float) -> None:
        self.evaluator = evaluator
        self._final_confidence, self._refute_margin = final_confidence, refute_margin
        self._trials: dict[bytes, Trial] = {}

    def simulate(self, plan: Floats, replications: int) -> Trial:
        """One more batch, which is offered too. A plan that comes up again keeps its tally."""
        (tally,) = self.evaluator.estimate([plan], replications)
        if (trial := self._trials.get(plan.tobytes())) is None:
            trial = self._trials[plan.tobytes()] = Trial(plan, tally)
        else:
            trial.tally += tally
        trial.confidence, trial.doubt = self._confidences(trial)
        self.evaluator.offer_tally(plan, trial.tally, self.accepted(trial))
        return trial

    def accepted(self, trial: Trial) -> bool:
        return trial.confidence >= self._final_confidence

    def _confidences(self, trial: Trial) -> tuple[float, float]:
        """One less the p-values: of the exact binomial tests, and of normal ones for means."""
        problem, required, tally = self.evaluator.problem, self.evaluator.required, trial.tally
        met, missed = tally.met, tally.count - tally.met
        too_low, known = np.maximum(required - self._refute_margin, 0), certainties(problem)
        enough = np.where(met > 0, 1 - betainc(np.maximum(met, 1), missed + 1, required), 0)
        short = np.where(missed > 0, betainc(met + 1, np.maximum(missed, 1), too_low), 0)
        enough, short = np.where(known, missed == 0, enough), np.where(known, missed > 0, short)
        holding = [
            float(ndtr(c.margin / c.error) if c.error else c.margin >= -TOLERANCE * c.scale)
            for c in problem.clauses(trial.plan, tally)
        ]
        confidence = min(enough.min(initial=1), *holding, 1)
        return float(confidence), float(max(short.max(initial=0), 1 - min(holding, default=1)))
