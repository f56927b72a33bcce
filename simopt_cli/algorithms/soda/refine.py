"""Algorithms 5 and 6: spend replications where they decide which candidate is best."""

import numpy as np

from simopt_cli.algorithms.soda.candidates import Candidates
from simopt_cli.core.arrays import Bools, Floats, Ints
from simopt_cli.core.errors import NotFiniteError
from simopt_cli.core.statistics import apportion
from simopt_cli.core.trials import Trial

_TINY = 1e-9


def refine(candidates: Candidates, share: float) -> None:
    """Spend the settings' budget, or a share of the time and budget that are left."""
    evaluator, settings = candidates.evaluator, candidates.settings
    pace = evaluator.pace(share)
    while candidates.runners_up and pace(0) < 0.5:
        candidates.accept_or_reject(candidates.runners_up.pop())

    threshold = settings.budget_threshold if evaluator.problem.noisy else 0
    spent = 0
    while candidates.stored and spent < threshold and (done := pace(spent / threshold)) < 1:
        evaluator.report("refining", done)
        trials, delta = (
            list(candidates.stored),
            int(min(settings.budget_delta, evaluator.budget_left)),
        )
        weights = _wanted(candidates, trials, delta) if settings.allocation == "ocba" else None
        counts = apportion(delta, np.ones(len(trials)) if weights is None else weights)
        for trial, count in zip(trials, counts.tolist(), strict=True):
            try:
                if (
                    count
                    and candidates.decision(candidates.simulate(trial.plan, count)) == "reject"
                ):
                    del candidates.stored[trial]
            except NotFiniteError:
                del candidates.stored[trial]
        spent += delta


def _wanted(candidates: Candidates, trials: list[Trial], delta: int) -> Floats:
    """What each candidate lacks of its share of all replications, the next round's included."""
    evaluator = candidates.evaluator
    metric = evaluator.problem.metrics.index(evaluator.problem.objectives[0].metric)
    counts: Ints = np.array([trial.tally.count for trial in trials])
    # Half a miss and half a hit more keep every spread above 0.
    chance = np.array([(t.tally.met + 0.5) / (t.tally.count + 1) for t in trials])
    shortfalls = (evaluator.required - chance) / np.sqrt(chance * (1 - chance))
    shares = ocba_co(
        costs=np.array([evaluator.objective(trial.tally) for trial in trials]),
        spreads=np.array([trial.tally.sd[metric] for trial in trials]),
        shortfalls=shortfalls.max(axis=1, initial=-1 / _TINY),
        accepted=np.array([candidates.accepted(trial) for trial in trials]),
    )
    lacking: Floats = np.maximum(shares * (counts.sum() + delta) - counts, 0)
    return lacking


def ocba_co(costs: Floats, spreads: Floats, shortfalls: Floats, accepted: Bools) -> Floats:
    """Algorithm 6: each candidate's share of all replications.

    `shortfalls` are `(required − p) / sd` for one replication. The paper has their sign the other
    way, which would call a safe candidate one that falls short.
    """
    best = int(
        np.where(accepted, costs, np.inf).argmin() if accepted.any() else shortfalls.argmin()
    )
    spreads = np.maximum(spreads, _TINY * (1 + np.abs(costs)))
    dearer = (costs - costs[best]) / spreads
    # What sets a candidate apart from the best: that it falls short, or that it costs more.
    by_cost = (shortfalls <= dearer) & (np.arange(len(costs)) != best)
    signals = np.where(by_cost, dearer, shortfalls)
    # One that looks both cheaper and safe enough needs replications to be accepted.
    signals = np.where(by_cost & (dearer < 0), shortfalls, signals)
    shares: Floats = 1 / np.maximum(np.abs(signals), 1e-4) ** 2
    against_others = spreads[best] * np.linalg.norm((shares / spreads)[by_cost])
    shares[best] = max(shares[best], against_others)
    return shares / float(shares.sum())
