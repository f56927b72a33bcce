"""A line model behind the problem protocol."""

import math
from collections.abc import Iterator

import numpy as np

from simopt_cli.core import variates
from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.core.decisions import Decisions
from simopt_cli.core.expressions.metric_checks import MetricChecks, run_on_metrics
from simopt_cli.core.expressions.program import Program
from simopt_cli.core.lanes import WIDTH
from simopt_cli.core.named_plans import NamedPlans
from simopt_cli.core.problem import Clause, Limit, NamedPlan
from simopt_cli.core.streams import Streams
from simopt_cli.core.table import Table
from simopt_cli.core.tally import Observations, Tally
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.details import Details, shares_of
from simopt_cli.kinds.line.layout import Layout
from simopt_cli.kinds.line.names import METRICS, SHARES
from simopt_cli.kinds.line.review import most_parts
from simopt_cli.kinds.line.schema import LineModel
from simopt_cli.kinds.line.simulator import Simulator

_NO_OUTPUT = Clause("output", value=0.0, limit=0.0, margin=-1.0, scale=1.0)
# Beyond this size, a full tile of replications would keep an interrupt waiting.
_LARGEST_IN_TILES = 10**6
_THROUGHPUT = METRICS.index("throughput")


class LineProblem:
    """A plan is the value of each decision. A replication's draws are one seed."""

    def __init__(self, model: LineModel) -> None:
        self.model, self.objectives, self.noisy = model, model.objectives, model.noisy
        self.decisions = Decisions.of(list(model.ranges.values()))
        self.plans = NamedPlans(list(model.ranges), self.decisions)
        self.metrics = (*model.measured, *model.metrics)
        self.layout = Layout(model)
        self.simulator = simulator = Simulator(self.layout, most_parts(model), self.noisy)
        self.size = math.ceil(simulator.cost(exact=True, shared=False))
        self.shared_size = simulator.cost(exact=False, shared=True)
        in_tiles = simulator.recurs(exact=False) and self.size <= _LARGEST_IN_TILES
        self.grain = WIDTH if in_tiles else 1

        self.checks = MetricChecks(model.rules) if model.constraints else None
        self.chances = self.checks.chances if self.checks else []
        self.known_margins = self.checks.known_margins if self.checks else None
        self.uncertain = self.noisy and model.rules.uncertain
        derived = model.derived
        inputs = list(derived.decisions.values()), list(derived.metrics.values())
        self._derive = Program(derived.outputs, *inputs) if derived.outputs else None
        places = {name: s for s, name in enumerate(model.line)}
        asked = (name.rpartition(".") for name in model.measured[len(METRICS) :])
        self._shares = [(places[station], SHARES.index(share)) for station, _, share in asked]
        window = model.horizon - model.warm_up
        self._per = np.array([[1], [window], [window * len(places)], [window], [1], [1]])

    def draw(self, streams: Streams, blocks: range, exact: bool) -> Reals:
        return variates.seeds(streams, blocks)

    def simulate(
        self, plan: Floats, draws: Reals, replications: range, observe: bool = False
    ) -> Tally:
        seeds = variates.seeds_of(draws, replications)
        sums = self.simulator.run(plan, seeds, observe, shares=observe or bool(self._shares))
        values, left = self._values(plan, sums), sums[:, at.LEFT]
        observations = None
        if observe:
            totals = {"sums": sums.sum(axis=0), "empty": (left == 0).sum(keepdims=True)}
            observations = Observations(totals, {"plan": plan})
        tally = Tally.of(values, observations)
        return self.checks.extend(tally, plan, values) if self.checks else tally

    def _values(self, plan: Floats, sums: Floats) -> Floats:
        """By metric and replication. The first sums are in the order of the metrics."""
        values: Floats = sums[:, : len(METRICS)].T / self._per
        left = sums[:, at.LEFT]
        values[0] = np.where(left, values[0] / np.maximum(left, 1), self.model.horizon)
        if self._shares:
            shares = shares_of(self.layout.under(plan), sums)
            values = np.vstack([values, *(shares[:, s, share] for s, share in self._shares)])
        if self._derive:
            outputs = run_on_metrics(self._derive, self.model.derived, plan, values, keep=True)
            values = np.vstack([values, outputs.kept])
        return values

    def clauses(self, plan: Floats, tally: Tally) -> list[Clause]:
        own = self.checks.clauses(plan, tally) if self.checks else []
        return own if tally.mean[_THROUGHPUT] else [*own, _NO_OUTPUT]

    def details(self, plan: Floats, tally: Tally) -> dict[str, Table]:
        details = Details(self.model, self.layout, tally)
        return {"stations": details.stations(), "parts": details.parts()}

    def overview(self, plan: Floats, tally: Tally) -> Table:
        return self.plans.to_table(plan, tally)

    def digests(self, plan: Floats, tally: Tally, brief: bool) -> dict[str, Table]:
        table = Details(self.model, self.layout, tally).stations()
        return {} if brief else {"stations": Table(table.columns[:6], [r[:6] for r in table.rows])}

    def notes(self, tally: Tally) -> Iterator[str]:
        return Details(self.model, self.layout, tally).notes()

    def obvious_plan(self, limit: Limit) -> NamedPlan:
        described = "the middle of each range" if self.model.ranges else ""
        return NamedPlan(self.safe_plan(), described)

    def safe_plan(self) -> Floats:
        return self.decisions.middle
