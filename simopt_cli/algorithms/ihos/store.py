"""The paper's stored runs, and how confident it is of each."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from simopt_cli.algorithms.ihos.settings import IhosSettings
from simopt_cli.core.arrays import Floats
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.tally import Tally


@dataclass(eq=False)
class Run:
    """A plan with all its simulations so far."""

    plan: Floats
    tally: Tally
    confidence: float = 0.0  # that every period has the required probability
    doubt: float = 0.0  # the confidence that some period falls short by the refuting margin


class Store:
    def __init__(self, evaluator: Evaluator, settings: IhosSettings) -> None:
        self.evaluator = evaluator
        self.settings = settings
        self.stored: list[Run] = []
        self.runs: dict[bytes, Run] = {}

    def simulate(self, plan: Floats, replications: int) -> Run:
        """Algorithm 2. A plan that has come up before keeps what was learnt of it."""
        (tally,) = self.evaluator.estimate([plan], replications)
        if (run := self.runs.get(plan.tobytes())) is None:
            run = self.runs[plan.tobytes()] = Run(plan, tally)
        else:
            run.tally += tally
        run.confidence, run.doubt = self._confidences(run.tally)
        objective = self.evaluator.objective(run.tally)
        self.evaluator.offer(plan, objective, run.tally.probability, self.accepted(run))
        return run

    def accepted(self, run: Run) -> bool:
        return run.confidence >= self.settings.final_confidence

    def settle(self, run: Run, batch: int) -> None:
        """Simulate ever larger batches until a stored run is accepted or refuted, or give up."""
        for factor in range(1, self.settings.extra_rounds + 1):
            if self.accepted(run):
                return
            self.simulate(run.plan, batch * factor)
            if not self.accepted(run) and run.doubt >= self.settings.refute_confidence:
                self.stored.remove(run)
                return

    def _confidences(self, tally: Tally) -> tuple[float, float]:
        """One less the p-values of the exact binomial tests."""
        required, met, missed = self.evaluator.required, tally.met, tally.count - tally.met
        if not self.evaluator.problem.noisy:
            return float(not missed.any()), float(missed.any())
        too_low = np.maximum(required - self.settings.refute_margin, 0)
        enough = np.where(met > 0, 1 - betainc(np.maximum(met, 1), missed + 1, required), 0)
        short = np.where(missed > 0, betainc(met + 1, np.maximum(missed, 1), too_low), 0)
        return float(enough.min(initial=1)), float(short.max(initial=0))
