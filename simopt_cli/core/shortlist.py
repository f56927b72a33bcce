"""The plans that a search proposes, and the order in which the final check tries them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simopt_cli.core.arrays import Floats


@dataclass(frozen=True)
class Candidate:
    """A plan with the search's own estimates, none of which is ever reported as a result."""

    plan: Floats
    objective: float  # signed so that less is better
    surplus: Floats  # each probability less the required one, and each uncertain relative margin
    accepted: bool  # whether the search expects it to pass

    @property
    def slack(self) -> float:
        return float(self.surplus.min(initial=1))

    @property
    def shortfall(self) -> float:
        return float(np.maximum(-self.surplus, 0).sum())

    @property
    def rank(self) -> tuple[bool, float, float]:
        """Accepted plans by objective, then the others by how far they fall short."""
        return not self.accepted, 0.0 if self.accepted else self.shortfall, self.objective


class Shortlist:
    def __init__(self) -> None:
        self._candidates: dict[bytes, Candidate] = {}
        self.best: Candidate | None = None

    def __iter__(self) -> Iterator[Candidate]:
        """Best first."""
        return iter(sorted(self._candidates.values(), key=lambda candidate: candidate.rank))

    def put(self, candidate: Candidate) -> None:
        """Add a plan, or replace what was known of it."""
        key = candidate.plan.tobytes()
        replaced, self._candidates[key] = self._candidates.get(key), candidate
        if self.best is None or candidate.rank < self.best.rank:
            self.best = candidate
        elif replaced is self.best:
            self.best = min(self._candidates.values(), key=lambda other: other.rank)

    def clear(self) -> None:
        self._candidates.clear()
        self.best = None
