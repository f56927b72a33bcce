"""How hard the final check will be, so that a search can leave the right margin."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.problem import TOLERANCE, Clause, Problem
from simopt_cli.core.statistics import wilson, z_score
from simopt_cli.core.tally import Tally
from simopt_cli.core.verdict import certainties, requirements

# A plan is proposed if it should pass with this many standard errors to spare.
SPARE = 1.3


class Bar(NamedTuple):
    replications: int
    error_rate: float

    def needed(self, problem: Problem, sample: float, spare: float = SPARE) -> Floats:
        """The probabilities that a sample of some size must show."""
        to_pass = wilson(requirements(problem), self.replications, z_score(self.error_rate))
        to_show = wilson(np.minimum(to_pass, 1), 1 / (1 / self.replications + 1 / sample), spare)
        return np.where(certainties(problem), 1.0, to_show)

    def deviations(self, sample: float, spare: float = SPARE) -> float:
        """The margin that a sample must show on a mean, in standard deviations of one value."""
        to_pass = z_score(self.error_rate) / math.sqrt(self.replications)
        return to_pass + spare * math.sqrt(1 / self.replications + 1 / sample)

    def should_pass(
        self, problem: Problem, tally: Tally, clauses: Iterable[Clause], spare: float = SPARE
    ) -> bool:
        errors = self.deviations(tally.count, spare) * math.sqrt(tally.count)
        return bool((tally.probability >= self.needed(problem, tally.count, spare)).all()) and all(
            clause.margin - errors * clause.error >= -TOLERANCE * clause.scale for clause in clauses
        )
