"""What is wrong or doubtful in a line whose parts are all valid."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from simopt_cli.core.errors import Flaw
from simopt_cli.core.model import check_probability
from simopt_cli.kinds.line.names import MOST_STATIONS

if TYPE_CHECKING:
    from simopt_cli.kinds.line.schema import LineModel

# In one replication: parts times stations, and failures.
MOST_OPERATIONS = 10**8
_MOST_SERVERS = 10**6


def most_parts(model: "LineModel") -> float:
    """How many come in a replication, on average, under the plan that brings the most."""
    first = next(iter(model.stations.values()))
    if model.arrivals is None:
        gap = min(first.time.means) / max(first.servers.means)
    else:
        gap = min(model.arrivals.means)
    return model.horizon / gap if gap > 0 else math.inf


def flaws(model: "LineModel") -> Iterator[Flaw]:
    if (count := sum(keys.repeat or 1 for keys in model.stations.values())) > MOST_STATIONS:
        yield Flaw(("stations",), f"a line may have {MOST_STATIONS:,} stations, not {count:,}.")
        return
    if model.warm_up >= model.horizon:
        limit = f"{model.horizon:g} {model.time_unit}"
        yield Flaw(("warm_up",), f"must end before the horizon, which is {limit}.")
    yield from _sizes(model, count)
    yield from model.derived.flaws or model.rules.flaws
    for name, constraint in model.constraints.items() if model.noisy else ():
        if constraint.probability is not None:
            yield from check_probability(
                ("constraints", name, "probability"), constraint.probability
            )


def _sizes(model: "LineModel", stations: int) -> Iterator[Flaw]:
    parts, servers = most_parts(model), 0.0
    if math.isinf(parts) and model.arrivals is None:
        path = ("stations", next(iter(model.stations)), "time")
        yield Flaw(path, "needs a mean above 0, or a saturated line would take in endless parts.")
    elif math.isinf(parts):
        yield Flaw(
            ("arrivals",), "needs a mean above 0. For a line that never starves, write `saturated`."
        )
    elif parts * stations > MOST_OPERATIONS:
        size = f"{parts:.3g} parts through {stations:,} stations"
        message = f"gives {size}. Their product may be {MOST_OPERATIONS:,}. Is the unit right?"
        yield Flaw(("horizon",), message)
    for name, keys in model.stations.items():
        own = max(keys.servers.means) * (keys.repeat or 1)
        servers += own
        if (
            keys.breakdowns
            and min(keys.breakdowns.uptime.means) * MOST_OPERATIONS <= own * model.horizon
        ):
            message = f"is too short: a replication may have {MOST_OPERATIONS:,} failures."
            yield Flaw(("stations", name, "breakdowns", "uptime"), message)
    if servers > _MOST_SERVERS:
        yield Flaw(("stations",), f"a line may have {_MOST_SERVERS:,} servers, not {servers:,.0f}.")


def notes(model: "LineModel") -> Iterator[str]:
    name, first = next(iter(model.line.items()))
    if model.arrivals is None and first.buffer is not None:
        yield f'The line is saturated, so the buffer in front of "{name}" has no effect.'
    for name in model.rules.constant:
        yield f'The constraint "{name}" names only stated numbers, so no plan affects it.'
