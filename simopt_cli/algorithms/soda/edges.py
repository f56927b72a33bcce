"""Keeps settings away from where rare draws would leave an expression without a value.

A sample shows such an edge only as far out as its own draws reach, and the final check reaches
further. So plans are tried on draws that are more extreme still.
"""

import itertools

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.decisions import Decisions
from simopt_cli.core.distributions import Normal
from simopt_cli.core.expressions.graph import Node, ancestry
from simopt_cli.core.expressions.program import Program
from simopt_cli.core.streams import BLOCK
from simopt_cli.kinds.steady.problem import SteadyProblem

# Each source in turn goes this far out. All normal ones together are stretched by this factor.
_TAIL, _STRETCH = 1e-9, 1.5
_BLOCKS = 8


class Edges:
    def __init__(self, problem: SteadyProblem, bank: Floats) -> None:
        self._problem, sources = problem, [source.distribution for source in problem.plant.sources]
        means = np.array([source.expectation for source in sources])[:, None]
        ends = np.array([[source.quantile(p) for p in (_TAIL, 1 - _TAIL)] for source in sources])
        alone = np.repeat(means, 2 * len(sources), axis=1)
        alone[np.arange(alone.shape[1]) // 2, np.arange(alone.shape[1])] = ends.ravel()
        stretch = np.array([_STRETCH if isinstance(source, Normal) else 1 for source in sources])
        together = means + stretch[:, None] * (np.hstack(list(bank[:_BLOCKS])) - means)
        self._draws = np.hstack([alone, together[:, : _BLOCKS * BLOCK]])[None]

    def narrow(self, decisions: Decisions, plan: Floats) -> Decisions | None:
        """Tighter bounds that clear one edge, or None if the plan is near none that they could."""
        problem, everything = self._problem, range(self._draws.shape[2])
        failure = problem.program.run(plan, self._draws, everything).failure
        if failure is None:
            return None
        node = problem.program.explain(plan, self._draws, failure)[0]
        return self._clear(node, decisions, plan)

    def _clear(self, node: Node, decisions: Decisions, plan: Floats) -> Decisions | None:
        """Find the shortest move of one setting after which a node always has a value."""
        settings, involved = self._problem.plant.settings, set(ancestry([node]))
        program = Program([node], settings, self._problem.drawn)
        axes = [k for k, setting in enumerate(settings) if setting in involved]
        for share, k, sign in itertools.product(np.geomspace(1e-3, 1, 50), axes[:20], (1, -1)):
            moved = plan.copy()
            moved[k] += sign * share * (decisions.high[k] - decisions.low[k])
            moved = decisions.nearest(moved)
            if program.run(moved, self._draws, range(self._draws.shape[2])).failure is None:
                low, high = (moved[k], np.inf) if sign > 0 else (-np.inf, moved[k])
                return decisions.within(k, low, high)
        return None
