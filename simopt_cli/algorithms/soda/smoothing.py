"""Chance constraints made smooth, so that a solver can follow their probabilities."""

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.expressions.conditions import (
    Comparison,
    Condition,
    Junction,
    clauses,
    conjuncts,
    fold,
    holds,
    one_sided,
)
from simopt_cli.core.expressions.graph import Node, ancestry
from simopt_cli.core.expressions.operations import Op
from simopt_cli.core.expressions.program import Program
from simopt_cli.kinds.steady.problem import SteadyProblem
from simopt_cli.kinds.steady.twin import Twin, goal

_DEEP = -60.0


class Smoothing:
    """The programs of the sampled problem. Their given inputs are the plan and the sharpness.

    Each noisy comparison counts as a logistic step of its margin, and a constraint as the product
    of its steps. A comparison without noise is left to the twin, where it is exact.
    """

    def __init__(self, problem: SteadyProblem) -> None:
        plant, graph = problem.plant, problem.plant.graph
        self.problem = problem
        self.uncertain = [c for c, chance in enumerate(problem.chances) if not chance.certain]
        exact: list[Condition] = []
        sharpness: dict[Comparison, Node] = {}
        successes = []

        def log_step(comparison: Comparison) -> Node:
            sharpness[comparison] = graph.input(random=False)
            return (one_sided(comparison) * sharpness[comparison]).then(Op.LOG_SIGMOID)

        for rule in plant.chances:
            parts = conjuncts(rule.noisy)
            exact += [part for part in parts if not holds(part).random]
            if noisy := [part for part in parts if holds(part).random]:
                successes.append(_success(fold(Junction(True, noisy), log_step, Op.ADD, Op.MAX)))

        self.exact = Twin(problem, only=exact)
        objective, alive = goal(problem, noisy=True)
        given, outputs = [*plant.settings, *sharpness.values()], [objective, *successes]
        self.values = Program([*outputs, alive], given, problem.drawn)
        self.slopes = Program(outputs, given, problem.drawn, len(plant.settings))
        self._margins = Program([one_sided(c) for c in sharpness], plant.settings, problem.drawn)

        # Slopes of single replications miss a jump that noise moves across.
        jumps = set(ancestry(n for n in ancestry(outputs) if n in graph.jumps and n.random))
        self.jumpy = [k for k, setting in enumerate(plant.settings) if setting in jumps]
        self.smooth = self.exact.smooth and not any(
            node in graph.jumps and node.constant is None and not node.random
            for node in ancestry(outputs)
        )

    def sharpness(self, plan: Floats, draws: Floats, count: int, width: float) -> Floats:
        """For steps of some width in standard deviations, and wider where a plan is far outside."""
        margins = self._margins.run(plan, draws, range(count))
        mean, sd = np.nan_to_num([margins.mean, np.sqrt(margins.squares / count)])
        widths = np.maximum(width * sd, np.maximum(-mean / 30, 1e-6 * np.abs(mean)))
        return 1 / np.where(widths > 0, widths, 1.0)


def _success(log: Node) -> Node:
    """`exp(log)`, but falling ever more slowly far down, so that it never rounds to a flat 0."""
    depth = (log / _DEEP).then(Op.MAX, 1)
    return (log.then(Op.MAX, _DEEP) - depth.then(Op.LOG) * 20).then(Op.EXP)


def tightening_units(problem: SteadyProblem, plan: Floats, draws: Floats, count: int) -> Floats:
    """For each comparison that the twin can tighten, what a rise of its level by 1 means.

    For a demand that is its own size. Any other gets five standard deviations of its margin.
    """
    plant, nodes = problem.plant, {}
    units: list[float] = []
    for rule in plant.chances:
        twin, noisy = clauses(rule.twin), clauses(rule.noisy)
        for k in range(len(twin)):
            if not rule.demanded:
                nodes[len(units)] = noisy[min(k, len(noisy) - 1)].margin
            units.append(1.0)
    spreads = Program(list(nodes.values()), plant.settings, problem.drawn).run(
        plan, draws, range(count)
    )
    found = np.array(units)
    found[list(nodes)] = 5 * np.nan_to_num(np.sqrt(spreads.squares / count))
    return found
