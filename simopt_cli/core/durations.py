"""Durations in a model: numbers in its `time_unit`, or text with a unit."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

from pydantic import BeforeValidator, Field, ValidationInfo

from simopt_cli.core.distributions import Amount
from simopt_cli.core.fields import as_number, describe
from simopt_cli.core.schema import refuse

TimeUnit: TypeAlias = Literal["s", "min", "h", "d"]
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}

_SPELLINGS = {
    spelling: seconds
    for seconds, spellings in {
        1: "s sec secs second seconds",
        60: "min mins minute minutes",
        3600: "h hr hrs hour hours",
        86_400: "d day days",
        604_800: "w week weeks",
    }.items()
    for spelling in spellings.split()
}
_TERM = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\W\d]+)\.?\s*")
# The parameters of a distribution that have the unit of what is drawn.
IN_TIME = ("mean", "sd", "low", "high", "mode", "scale")


class Timing(NamedTuple):
    """What validators must know of a model before they can read its times."""

    unit: str

    @classmethod
    def of(cls, data: Mapping[str, Any], default: TimeUnit) -> "Timing":
        unit = data.get("time_unit")
        return cls(unit if isinstance(unit, str) and unit in SECONDS else default)


def as_duration(value: Any, unit: str) -> float:
    """In `unit`, from a number, or from text such as `25 min` or `1 h 30 min`."""
    if not isinstance(value, str) or not _TERM.match(value.strip()) or _is_number(value):
        if isinstance(value, str) and not re.fullmatch(r"[-+\d.,eE\s]+", value):
            raise ValueError(f"expected a duration such as 25 min, found {describe(value)}.")
        return as_number(value)
    text, seconds = value.strip(), 0.0
    while text:
        if (term := _TERM.match(text)) is None:
            raise ValueError(f'"{text[:20]}" in {describe(value)} needs a unit.')
        if term[2].casefold() not in _SPELLINGS:
            raise ValueError(f'"{term[2]}" is no unit of time. Write s, min, h or d.')
        seconds += as_number(term[1]) * _SPELLINGS[term[2].casefold()]
        text = text[term.end() :]
    return as_number(seconds / SECONDS[unit])


def _is_number(text: str) -> bool:
    return re.fullmatch(r"\s*[-+]?[\d.]+[eE][-+]?\d+\s*", text) is not None


def unit_of(info: ValidationInfo) -> str:
    assert isinstance(info.context, Timing)
    return info.context.unit


def in_time_unit(value: Any, info: ValidationInfo) -> float:
    return as_duration(value, unit_of(info))


def without_units(value: Any, unit: str) -> Any:
    """A duration or a distribution of one, with plain numbers in place of text."""
    if not isinstance(value, dict):
        return as_duration(value, unit)
    plain = dict(value)
    for key, given in value.items():
        try:
            if key in IN_TIME and isinstance(given, str):
                plain[key] = as_duration(given, unit)
            elif key == "values" and isinstance(given, list):
                plain[key] = [as_duration(one, unit) for one in given]
        except ValueError as error:
            raise refuse(key, str(error)) from None
    return plain


Duration: TypeAlias = Annotated[float, Field(ge=0), BeforeValidator(in_time_unit)]
PositiveDuration: TypeAlias = Annotated[float, Field(gt=0), BeforeValidator(in_time_unit)]
RandomDuration: TypeAlias = Annotated[
    Amount, BeforeValidator(lambda value, info: without_units(value, unit_of(info)))
]
