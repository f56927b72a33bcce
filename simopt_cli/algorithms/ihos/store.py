"""The paper's stored runs. Algorithm 2, which simulates one, is `Trials.simulate`."""

from simopt_cli.algorithms.ihos.settings import IhosSettings
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.trials import Trial, Trials


class Store(Trials):
    def __init__(self, evaluator: Evaluator, settings: IhosSettings) -> None:
        super().__init__(evaluator, settings.final_confidence, settings.refute_margin)
        self.settings = settings
        self.stored: list[Trial] = []

    def settle(self, run: Trial, batch: int) -> None:
        """Simulate ever larger batches until a stored run is accepted or refuted, or give up."""
        for factor in range(1, self.settings.extra_rounds + 1):
            if self.accepted(run):
                return
            self.simulate(run.plan, batch * factor)
            if not self.accepted(run) and run.doubt >= self.settings.refute_confidence:
                self.stored.remove(run)
                return
