"""Temperatures and energy, against formulas and SciPy's `solve_ivp`."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import simopt_cli
from tests.builders import ROOT, column, jobs, means, shop

OVEN = {"target": 220, "heat_capacity": 2.8, "loss": 0.25, "max_power": 400}


def oven(thermal, items=1, station=None, **keys):
    stations = {"oven": {"time": 1, "thermal": {**OVEN, **thermal}, **(station or {})}}
    return shop(stations, {"p": ["oven"]}, [("p", items)], **keys)


@pytest.fixture
def run(load):
    return lambda data, *plan: simopt_cli.simulate(load(data), plan=jobs(*plan))


@pytest.mark.parametrize("target", [220, -35])
@pytest.mark.parametrize("power", [51, 400])
def test_the_heat_up_formula(run, target, power):
    hours = 2.8 / 0.25 * math.log(power / (power - 0.25 * abs(target - 20)))
    found = means(run(oven({"target": target, "max_power": power}), (1, 0)))
    assert found["makespan"] == pytest.approx(hours + 1, abs=1e-8)
    assert found["energy_kwh"] == pytest.approx(power * hours + 0.25 * abs(target - 20))


def test_without_losses_it_heats_in_a_straight_line(run):
    assert means(run(oven({"loss": 0}), (1, 0)))["makespan"] == pytest.approx(2.8 * 200 / 400 + 1)


def test_a_set_up_begins_no_sooner_than_time_0_and_an_early_one_holds_the_target(run):
    hours = 11.2 * math.log(400 / 350)
    assert means(run(oven({}), (1, 1, 5)))["makespan"] == pytest.approx(hours + 1)
    found = means(run(oven({}, horizon=20), (1, 10, 4)))
    assert found["energy_kwh"] == pytest.approx(400 * hours + 50 * (4 - hours + 1))


def test_an_oven_too_weak_to_hold_its_target_makes_items_wait(run):
    """With an item inside, it sinks towards 20 + (100 − 90) / 0.25 degrees."""
    first = 11.2 * math.log(100 / 50)
    lowest = 60 + (220 - 60) * math.exp(-1 / 11.2)
    recovery = 11.2 * math.log((420 - lowest) / (420 - 220))
    found = means(run(oven({"max_power": 100, "per_item": 90}, items=3), (1, 0)))
    assert found["makespan"] == pytest.approx(first + 3 + 2 * recovery, abs=1e-8)
    assert found["energy_kwh"] == pytest.approx(100 * found["makespan"])


@pytest.mark.parametrize("keys", [{}, {"horizon": 30}, {"zones": {"hall": {"heat_capacity": 1e9}}}])
def test_an_oven_that_never_reaches_its_target_finishes_nothing(run, keys):
    station = {"zone": "hall"} if "zones" in keys else {}
    result = run(oven({"max_power": 40}, station=station, **keys), (1, 0))
    assert result.status == "infeasible"
    assert any('never brings "oven" to its target' in note for note in result.notes)


def test_it_switches_off_when_its_last_item_is_scrapped(run):
    found = means(run(oven({}, station={"spoils_after": 0.5}, horizon=10), (1, 0)))
    assert (found["energy_kwh"], found["missing_items"]) == pytest.approx((200, 1))


def test_a_supply_buys_its_own_carrier(run):
    keys = {"supplies": {"burner": {"heats_with": "gas", "efficiency": 0.8}}}
    keys |= {"tariffs": {"gas": 0.1, "electricity": 9}, "emissions": {"gas": 0.2}}
    found = means(run(oven({"supply": "burner", "loss": 0}, **keys), (1, 0)))
    assert [found[name] for name in ("energy_kwh", "energy", "co2_kg", "peak_kw")] == pytest.approx(
        [700, 70, 140, 0]
    )


def test_the_bakerys_energy_balances():
    """Without outer walls, all heat stays in the building, or leaves with items and coolers."""
    sealed = {"zones.*.walls.outdoors": 0, "horizon": 100.25}
    model = simopt_cli.load("bakery", overrides=sealed)
    result = simopt_cli.simulate(model, plan=ROOT / "tests/data/bakery-by-due-date.json")
    longer = simopt_cli.load("bakery", overrides={**sealed, "horizon": 100.5})
    trace = simopt_cli.simulate(longer, plan=result.plan).details["trace"].records()
    bodies = {"oven": 2.8, "freezer": 1.8, "hall": 60, "cold_store": 25}
    bodies |= {"boiler_room": 6, "chiller_room": 6}
    rise = {
        name: trace[-1][f"{name}_temperature"] - trace[0][f"{name}_temperature"] for name in bodies
    }
    oven_kwh, freezer_kwh = (column(result, "stations", "thermal_kwh")[k] for k in (4, 5))
    heating, cooling = (column(result, "zones", f"{way}_kwh") for way in ("heating", "cooling"))
    power = sum(column(result, "stations", "power_kwh"))
    brought = power + oven_kwh - freezer_kwh + sum(heating) - sum(cooling) - 35 * 116 + 15 * 265
    assert brought == pytest.approx(sum(bodies[name] * rise[name] for name in bodies), abs=1e-3)
    bought = power + oven_kwh / 0.95 + freezer_kwh / 1.6 + sum(heating) / 0.9 + sum(cooling) / 3.2
    assert means(result)["energy_kwh"] == pytest.approx(bought)


@pytest.mark.parametrize("hall_capacity", [0.5, 20])
def test_temperatures_agree_with_solve_ivp(run, hall_capacity):
    """The thermostats of the reference are very steep ramps. Both run into their limits."""
    zones = {
        "hall": {
            "heat_capacity": hall_capacity,
            "initial": 15,
            "heating": {"below": 18, "max_power": 25},
            "cooling": {"above": 22, "max_power": 30},
            "walls": {"outdoors": 1.5, "store": 0.8},
        },
        "store": {"heat_capacity": 3, "initial": 5, "walls": {"outdoors": 0.3}},
    }
    station = {"zone": "hall", "time": 3, "power": {"busy": 12, "idle": 2}}
    weather = {"daily": {"00:00": -5, "07:30": 14}}
    data = oven({"per_item": 90}, 2, station, zones=zones, outdoor_temperature=weather, horizon=16)
    result = run(data, (1, 4, 2))

    def slopes(t, state):
        inside, hall, store, _ = state
        outdoors, busy = -5 if t < 7.5 else 14, 4 <= t < 10
        q = np.clip(1e7 * (220 - inside), 0, 400) if 2 <= t < 10 else 0
        conditioning = np.clip(1e7 * (18 - hall), 0, 25) - np.clip(1e7 * (hall - 22), 0, 30)
        loss, wall = 0.25 * (inside - hall), 0.8 * (hall - store)
        into_hall = loss + (12 if busy else 2) + conditioning - wall + 1.5 * (outdoors - hall)
        return (
            (q - loss - 30 * busy) / 2.8,
            into_hall / hall_capacity,
            (wall + 0.3 * (outdoors - store)) / 3,
            q + abs(conditioning) + (12 if busy else 2),
        )

    state, expected = [15, 15, 5, 0], []
    for start in np.arange(0, 16, 0.25):
        expected.append(state[:3])
        span = (start, start + 0.25 - 1e-12)
        state = solve_ivp(slopes, span, state, "Radau", rtol=1e-8, atol=1e-8).y[:, -1]
    found = [column(result, "trace", f"{name}_temperature") for name in ("oven", "hall", "store")]
    assert np.abs(np.transpose(found) - expected).max() < 0.005
    assert means(result)["energy_kwh"] == pytest.approx(state[3], rel=2e-5)
    assert means(result)["makespan"] == 10


def test_the_trace_holds_the_peak_and_the_bill():
    result = simopt_cli.simulate("bakery")
    rows, found = result.details["trace"].records(), means(result)
    assert max(row["electricity_kw"] for row in rows) == pytest.approx(found["peak_kw"])
    bill = sum(r[f"{c}_kw"] * r[f"{c}_price"] / 4 for r in rows for c in ("electricity", "gas"))
    assert bill == pytest.approx(found["energy"])
