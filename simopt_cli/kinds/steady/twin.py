"""The noise-free twin as a task for the solvers."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from simopt_cli.core.arrays import Floats
from simopt_cli.core.expressions.conditions import (
    Condition,
    alternatives,
    branch,
    clauses,
    relative_margin,
)
from simopt_cli.core.expressions.graph import Node, ancestry
from simopt_cli.core.expressions.operations import Op
from simopt_cli.core.expressions.program import Program
from simopt_cli.kinds.steady.solver.task import Values

if TYPE_CHECKING:
    from simopt_cli.kinds.steady.problem import SteadyProblem


class Twin:
    """The objective and all constraints, with every distribution at its mean.

    Each comparison of a chance constraint can be tightened: a demand's by a share of its need,
    any other by an amount.
    """

    def __init__(
        self,
        problem: "SteadyProblem",
        only: Sequence[Condition] | None = None,
        taken: Sequence[int] | None = None,
    ) -> None:
        """`only` replaces the chance constraints, and leaves out the objective.

        `taken` settles each `or` of the other constraints, which leaves smooth comparisons.
        """
        plant, graph = problem.plant, problem.plant.graph
        self.decisions, self._problem, self._only = plant.decisions, problem, only
        conditions = [*plant.certain.values(), *(only or ())]
        self._forks = [junction for own in conditions for junction in alternatives(own)]
        self._branches: dict[tuple[int, ...], Twin] = {}
        if taken is None:
            rows = [clause for own in conditions for clause in clauses(own)]
        else:
            settled = dict(zip(self._forks, taken, strict=True))
            rows = [comparison for own in conditions for comparison in branch(own, settled)]
        margins, pushes = [row.margin for row in rows], []
        self.owners: list[int] = []  # for each comparison that can be tightened, its constraint
        for c, rule in enumerate(plant.chances if only is None else ()):
            for clause in clauses(rule.twin):
                pushes.append(graph.input(random=False))
                push = pushes[-1] * (clause.small if rule.demanded else 1)
                margins.append(clause.margin if clause.equality else clause.margin - push)
                rows.append(clause)
                self.owners.append(c)
        self.tightening = np.zeros(len(pushes))
        self.equality = np.array([row.equality for row in rows], bool)

        objective, alive = (graph.lift(0),) * 2 if only is not None else goal(problem, noisy=False)
        outputs = [objective, *margins, *(row.scale for row in rows), alive]
        self._values = Program(outputs, [*plant.settings, *pushes])
        self._many = Program(outputs, pushes, plant.settings)
        self._slopes = Program(
            outputs[: 1 + len(rows)], [*plant.settings, *pushes], (), len(plant.settings)
        )
        self.smooth = graph.jumps.isdisjoint(
            n for n in ancestry(outputs[: 1 + len(rows)]) if n.constant is None
        )

    def branches(self, rng: np.random.Generator, most: int) -> list["Twin"]:
        """One twin for each way to settle the `or`s, or for some ways if there are more."""
        ways = [range(len(fork.parts)) for fork in self._forks]
        if math.prod(map(len, ways)) <= most:
            return [self._branch(taken) for taken in itertools.product(*ways) if taken]
        return [self._branch(tuple(int(rng.choice(way)) for way in ways)) for _ in range(most)]

    def branch_near(self, plan: Floats) -> "Twin":
        """With each `or` settled for the part that a plan is best at."""
        if not self._forks:
            return self
        nodes = [relative_margin(part) for fork in self._forks for part in fork.parts]
        margins = np.nan_to_num(Program(nodes, self._problem.plant.settings).run(plan).mean, nan=-9)
        groups = np.split(margins, np.cumsum([len(fork.parts) for fork in self._forks])[:-1])
        return self._branch(tuple(int(group.argmax()) for group in groups))

    def _branch(self, taken: tuple[int, ...]) -> "Twin":
        if taken not in self._branches:
            self._branches[taken] = Twin(self._problem, self._only, taken)
        self._branches[taken].tightening = self.tightening
        return self._branches[taken]

    def values(self, plan: Floats) -> Values:
        outputs = self._values.run(np.concatenate([plan, self.tightening]))
        margins, scales = outputs.mean[1:-1].reshape(2, -1)
        return Values(outputs.mean[0] if outputs.failure is None else np.inf, margins, scales)

    def values_of_many(self, plans: Floats) -> tuple[Floats, Floats, Floats]:
        """Objectives, margins and scales, for plans in columns. NaN marks a plan without them."""
        columns = np.ascontiguousarray(plans)[None]
        kept = self._many.run(self.tightening, columns, range(plans.shape[1]), keep=True).kept
        margins, scales = kept[1:-1].reshape(2, -1, plans.shape[1])
        return np.where(np.isnan(kept).any(axis=0), np.nan, kept[0]), margins, scales

    def slopes(self, plan: Floats) -> csr_array:
        slopes = self._slopes.run(np.concatenate([plan, self.tightening]), slopes=True).slopes
        shape = (1 + len(self.equality), len(plan))
        return csr_array((np.nan_to_num(slopes), self._slopes.sparsity), shape)


def goal(problem: "SteadyProblem", noisy: bool) -> tuple[Node, Node]:
    """What to minimize, and a node that is NaN if any metric is, since such a plan must not win."""
    plant, objective = problem.plant, problem.objectives[0]
    values = (plant.noisy if noisy else plant.twin).values
    totals = (values[symbol] for symbol in plant.metrics.values() if not symbol.scope)
    return values[plant.metrics[objective.metric]] * objective.sign, plant.graph.combine(
        Op.MAX, totals
    )
