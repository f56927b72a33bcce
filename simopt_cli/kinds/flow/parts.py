"""The keys of a machine, a stock and a demand."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    field_validator,
    model_validator,
)

from simopt_cli.core.distributions import Amount, Distribution, as_noise
from simopt_cli.core.fields import (
    NonNegative,
    Number,
    Positive,
    Probability,
    Text,
    describe,
    or_empty,
)
from simopt_cli.core.schema import Schema, label, refuse, tag

UNLIMITED = "unlimited"


def _one_or_list(value: Any) -> str:
    return label("list" if isinstance(value, list) else "one")


def _word_or_number(value: Any) -> str:
    is_word = isinstance(value, str) and value[:1].isalpha()
    return label("word" if is_word else "number")


def _has_points(curve: Any) -> Any:
    if not isinstance(curve, list):
        raise ValueError(
            f"expected a curve of [rate, amount] points, found {describe(curve)}. "
            "[[0, 0], [1, 5]] is 5 per item, and [[0, 5], [1, 5]] is 5 per running period."
        )
    for position, point in enumerate(curve, 1):
        if not isinstance(point, list) or len(point) != 2:
            raise ValueError(
                f"point {position} is not a pair [rate, amount]. Write decimals with a point."
            )
    return curve


def _rates_rise(curve: list[tuple[float, float]]) -> list[tuple[float, float]]:
    for (before, _), (rate, _) in pairwise(curve):
        if rate - before < 1e-9:
            raise ValueError(f"a curve's rates must rise, but {rate:g} follows {before:g}.")
    return curve


_Curve: TypeAlias = Annotated[
    list[tuple[NonNegative, Number]],
    Field(min_length=2),
    BeforeValidator(_has_points),
    AfterValidator(_rates_rise),
]
_Rates: TypeAlias = Annotated[
    Annotated[NonNegative, tag("one")] | Annotated[list[NonNegative], tag("list")],
    Discriminator(_one_or_list),
]
_Amounts: TypeAlias = Annotated[
    Annotated[Amount, tag("one")] | Annotated[list[Amount], tag("list")],
    Discriminator(_one_or_list),
]
_Level: TypeAlias = Annotated[
    Annotated[NonNegative, tag("number")] | Annotated[Literal["unlimited"], tag("word")],
    Discriminator(_word_or_number),
]
_Charges: TypeAlias = Annotated[dict[str, Number], BeforeValidator(or_empty)]


def each_period(value: Any, periods: int) -> list[Any]:
    """A list as it is, and anything else once for every period."""
    return value if isinstance(value, list) else [value] * periods


def is_random(amount: float | Distribution) -> bool:
    return isinstance(amount, Distribution) and not amount.constant


class Stock(Schema):
    initial: _Level = Field(0, description="Items at the start, or `unlimited`.")
    capacity: _Level = Field("unlimited", description="The most that machines may fill it to.")
    inflow: _Amounts = Field(0, description="Items that arrive at the end of each period.")
    metrics: _Charges = Field({}, description="Charges per item left at the end of a period.")

    @property
    def unlimited(self) -> bool:
        return self.initial == UNLIMITED

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if isinstance(self.initial, str):
            if self.capacity != UNLIMITED:
                raise refuse("capacity", "an unlimited stock has no capacity.")
            if self.metrics:
                raise refuse("metrics", "an unlimited stock has no level to charge for.")
        elif not isinstance(self.capacity, str) and self.initial > self.capacity:
            raise refuse("initial", f"{self.initial:g} is above the capacity, {self.capacity:g}.")
        return self


class Machine(Schema):
    uses: Annotated[dict[str, Positive], BeforeValidator(or_empty)] = Field(
        {}, description="Items taken from each stock for one item made."
    )
    makes: Text = Field(description="The stock that takes the machine's output.")
    max_rate: _Rates = Field(description="The most items a period, or a list of one per period.")
    min_rate: NonNegative = Field(0, description="The lowest rate to plan while it runs.")
    noise: Amount = Field(0, description="Added to the planned rate: an sd or a distribution.")
    metrics: Annotated[dict[str, _Curve], BeforeValidator(or_empty)] = Field(
        {}, description="For each metric, points of [actual rate, amount per period]."
    )
    startup: _Charges = Field({}, description="Charges for running after being off.")
    carry: Literal["fraction", "all"] = Field(
        "fraction", description="How much unused work is kept for the next period."
    )
    share: Annotated[dict[str, Probability], BeforeValidator(or_empty)] = Field(
        {}, description="The most it may take of a stock's content or room."
    )
    headroom: Probability | None = Field(
        None, description="How often the planned rate plus noise must stay within `max_rate`."
    )

    @property
    def top_rate(self) -> float:
        return max(each_period(self.max_rate, 1), default=0.0)

    @property
    def reserve(self) -> float:
        """How far `headroom` keeps the planned rate below `max_rate`."""
        if self.headroom is None:
            return 0.0
        return max(as_noise(self.noise).quantile(self.headroom), 0.0)

    @field_validator("headroom")
    @classmethod
    def _not_certain(cls, headroom: float | None) -> float | None:
        if headroom == 1:
            raise ValueError("must be below 1, such as 0.999.")
        return headroom

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if 0 < self.top_rate < self.min_rate:
            raise refuse("min_rate", f"{self.min_rate:g} is above `max_rate`, {self.top_rate:g}.")
        return self


class Demand(Schema):
    cumulative: _Amounts | None = Field(None, description="Items due up to each period.")
    per_period: _Amounts | None = Field(None, description="Items due in each period.")
    probability: Probability | None = Field(None, description="How surely it must be met.")
    joint: bool = Field(False, description="Whether that holds for all periods at once.")

    @field_validator("cumulative")
    @classmethod
    def _never_falls(cls, totals: Any) -> Any:
        if not isinstance(totals, list):
            return totals
        if any(isinstance(total, Distribution) for total in totals):
            raise ValueError("takes a list of numbers. For random amounts, use `per_period`.")
        for period, (before, total) in enumerate(pairwise(totals), 2):
            if total < before:
                raise ValueError(
                    f"falls from {before:g} to {total:g} in period {period}. "
                    "For amounts that do not add up, use `per_period`."
                )
        return totals

    @model_validator(mode="after")
    def _stated_once(self) -> Self:
        if (self.cumulative is None) == (self.per_period is None):
            raise ValueError("a demand takes either `cumulative` or `per_period`.")
        return self

    def due(self, periods: int) -> list[float | Distribution]:
        """What falls due in each period."""
        if self.cumulative is None:
            return each_period(self.per_period, periods)
        if not isinstance(self.cumulative, list):
            return [self.cumulative, *[0.0] * (periods - 1)]
        totals: list[Any] = [0.0, *self.cumulative]
        return [total - before for before, total in pairwise(totals)]
