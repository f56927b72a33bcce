"""Whether a plan meets its constraints, as far as a tally can tell."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.problem import Chance, Problem, with_parts
from simopt_cli.core.statistics import lower_bound, upper_bound
from simopt_cli.core.tally import Tally

Status: TypeAlias = Literal["feasible", "unproven", "infeasible"]


@dataclass(frozen=True)
class Finding:
    """One chance constraint's figures, part by part."""

    chance: Chance
    probability: Floats
    lower: Floats
    upper: Floats

    @property
    def met(self) -> bool:
        return bool(self.lower.min() >= self.chance.required)

    @property
    def refuted(self) -> bool:
        return bool(self.upper.min() < self.chance.required)

    @property
    def worst(self) -> int:
        return int(self.probability.argmin())

    @property
    def first_failure(self) -> int | None:
        """The first part that is refuted, or else the first that is not proven."""
        failing = (self.upper if self.refuted else self.lower) < self.chance.required
        return int(failing.argmax()) if failing.any() else None


@dataclass(frozen=True)
class Verdict:
    findings: list[Finding]
    error_rate: float

    @property
    def status(self) -> Status:
        if all(finding.met for finding in self.findings):
            return "feasible"
        return "infeasible" if any(finding.refuted for finding in self.findings) else "unproven"

    @property
    def gap(self) -> float:
        """By how much the weakest bound misses its requirement."""
        return max((f.chance.required - f.lower.min() for f in self.findings), default=0.0)


def judge(problem: Problem, tally: Tally, error_rate: float) -> Verdict:
    """Each of `feasible` and `infeasible` is wrong with at most `error_rate`.

    A pass needs every bound to hold, so it is wrong no more often than any one of them: the lower
    bounds need no correction. One bound is enough to refute, so the upper ones share the rate.
    """
    lower = upper = probability = tally.probability
    if problem.noisy and problem.chances:
        tests = sum(1 if chance.nested else chance.parts for chance in problem.chances)
        lower = lower_bound(tally.met, tally.count, error_rate)
        upper = upper_bound(tally.met, tally.count, error_rate / tests)
    findings = [
        Finding(chance, probability[parts], lower[parts], upper[parts])
        for chance, parts in with_parts(problem.chances)
    ]
    return Verdict(findings, error_rate)


def requirements(problem: Problem) -> Floats:
    """The required probability for each part in a tally."""
    chances = problem.chances
    return np.repeat([c.required for c in chances], [c.parts for c in chances]).astype(float)
