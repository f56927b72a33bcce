"""Constraints on decisions alone, which a search can meet before it simulates."""

from collections.abc import Callable, Sequence

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.expressions.conditions import Comparison, sides
from simopt_cli.core.expressions.graph import Node
from simopt_cli.core.expressions.program import Program


def known_margins(
    comparisons: Sequence[Comparison], decisions: Sequence[Node]
) -> Callable[[Floats], tuple[Floats, Floats]] | None:
    """See `Problem.known_margins`. What has no value comes out as NaN."""
    if not comparisons or not decisions:
        return None
    one_sided = [side for comparison in comparisons for side in sides(comparison)]
    program = Program([node for c in one_sided for node in (c.margin, c.scale)], [], decisions)

    def margins(plans: Floats) -> tuple[Floats, Floats]:
        columns = np.ascontiguousarray(plans.T)[None]
        kept = program.run(np.zeros(0), columns, range(len(plans)), keep=True).kept
        return kept[::2].T, kept[1::2].T

    return margins
