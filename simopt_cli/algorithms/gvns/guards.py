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
# hold with every time this much further from its mean. The larger factors give fallbacks.
_STRETCHES = (1.4, 1.9, 2.8)
_RUNG = 1e-4  # the relative margin that each of them counts as
_CALMER, _MOST_TIED = np.linspace(0.2, 0.975, 32), 1000


def make_safe(judge: Judge, cooling: Cooling) -> None:
    evaluator, problem = judge.evaluator, judge.problem
    count = max(min(2 * evaluator.bar.replications, _WORK // judge.work, _MOST_DRAWS), 200)
    if len(evaluator.required):
        count = max(count, min(math.ceil(30 / (1 - evaluator.required.max() + 1e-6)), _MOST_DRAWS))
    stretches = list(_STRETCHES)
    for attempt in range(_ATTEMPTS):
        seeds = judge.seeds(max(int(min(count, evaluator.budget_left / 4)), 2))
        plan = cooling.chains.best.plan
        values = judge.run(plan, seeds)
        tally = problem.tally(values)
        clauses = problem.clauses(NO_DECISIONS, tally)
        tightened = _tighten(judge, plan, seeds, values)
        passes = not tightened and evaluator.bar.should_pass(problem, tally, clauses)
        while (
            stretches and not _guard_strained(judge, plan, seeds, values, stretches[0]) and passes
        ):
            stretches.pop(0)
        rung = len(_STRETCHES) - len(stretches)
        if attempt == 0:  # Earlier offers rest on fewer draws.
            evaluator.shortlist.clear()
        figures = evaluator.objective(tally), tally.probability, clauses
        evaluator.offer(
            problem.keys.encode(plan),
            *figures,
            accepted=passes and rung > 0,
            reserves=[_RUNG * rung],
        )
        if passes and not stretches:
            return
        cooling.chains.gather(2)
        cooling.quench(_MENDING, 0.2, offer=False)


def _without_slack(judge: Judge, values: Floats) -> list[int]:
    checks = judge.problem.checks
    assert checks
    each = checks.each_margin(NO_DECISIONS, values.T)[: checks.clause_count]
    return np.flatnonzero(each.max(axis=1, initial=-np.inf) == 0).tolist()


def _guard_strained(
    judge: Judge, plan: Records, seeds: Seeds, values: Floats, stretch: float
) -> bool:
    """Returns whether any rule without slack fails under that stretch."""
    assert judge.problem.checks
    if not (rules := _without_slack(judge, values)):
        return False
    each = judge.problem.checks.each_margin(NO_DECISIONS, judge.run(plan, seeds, stretch).T)
    failing = [k for k in rules if each[k].min() < 0]
    for k in failing:
        judge.guard(k, _nth_worst(judge, plan, k, seeds, each[k], 0, stretch), stretch)
    return bool(failing)


def _tighten(judge: Judge, plan: Records, seeds: Seeds, values: Floats) -> bool:
    """Returns whether any rule with slack needed it."""
    checks, bar = judge.problem.checks, judge.evaluator.bar
    assert checks
    count, aim = checks.clause_count, bar.needed(judge.problem, len(seeds), spare=2)
    each = checks.each_margin(NO_DECISIONS, values.T)
    passing = checks.safe_margins(NO_DECISIONS, values.T, bar.deviations(len(seeds)), aim).margins
    short = np.flatnonzero(passing < -1e-9 * judge.rules["scale"]).tolist()
    short = sorted(set(short) - set(_without_slack(judge, values)))
    for k in short:
        if k < count:
            judge.rules["reserve"][k] += -passing[k] + each[k].std() / math.sqrt(len(seeds))
        else:
            allowed = int(0.8 * (1 - min(aim[k - count], 1)) * len(seeds))
            judge.guard(k, _nth_worst(judge, plan, k, seeds, each[k], allowed, 1), 1)
    return bool(short)


def _nth_worst(
    judge: Judge, plan: Records, rule: int, seeds: Seeds, margins: Floats, n: int, stretch: float
) -> np.uint64:
    """A count of late items makes many runs equal. The worse of them fail with less noise too."""
    assert judge.problem.checks
    margin = np.sort(margins)[n]
    tied, above = seeds[margins == margin], int((margins < margin).sum())
    some, failures = tied[:_MOST_TIED], 0
    if len(tied) == 1 or margin >= 0:
        return np.uint64(tied[0])
    for calmer in _CALMER:
        values = judge.run(plan, some, calmer * stretch)
        failures += judge.problem.checks.each_margin(NO_DECISIONS, values.T)[rule] < 0
    return np.uint64(
        some[np.argsort(-failures, kind="stable")[(n - above) * len(some) // len(tied)]]
    )
