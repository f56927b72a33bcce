"""The model's own constraints, as the polish sees them: linear in the slots, near the plan.

Each has a load like a demand's, which is 1 for a plan that is just safe enough, and is priced in
the same way.
"""

from typing import NamedTuple

import numpy as np

from simopt_cli.algorithms.ihos.polish.merit import Penalty, charge
from simopt_cli.algorithms.ihos.polish.slots import Slots, machine_total, tabulate
from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.core.compiled import inlined
from simopt_cli.core.lanes import WIDTH
from simopt_cli.kinds.flow.problem import FlowProblem

# A load rises by 1 for this share of what the constraint's terms add up to.
_LOAD_SHARE = 0.05


class Caps(NamedTuple):
    """What each slot adds to each load."""

    running: Floats  # [cap, table, step]
    startup: Floats  # [cap, machine]
    holding: Floats  # [cap, stock]
    penalty: Penalty  # by [cap, 0]
    change: Floats  # [cap]: what the move on trial would add


class CapMeter:
    """Measures the caps. It holds a table for each metric that any of them mentions."""

    def __init__(self, problem: FlowProblem, deviations: float, aim: Floats) -> None:
        self._problem, self._deviations, self._aim = problem, deviations, aim
        self.count = (
            problem.checks.clause_count + len(problem.checks.chances) if problem.checks else 0
        )
        self._tables: dict[int, tuple[Slots, Floats]] = {}

    def measure(self, plan: Floats, draws: Reals, caps: Caps) -> Floats:
        """Fill in the caps near a plan, and return their loads."""
        problem, checks, flat = self._problem, self._problem.checks, plan.ravel()
        assert checks is not None
        totals, values = (
            problem.totals(flat),
            problem.metric_values(flat, draws, len(draws) * WIDTH),
        )
        margins, *slopes = checks.safe_margins(totals, values, self._deviations, self._aim)
        sizes = np.abs(slopes[0]) @ np.abs(values).mean(axis=1) + np.abs(slopes[1]) @ totals
        units = _LOAD_SHARE * np.maximum(sizes + np.abs(margins), 1e-12)
        for k, (metrics, decisions) in enumerate(zip(*slopes, strict=True)):
            weights = -np.append(metrics, decisions) / units[k]
            parts = [(weights[j], *self._table(j)) for j in np.flatnonzero(weights).tolist()]
            caps.running[k] = sum(weight * slots.price for weight, slots, _ in parts)
            caps.startup[k] = sum(weight * slots.startup for weight, slots, _ in parts)
            caps.holding[k] = sum(weight * holding for weight, _, holding in parts)
        loads: Floats = 1 - margins / units
        return loads

    def _table(self, term: int) -> tuple[Slots, Floats]:
        problem, metrics = self._problem, len(self._problem.metrics)
        if term not in self._tables:
            weights = np.zeros(metrics + len(problem.floor.machines))
            weights[term] = 1
            prices = problem.ledger.weighted(weights[:metrics], weights[metrics:])
            self._tables[term] = tabulate(problem.floor, prices), prices.holding
        return self._tables[term]


@inlined
def note_change(caps: Caps, slots: Slots, plan: Floats, trial: Floats, m: int) -> None:
    """Add what one machine's changes do to each load."""
    for k in range(len(caps.change)):
        running, startup = caps.running[k], caps.startup[k, m]
        caps.change[k] += machine_total(slots, running, startup, trial, m)
        caps.change[k] -= machine_total(slots, running, startup, plan, m)


@inlined
def price_of_change(caps: Caps) -> float:
    price = 0.0
    for k in range(len(caps.change)):
        load = caps.penalty.load[k, 0]
        price += charge(caps.penalty, k, 0, load + caps.change[k]) - charge(
            caps.penalty, k, 0, load
        )
    return price
