"""The candidate sets, and Algorithm 4, which accepts or rejects a candidate."""

from contextlib import suppress
from typing import Literal, TypeAlias

from simopt_cli.algorithms.soda.settings import SodaSettings
from simopt_cli.core.arrays import Floats
from simopt_cli.core.errors import NotFiniteError
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.trials import Trial, Trials

Decision: TypeAlias = Literal["accept", "reject", "not-reject"]


class Candidates(Trials):
    def __init__(self, evaluator: Evaluator, settings: SodaSettings) -> None:
        super().__init__(evaluator, settings.final_confidence, settings.refute_margin)
        self.settings = settings
        self.stored: dict[Trial, None] = {}  # the paper's first set, in order
        self.runners_up: list[Floats] = []  # its second set, which is not simulated yet

    def decision(self, trial: Trial) -> Decision:
        if self.accepted(trial):
            return "accept"
        return "reject" if trial.doubt > self.settings.refute_confidence else "not-reject"

    def accept_or_reject(self, plan: Floats) -> Trial | None:
        """Simulate until there is a decision, and store what is not rejected.

        None stands for a plan under which an expression has no value.
        """
        batch = self.settings.replications
        with suppress(NotFiniteError):
            for _ in range(max(self.settings.most_replications // batch, 1)):
                trial = self.simulate(plan, batch)
                if self.decision(trial) != "not-reject":
                    break
            if self.decision(trial) != "reject":
                self.stored[trial] = None
            return trial
        return None
