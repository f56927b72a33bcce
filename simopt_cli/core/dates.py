"""Dates and time zones in a model."""

from datetime import datetime
from typing import Annotated, Any, TypeAlias
from zoneinfo import ZoneInfo, available_timezones

from pydantic import PlainSerializer, PlainValidator

from simopt_cli.core.errors import nearest
from simopt_cli.core.fields import describe


def as_moment(value: Any) -> datetime:
    try:
        if isinstance(value, str) and 1900 <= (moment := datetime.fromisoformat(value)).year < 9000:
            return moment
    except ValueError:
        pass
    raise ValueError(f"expected a date such as 2024-10-21 06:00, found {describe(value)}.")


def as_zone(value: Any) -> ZoneInfo:
    known = available_timezones()
    if isinstance(value, str) and value in known:
        return ZoneInfo(value)
    cities = {name.rpartition("/")[2]: name for name in sorted(known)}
    meant = nearest(str(value).rpartition("/")[2], cities)
    advice = f'Did you mean "{cities[meant]}"?' if meant else "Write one such as Europe/Berlin."
    raise ValueError(f"no time zone {describe(value)}. {advice}")


_AS_TEXT = PlainSerializer(str, return_type=str)
Moment: TypeAlias = Annotated[
    datetime, PlainValidator(as_moment, json_schema_input_type=str), _AS_TEXT
]
TimeZone: TypeAlias = Annotated[
    ZoneInfo, PlainValidator(as_zone, json_schema_input_type=str), _AS_TEXT
]
