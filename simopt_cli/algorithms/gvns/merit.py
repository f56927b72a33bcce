"""What a plan is worth, inside a kernel: its objective, and how far it is from its constraints."""

import math
from typing import NamedTuple

from simopt_cli.core.arrays import Floats, Ints, Records, record
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.expressions.machine import Code, output_or, run_once
from simopt_cli.kinds.shop import kernel as shop_kernel
from simopt_cli.kinds.shop.layout import Shop

# A constraint's margin should reach `reserve`: at the means, or for a `chance` in all but a share
# of `misses` of the sample. A shortfall counts in units of its `scale`.
RULE = record(indices="chance", floats="reserve misses scale")
OBJECTIVE, VIOLATION, RUNS = range(3)
_HOPELESS = -1e9


class Goal(NamedTuple):
    """One thread's. The rows of `times` are a sample, and then runs that each guard one rule."""

    metric: int
    sign: float
    rules: Records
    code: Code
    times: Ints
    guarded: Ints  # the rule of each guard

    values: Floats  # for the code
    metrics: Floats  # [run, metric]
    margins: Floats  # [rule, run]


@kernel
def judge(
    shop: Shop, goal: Goal, plan: Records, rival: Floats, beyond: float, verdict: Floats
) -> bool:
    """Fill in a verdict, unless the objective is clearly more than `beyond` above a rival's.

    `rival` holds that plan's metrics, run by run. Most moves are bad, and a few runs show it.
    """
    size = len(goal.times) - len(goal.guarded)
    total = excess = squares = 0.0
    for r in range(len(goal.times)):
        shop_kernel.simulate(shop, plan, goal.times[r], goal.metrics[r])
        verdict[RUNS] = count = r + 1
        if r < size:
            total += goal.sign * goal.metrics[r, goal.metric]
            worse = goal.sign * (goal.metrics[r, goal.metric] - rival[r, goal.metric])
            excess, squares = excess + worse, squares + worse * worse
            error = math.sqrt(max(squares - excess * excess / count, 0.0) / (count * max(r, 1)))
            if 1 < count < size and excess / count - (1.5 + 3 / r) * error > beyond:
                return False
    verdict[OBJECTIVE] = total / size
    verdict[VIOLATION] = _violation(goal, size) if len(goal.rules) else 0.0
    return True


@inlined
def _violation(goal: Goal, size: int) -> float:
    violation = 0.0
    for r in range(len(goal.times) + 1):
        for k in range(goal.metrics.shape[1]):
            goal.values[k] = goal.metrics[r, k] if r < len(goal.times) else _mean(goal, k, size)
        run_once(goal.code, goal.values)
        for k in range(len(goal.rules)):
            rule = goal.rules[k]
            margin = output_or(goal.code, goal.values, k, _HOPELESS * rule.scale) / rule.scale
            if r < size:
                goal.margins[k, r] = margin
            elif r < len(goal.times):
                violation += _short(margin) if goal.guarded[r - size] == k else 0.0
            elif rule.chance:
                violation += _beyond_misses(goal.margins[k, :size], _allowed(rule.misses, size))
            else:
                violation += _short(margin - rule.reserve / rule.scale)
    return violation


@inlined
def _mean(goal: Goal, k: int, size: int) -> float:
    total = 0.0
    for r in range(size):
        total += goal.metrics[r, k]
    return total / size


@inlined
def _allowed(share: float, size: int) -> int:
    """The misses that a plan at the limit may well have. Guards then close in from this side."""
    return min(int(share * size + 2 * math.sqrt(share * (1 - share) * size) + 0.5), size - 1)


@inlined
def _short(margin: float) -> float:
    return -margin if margin < -1e-9 else 0.0


@inlined
def _beyond_misses(margins: Floats, allowed: int) -> float:
    """The shortfall of the worst run that is not allowed to miss."""
    least = 0.0
    for _ in range(allowed + 1):
        worst = 0
        for r in range(len(margins)):
            worst = r if margins[r] < margins[worst] else worst
        least, margins[worst] = margins[worst], math.inf
        if least >= 0:
            break
    return _short(least)
