"""Points with their figures, and which of them are the best."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simopt_cli.core import fronts
from simopt_cli.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Scored:
    points: Floats
    objectives: Floats  # signed so that less is better
    violations: Floats  # 0 if the plan should pass, and infinite if it has no figures

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Any) -> "Scored":
        return Scored(self.points[rows], self.objectives[rows], self.violations[rows])

    def __add__(self, other: "Scored") -> "Scored":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Scored(*map(np.concatenate, pairs))

    def layers(self) -> Ints:
        """Feasible points by dominance, and after them the others by their violation."""
        feasible, ranks = self.violations == 0, np.zeros(len(self), np.int64)
        if feasible.any():
            ranks[feasible] = fronts.layers(self.objectives[feasible])
        after = np.unique(self.violations[~feasible], return_inverse=True)[1]
        ranks[~feasible] = after + (ranks.max() + 1 if feasible.any() else 0)
        return ranks

    def efficient(self) -> "Scored":
        return self[self.layers() == 0]

    def best(self, size: int) -> Ints:
        """The places of at most so many, layer by layer. Among equals, the earlier one wins."""
        ranks = self.layers()
        order: Ints = np.argsort(ranks, kind="stable")
        if len(self) <= size or self.objectives.shape[1] == 1 or self.violations[order[size]]:
            return order[:size]
        whole: Ints = order[ranks[order] < ranks[order[size]]]
        if len(whole) < size:
            cut = order[ranks[order] == ranks[order[size]]]
            whole = np.append(whole, cut[fronts.thin(self.objectives[cut], size - len(whole))])
        return whole
