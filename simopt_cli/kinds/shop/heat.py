"""A body's temperature in closed form, while what surrounds it stays the same.

It follows `capacity · dT/dt = q + gain − loss · (T − ambient)`, where the thermostat sets q.
"""

import math
from typing import Any

from simopt_cli.core.compiled import inlined
from simopt_cli.kinds.shop.ticks import HOUR, NEVER

# A station that is this near to its target, in kelvin, has reached it.
_REACHED = 1e-9


@inlined
def relax(node: Any, ambient: float, gain: float, hours: float) -> None:
    """Go forward, from one turn of the thermostat to the next."""
    while hours > 0:
        now = node.temperature
        drift = gain - node.loss * (now - ambient)
        q = _thermostat(node, drift)
        span = hours
        if q != -drift:
            net = drift + q
            if net > 0:
                bound = node.low if now < node.low else node.high if now < node.high else math.inf
            else:
                bound = node.high if now > node.high else node.low if now > node.low else -math.inf
            node.temperature += net / node.capacity * _effective(node.loss / node.capacity, hours)
            if (node.temperature - bound) * net > 0:
                span = min(_hours_to(node, bound - now, net), hours)
                node.temperature = bound
        node.heated += max(q, 0.0) * span
        node.cooled += max(-q, 0.0) * span
        hours -= span


@inlined
def _thermostat(node: Any, drift: float) -> float:
    if node.temperature < node.low:
        return float(node.heating)
    if node.temperature > node.high:
        return float(-node.cooling)
    if node.temperature == node.low and drift < 0:
        return float(min(-drift, node.heating))
    if node.temperature == node.high and drift > 0:
        return float(-min(drift, node.cooling))
    return 0.0


@inlined
def _effective(rate: float, hours: float) -> float:
    """The hours that the same change would take at the present slope."""
    x = rate * hours
    if x > 0.1:
        return -math.expm1(-x) / rate
    # Its series is exact to rounding here, and takes a fifth of the time.
    high = 1 / 720 - x * (1 / 5040 - x * (1 / 40_320 - x * (1 / 362_880 - x * (1 / 3_628_800))))
    low = 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120))))
    return hours * (low - (x * x) * (x * x) * x * high)


@inlined
def _hours_to(node: Any, change: float, net: float) -> float:
    """Under a power that is `net` now, and fades as the losses grow."""
    share = node.loss * change / net
    if change * net <= 0 or share >= 1:
        return math.inf
    return float(node.capacity * change / net * (-math.log1p(-share) / share if share else 1.0))


@inlined
def advance(node: Any, ambient: float, now: int) -> None:
    """Bring a thermal station up to the present."""
    hours = (now - node.since) * (1 / HOUR)
    node.since = now
    node.gained += node.load * hours
    relax(node, ambient, node.load, hours)


@inlined
def expect(node: Any, items: int) -> None:
    """A station is on while it expects items. It must be up to the present."""
    node.expected += items
    power = node.max_power if node.expected > 0 else 0.0
    if node.heats:
        node.heating = power
    else:
        node.cooling = power


@inlined
def ready_at(node: Any, ambient: float) -> int:
    """The state event: when a station that is on will be at or beyond its target."""
    change = (node.low if node.heats else node.high) - node.temperature
    if (change if node.heats else -change) <= _REACHED:
        return int(node.since)
    net = node.heating - node.cooling + node.load - node.loss * (node.temperature - ambient)
    ticks = min(_hours_to(node, change, net) * HOUR, NEVER)
    return int(min(node.since + max(math.ceil(ticks), 1), NEVER))
