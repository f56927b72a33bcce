"""Makes a plan safe enough for the final check, where times are random and there are constraints.

A search's sample is too small to see rare failures. So the plan runs on many fresh draws, and each
rule that it fails is tightened: one on means by a reserve, and a chance by a guard, which is the
failing run that lies just where the required share of runs ends. Then the search mends the plan.
"""

import math

import numpy as np

from simopt_cli.algorithms.gvns.cooling import Cooling
from simopt_cli.algorithms.gvns.judge import Judge
from simopt_cli.core.arrays import Floats, Records, Seeds
from simopt_cli.core.expressions.metric_checks import NO_DECISIONS

_ATTEMPTS, _MOST_DRAWS = 12, 10**5
# The most work for the draws of one attempt, and the part of the search's work for mending.
_WORK, _MENDING = 5 * 10**7, 0.06
# A rule such as `complete` has no margin to keep, and one failure in any run breaks it. It must
# hold with every time this much further from its mean.
_STRETCH = 1.4
_CALMER, _MOST_TIED = np.linspace(0.2, 0.975, 32), 1000


def make_safe(judge: Judge, cooling: Cooling) -> None:
    evaluator, problem = judge.evaluator, judge.problem
    count = max(min(2 * evaluator.bar.replications, _WORK // judge.work, _MOST_DRAWS), 200)
    if len(evaluator.required):
        count = max(count, min(math.ceil(30 / (1 - evaluator.required.max() + 1e-6)), _MOST_DRAWS))
    for attempt in range(_ATTEMPTS):
        seeds = judge.seeds(max(int(min(count, evaluator.budget_left / 4)), 2))
        plan = cooling.chains.best.plan
        values = judge.run(plan, seeds)
        tally = problem.tally(values)
        safe = not _tighten(judge, cooling, seeds, values)
        passes = evaluator.bar.should_pass(problem, tally, problem.clauses(NO_DECISIONS, tally))
        if attempt == 0:  # Earlier offers rest on fewer draws.
            evaluator.shortlist.clear()
        evaluator.offer_tally(problem.keys.encode(plan), tally, safe and passes)
        if safe and passes:
            return
        cooling.chains.gather(2)
        cooling.quench(_MENDING, 0.2, offer=False)


def _tighten(judge: Judge, cooling: Cooling, seeds: Seeds, values: Floats) -> bool:
    """Returns whether any rule needed it."""
    checks, bar, best = judge.problem.checks, judge.evaluator.bar, cooling.chains.best
    assert checks
    count, tightened = checks.clause_count, False
    aim = bar.needed(judge.problem, len(seeds), spare=2)
    each = checks.each_margin(NO_DECISIONS, values.T)
    passing = checks.safe_margins(NO_DECISIONS, values.T, bar.deviations(len(seeds)), aim).margins
    without_slack = np.flatnonzero(each[:count].max(axis=1, initial=-np.inf) == 0).tolist()
    if without_slack:
        strained = checks.each_margin(NO_DECISIONS, judge.run(best.plan, seeds, _STRETCH).T)
    for k, margins in enumerate(each):
        if k in without_slack:
            if strained[k].min() < 0:
                judge.guard(k, seeds[strained[k].argmin()], _STRETCH)
                tightened = True
        elif passing[k] < -1e-9 * judge.rules["scale"][k]:
            tightened = True
            if k < count:
                judge.rules["reserve"][k] += -passing[k] + margins.std() / math.sqrt(len(seeds))
            else:
                allowed = int(0.8 * (1 - min(aim[k - count], 1)) * len(seeds))
                judge.guard(k, _nth_worst(judge, best.plan, k, seeds, margins, allowed), 1)
    return tightened


def _nth_worst(
    judge: Judge, plan: Records, rule: int, seeds: Seeds, margins: Floats, n: int
) -> np.uint64:
    """A count of late items makes many runs equal. The worse of them fail with less noise too."""
    assert judge.problem.checks
    margin = np.sort(margins)[n]
    tied, above = seeds[margins == margin], int((margins < margin).sum())
    some, failures = tied[:_MOST_TIED], 0
    if len(tied) == 1 or margin >= 0:
        return np.uint64(tied[0])
    for stretch in _CALMER:
        values = judge.run(plan, some, stretch)
        failures += judge.problem.checks.each_margin(NO_DECISIONS, values.T)[rule] < 0
    return np.uint64(
        some[np.argsort(-failures, kind="stable")[(n - above) * len(some) // len(tied)]]
    )
