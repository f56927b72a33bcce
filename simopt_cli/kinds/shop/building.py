"""What follows from a shop's thermal numbers without simulating it."""

import math
from typing import TYPE_CHECKING

from simopt_cli.kinds.shop.parts import OUTDOORS, ROOM_TEMPERATURE, Station

if TYPE_CHECKING:
    from simopt_cli.kinds.shop.schema import ShopModel


def zone_temperature(model: "ShopModel", station: Station) -> float:
    """At time 0."""
    return ROOM_TEMPERATURE if station.zone is None else model.zones[station.zone].initial


def heats(model: "ShopModel", station: Station) -> bool:
    """Without a supply, a thermal station goes the way that its target lies."""
    assert station.thermal
    if station.thermal.supply is None:
        return station.thermal.target >= zone_temperature(model, station)
    return model.supplies[station.thermal.supply].heats_with is not None


def cold_start(model: "ShopModel", station: Station) -> float:
    """The hours that an empty station takes from its zone's first temperature to its target."""
    if (thermal := station.thermal) is None:
        return 0.0
    rise = (thermal.target - zone_temperature(model, station)) * (
        1 if heats(model, station) else -1
    )
    share = thermal.loss * max(rise, 0) / thermal.max_power
    if share >= 1:
        return math.inf
    lossless = thermal.heat_capacity * max(rise, 0) / thermal.max_power
    return lossless * (-math.log1p(-share) / share if share else 1)


def coupling_times(model: "ShopModel") -> dict[str, float]:
    """For each zone, the hours in which it follows the zones and stations that it touches."""
    conductance = dict.fromkeys(model.zones, 0.0)
    for name, zone in model.zones.items():
        for other, wall in zone.walls.items():
            if other != OUTDOORS:
                conductance[name] += wall
                conductance[other] += wall
    for station in model.stations.values():
        if station.thermal and station.zone is not None:
            conductance[station.zone] += station.thermal.loss
    return {name: model.zones[name].heat_capacity / g for name, g in conductance.items() if g}
