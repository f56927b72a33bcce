"""Runs `MetricRules` on what a simulator gives."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.expressions.conditions import fold, holds, one_sided
from simopt_cli.core.expressions.failures import not_finite
from simopt_cli.core.expressions.known import known_margins
from simopt_cli.core.expressions.metric_rules import MetricRules, MetricScope
from simopt_cli.core.expressions.operations import Op
from simopt_cli.core.expressions.program import NO_DRAWS, Outputs, Program
from simopt_cli.core.problem import Chance, Clause
from simopt_cli.core.tally import Tally

NO_DECISIONS = np.zeros(0)


class Tangents(NamedTuple):
    """Every margin to first order: those of the clauses, and then one for each chance."""

    margins: Floats
    along_metrics: Floats  # [margin, metric]
    along_decisions: Floats  # [margin, decision]


class MetricChecks:
    def __init__(self, rules: MetricRules) -> None:
        self._rules = rules
        metrics, decisions = list(rules.metrics.values()), list(rules.decisions.values())
        conditions = [condition for _, condition in rules.chances.values()]
        met = list(map(holds, conditions))
        self.chances = [
            Chance(name, required, "its condition", certain=not node.random)
            for (name, (required, _)), node in zip(rules.chances.items(), met, strict=True)
        ]
        self.linear = rules.linear
        self.clause_count = len(rules.on_means)
        chance_margins = [fold(condition, one_sided, Op.MIN, Op.MAX) for condition in conditions]
        margins = [*(c.margin for _, c in rules.on_means), *chance_margins]
        figures = [n for _, c in rules.on_means for n in (*c.value_and_limit, c.margin, c.scale)]
        self._met = Program(met, decisions, metrics)
        self._each_margin = Program(margins, decisions, metrics)
        self._figures = Program(figures, [*decisions, *metrics])
        self.margins = Program(margins, [*decisions, *metrics])
        known = [c for _, c in rules.on_means if not c.margin.random]
        self.known_margins = known_margins(known, decisions)

    def extend(self, tally: Tally, decisions: Floats, values: Floats) -> Tally:
        """Add to a tally what the constraints need, from `values[metric, replication]`."""
        met = run_on_metrics(self._met, self._rules, decisions, values).mean * tally.count
        centred = values - tally.mean[:, None]
        products = np.einsum("ir,jr->ij", centred, centred)
        return replace(tally, met=np.append(tally.met, met.round().astype(int)), products=products)

    def clauses(self, decisions: Floats, tally: Tally) -> list[Clause]:
        """Standard errors come from the delta method, which is exact for linear constraints."""
        assert tally.products is not None
        figures = run_on_metrics(
            self._figures, self._rules, np.append(decisions, tally.mean)
        ).mean.reshape(-1, 4)
        slopes = self.tangents(decisions, tally.mean).along_metrics[: self.clause_count]
        variances = np.einsum("ki,ij,kj->k", slopes, tally.products, slopes)
        errors = np.sqrt(np.maximum(variances, 0) / (tally.count * max(tally.count - 1, 1)))
        rows = np.column_stack([figures, errors]).tolist()
        return [
            Clause(name, *row) for (name, _), row in zip(self._rules.on_means, rows, strict=True)
        ]

    def tangents(self, decisions: Floats, means: Floats) -> Tangents:
        outputs = self.margins.run(np.append(decisions, means), slopes=True)
        slopes = np.zeros((len(outputs.mean), len(decisions) + len(means)))
        slopes[self.margins.sparsity] = np.nan_to_num(outputs.slopes)
        along_decisions, along_metrics = np.split(slopes, [len(decisions)], axis=1)
        return Tangents(np.nan_to_num(outputs.mean), along_metrics, along_decisions)

    def safe_margins(
        self, decisions: Floats, values: Floats, deviations: float, aim: Floats
    ) -> Tangents:
        """Tangents whose margins are 0 for a plan that is just safe enough.

        A mean keeps some standard deviations in hand, and a chance must hold as often as `aim`.
        """
        tangents, count = self.tangents(decisions, values.mean(axis=1)), self.clause_count
        margins = tangents.margins
        margins[:count] -= deviations * (tangents.along_metrics[:count] @ values).std(axis=1)
        each = self.each_margin(decisions, values)[count:]
        levels = np.clip(1 - aim, 0, 1)
        margins[count:] = [np.quantile(row, p) for row, p in zip(each, levels, strict=True)]
        return tangents

    def each_margin(self, decisions: Floats, values: Floats) -> Floats:
        """By margin and replication, as if each replication's metrics were the means."""
        draws = np.ascontiguousarray(values)[None]
        kept = self._each_margin.run(decisions, draws, range(values.shape[1]), keep=True).kept
        return np.nan_to_num(kept)


def run_on_metrics(
    program: Program,
    scope: MetricScope,
    given: Floats,
    values: Floats | None = None,
    keep: bool = False,
) -> Outputs:
    """On decisions and `values[metric, replication]`, or on decisions and means in one vector."""
    draws = NO_DRAWS if values is None else np.ascontiguousarray(values)[None]
    outputs = program.run(given, draws, range(draws.shape[2]), keep)
    if outputs.failure is not None:
        node, reason = program.explain(given, draws, outputs.failure)
        numbers = given if values is None else np.append(given, values[:, outputs.failure])
        names = [*scope.decisions.items(), *scope.metrics.items()]
        known = {n: (name, x) for (name, n), x in zip(names, numbers.tolist(), strict=True)}
        raise not_finite(node, reason, known, values is not None)
    return outputs
