"""The space that a search moves in, and how a model states it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from simopt_cli.core.arrays import Bools, Floats
from simopt_cli.core.fields import Number, Positive
from simopt_cli.core.schema import Schema, refuse


class Range(Schema):
    """One decision: continuous, on a grid, or one of a list."""

    min: Number | None = Field(None, description="The least value.")
    max: Number | None = Field(None, description="The greatest value.")
    step: Positive | None = Field(None, description="Allows only `min` and steps up from it.")
    choices: list[Number] | None = Field(None, min_length=1, description="The allowed values.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.choices is not None:
            if (self.min, self.max, self.step) != (None, None, None):
                raise refuse("choices", "cannot stand beside `min`, `max` or `step`.")
        elif self.min is None or self.max is None:
            raise ValueError("a decision takes `min` and `max`, or `choices`.")
        elif self.max < self.min:
            raise refuse("max", f"must be at least `min`, which is {self.min:g}.")
        elif self.step and (self.max - self.min) / self.step > 1e12:
            raise refuse("step", "is too fine for this range. Leave it out.")
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        if self.choices is not None:
            return min(self.choices), max(self.choices)
        low, high = self.min or 0.0, self.max or 0.0
        if self.step:
            steps = np.floor((high - low) / self.step + 1e-9)
            high = float(_on_grid(low, high, self.step, np.array(steps)))
        return low, high


@dataclass(frozen=True)
class Decisions:
    """Bounds for each number of a plan. One that `may_be_off` can also be exactly 0."""

    low: Floats
    high: Floats
    may_be_off: Bools
    steps: dict[int, float] = field(default_factory=dict)
    choices: dict[int, Floats] = field(default_factory=dict)  # in rising order

    @classmethod
    def of(cls, ranges: Sequence[Range]) -> Self:
        low, high = np.array([own.bounds for own in ranges], float).reshape(-1, 2).T
        steps = {k: own.step for k, own in enumerate(ranges) if own.step}
        choices = {k: np.unique(own.choices) for k, own in enumerate(ranges) if own.choices}
        return cls(low, high, np.zeros(len(ranges), bool), steps, choices)

    @cached_property
    def discrete(self) -> Bools:
        """Those on a grid or a list that have more than one value."""
        return np.isin(np.arange(len(self.low)), [*self.steps, *self.choices]) & self.movable

    @property
    def movable(self) -> Bools:
        return self.high > self.low

    @property
    def middle(self) -> Floats:
        return self.nearest((self.low + self.high) / 2)

    def nearest(self, plan: Floats) -> Floats:
        """The allowed plan that is closest to a vector, or to each of some rows."""
        off = self.may_be_off & (plan < self.low / 2)
        allowed = np.where(off, 0.0, np.clip(plan, self.low, self.high))
        for k, step in self.steps.items():
            counts = np.round((allowed[..., k] - self.low[k]) / step)
            allowed[..., k] = _on_grid(self.low[k], self.high[k], step, counts)
        for k, values in self.choices.items():
            allowed[..., k] = values[np.abs(values - allowed[..., k, None]).argmin(axis=-1)]
        return allowed

    @property
    def count(self) -> float:
        """How many plans there are."""
        return math.prod(float(self._count(k)) for k in range(len(self.low)))

    def _count(self, k: int) -> float:
        if k in self.steps:
            return float(round((self.high[k] - self.low[k]) / self.steps[k]) + 1)
        return len(self.choices[k]) if k in self.choices else math.inf if self.movable[k] else 1

    def every_plan(self, batch: int) -> Iterator[Floats]:
        """In batches of columns. Their count must be finite."""
        for start in range(0, int(self.count), batch):
            numbers = np.arange(start, min(start + batch, int(self.count)))
            plans = np.repeat(self.low[:, None], len(numbers), axis=1)
            for k in np.flatnonzero(self.discrete).tolist():
                numbers, place = np.divmod(numbers, int(self._count(k)))
                if k in self.choices:
                    plans[k] = self.choices[k][place]
                else:
                    plans[k] = _on_grid(self.low[k], self.high[k], self.steps[k], place)
            yield plans

    def within(self, k: int, low: float, high: float) -> "Decisions":
        """With one decision's range cut down, to ends that are allowed values or infinite."""
        lows, highs, choices = self.low.copy(), self.high.copy(), dict(self.choices)
        lows[k], highs[k] = max(lows[k], low), min(highs[k], high)
        if k in choices:
            choices[k] = choices[k][(choices[k] >= low) & (choices[k] <= high)]
        return replace(self, low=lows, high=highs, choices=choices)

    def neighbours(self, k: int, value: float, reach: int = 1) -> list[float]:
        """A discrete decision's other values, up to `reach` places away."""
        if k in self.choices:
            place = int(np.abs(self.choices[k] - value).argmin())
            near = self.choices[k][max(place - reach, 0) : place + reach + 1].tolist()
        else:
            place = round((value - self.low[k]) / self.steps[k])
            places = np.arange(place - reach, place + reach + 1.0)
            near = _on_grid(self.low[k], self.high[k], self.steps[k], places).tolist()
        return [other for other in near if other != value and self.low[k] <= other <= self.high[k]]

    def random(self, rng: np.random.Generator) -> Floats:
        """Uniform in each range, and over each list."""
        plan = rng.uniform(self.low, self.high)
        for k, step in self.steps.items():
            plan[k] = rng.uniform(self.low[k] - step / 2, self.high[k] + step / 2)
        for k, values in self.choices.items():
            plan[k] = rng.choice(values)
        return self.nearest(plan)


def _on_grid(low: float, high: float, step: float, counts: Floats) -> Floats:
    """Rounded to 14 digits, so that three steps of 0.1 are 0.3, as written."""
    decimals = 13 - math.floor(math.log10(max(abs(low), abs(high), step)))
    return np.round(low + counts * step, min(max(decimals, 0), 300))
