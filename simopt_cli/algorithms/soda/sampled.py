"""The problem on a fixed sample of draws, as a task for the solvers."""

import numpy as np
from scipy.sparse import csr_array, vstack

from simopt_cli.algorithms.soda.smoothing import Smoothing
from simopt_cli.core.arrays import Bools, Floats
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.expressions.program import Outputs, Program
from simopt_cli.core.streams import BLOCK
from simopt_cli.kinds.steady.solver.task import Values

# Log odds are solved to about two parts in a thousand, which the tolerance makes of this scale.
_ODDS_SCALE = 2e7
# A task for one thread is about this many operations.
_CHUNK_OPERATIONS = 2**20
_RAREST = 1e-12


def log_odds(probability: Floats) -> Floats:
    return np.log(np.maximum(probability, 1e-300) / np.maximum(1 - probability, _RAREST))


class Sampled:
    """Minimize the sample's mean, while each smoothed probability reaches its target.

    Constraints are stated in log odds. Those keep a slope however badly a plan fails, where the
    probability itself is flat at 0 and would let a solver run off.
    """

    def __init__(
        self, smoothing: Smoothing, evaluator: Evaluator, bank: Floats, count: int, targets: Floats
    ) -> None:
        self._smoothing, self._evaluator, self._bank = smoothing, evaluator, bank
        self.count = min(count, len(bank) * BLOCK)
        self.targets = targets
        # If so, the objective is the shortfall of the odds, and only exact constraints remain.
        self.best_effort = False
        self.decisions, self.smooth = smoothing.exact.decisions, smoothing.smooth
        self._exact, self._sharpness = smoothing.exact, np.empty(0)
        step = max(_CHUNK_OPERATIONS // (smoothing.values.length + 1), 1)
        step = max(min(step // BLOCK, self.count // (4 * BLOCK)), 1) * BLOCK
        self._chunks = [range(at, min(at + step, self.count)) for at in range(0, self.count, step)]

    @property
    def equality(self) -> Bools:
        own = np.zeros(0 if self.best_effort else len(self.targets), bool)
        return np.concatenate([self._exact.equality, own])

    def focus(self, plan: Floats, width: float) -> None:
        """Fit the smoothing to the spreads under a plan. Call this before solving."""
        count = min(self.count, 2 * BLOCK)
        self._evaluator.ensure_room(count)
        self._evaluator.charge(1, count)
        self._exact = self._smoothing.exact.branch_near(plan)
        self._sharpness = self._smoothing.sharpness(plan, self._bank, count, width)

    def odds(self, plan: Floats) -> Floats:
        return log_odds(self._means(plan)[1:])

    def values(self, plan: Floats) -> Values:
        exact, means = self._exact.values(plan), self._means(plan)
        objective, margins = means[0], log_odds(means[1:]) - self.targets
        if self.best_effort:
            objective, margins = np.logaddexp(0, -margins).sum(), margins[:0]
        return Values(
            np.inf if np.isnan(means).any() else objective + exact.objective,
            np.concatenate([exact.margins, margins]),
            np.concatenate([exact.scales, np.full(len(margins), _ODDS_SCALE)]),
        )

    def slopes(self, plan: Floats) -> csr_array:
        program = self._smoothing.slopes
        parts, weights = self._run(program, plan, slopes=True)
        means = np.nan_to_num(weights @ np.array([part.mean for part in parts]))
        slopes = np.zeros((len(means), len(plan)))
        slopes[program.sparsity] = weights @ np.array([part.slopes for part in parts])
        for k in self._smoothing.jumpy:
            slopes[:, k] = self._difference(plan, k)

        success = means[1:, None]
        slopes[1:] /= np.maximum(success, 1e-300) * np.maximum(1 - success, _RAREST)
        own, odds = np.split(np.nan_to_num(slopes), [1])
        if self.best_effort:
            short = np.exp(-np.logaddexp(0, log_odds(means[1:]) - self.targets))
            own, odds = -(short @ odds)[None], odds[:0]
        # A slope of exactly 0 is kept: that constraint is far from binding, not out of reach.
        sampled = [csr_array(np.where(rows == 0, 1e-300, rows)) for rows in (own, odds)]
        return csr_array(vstack([sampled[0], self._exact.slopes(plan)[1:], sampled[1]]))

    def _difference(self, plan: Floats, k: int) -> Floats:
        low, high = self.decisions.low[k], self.decisions.high[k]
        noise = self._smoothing.problem.plant.noises[k]
        step = (noise.quantile(0.6) - noise.quantile(0.4)) / 2 or 0.005 * (high - low) or 1.0
        shift = step * (np.arange(len(plan)) == k)
        return (self._means(plan + shift) - self._means(plan - shift)) / (2 * step)

    def _means(self, plan: Floats) -> Floats:
        """Of the objective and the smoothed successes. All are NaN if any value is."""
        parts, weights = self._run(self._smoothing.values, plan, slopes=False)
        failed = any(part.failure is not None for part in parts)
        means: Floats = (
            weights @ np.array([part.mean[:-1] for part in parts]) * (np.nan if failed else 1)
        )
        return means

    def _run(self, program: Program, plan: Floats, slopes: bool) -> tuple[list[Outputs], Floats]:
        given = np.concatenate([plan, self._sharpness])
        self._evaluator.ensure_room(self.count)
        self._evaluator.charge(1, self.count)
        parts = self._evaluator.map(
            lambda chunk: program.run(given, self._bank, chunk, slopes=slopes), self._chunks
        )
        return parts, np.array([len(chunk) for chunk in self._chunks]) / self.count
