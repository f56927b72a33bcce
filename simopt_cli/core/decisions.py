"""The space that a search moves in."""

from dataclasses import dataclass

import numpy as np

from simopt_cli.core.arrays import Bools, Floats


@dataclass(frozen=True)
class Decisions:
    """Bounds for each number of a plan. One that `may_be_off` can also be exactly 0."""

    low: Floats
    high: Floats
    may_be_off: Bools

    def nearest(self, plan: Floats) -> Floats:
        """The allowed plan that is closest to any vector."""
        off = self.may_be_off & (plan < self.low / 2)
        return np.where(off, 0.0, np.clip(plan, self.low, self.high))
