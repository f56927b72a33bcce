"""The kernel counts time in whole microseconds, so that what is simultaneous on paper stays so.

Numba compiles these constants in.
"""

from simopt_cli.core.durations import SECONDS

SECOND = 10**6
MINUTE = 60 * SECOND
QUARTER = 15 * MINUTE
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY

# Times within 1e-8 h are equal.
SAME = 36
# A time and a station's number share one 64-bit key. That leaves 71 years.
STATION_BITS = 12
NEVER: int = 2 ** (63 - STATION_BITS) - 1
OPEN_END = NEVER - 1  # the horizon of a model that has none
LONGEST = 50 * 365 * DAY


def per_unit(unit: str) -> int:
    return SECONDS[unit] * SECOND


def to_ticks(value: float, unit: str, slack: float = 0.0) -> int:
    """A time that equals a whole second becomes it. `slack` widens that, relative to the time."""
    ticks = min(value * per_unit(unit), NEVER)
    whole = round(ticks / SECOND) * SECOND
    return min(whole if abs(ticks - whole) <= max(SAME, slack * ticks) else round(ticks), NEVER)
