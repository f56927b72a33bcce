"""The flow of items, against a plain simulator, published figures and small cases."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import simopt_cli
from simopt_cli.core.streams import Streams
from simopt_cli.files.document import Document
from simopt_cli.kinds.shop.schema import ShopModel
from tests.builders import ROOT, column, jobs, means, shop
from tests.kinds.shop.plain import PlainShop

PRODUCTS = "abc"


def clock(minute):
    return f"{minute // 60:02}:{minute % 60:02}"


@st.composite
def shops_with_plans(draw):
    minutes = st.integers
    shift = st.fixed_dictionaries(
        {"from": minutes(0, 200).map(clock), "to": minutes(0, 300).map(clock)},
        optional={"days": st.sampled_from([[1], [2], [1, 2]])},
    )
    row = st.dictionaries(st.sampled_from(PRODUCTS), minutes(0, 15))
    station = st.fixed_dictionaries(
        {
            "slots": st.integers(1, 3),
            "power": st.fixed_dictionaries({"busy": st.integers(1, 50), "idle": st.integers(0, 3)}),
        },
        optional={
            "buffer": st.integers(0, 2),
            "spoils_after": minutes(0, 40),
            "changeover": minutes(0, 12) | st.dictionaries(st.sampled_from(PRODUCTS), row),
            "calendar": st.lists(shift, min_size=1, max_size=2),
        },
    )
    stations = {
        f"s{k}": keys for k, keys in enumerate(draw(st.lists(station, min_size=1, max_size=4)))
    }
    visit = st.dictionaries(st.sampled_from(list(stations)), minutes(1, 20), min_size=1, max_size=1)
    costs = {"storage": 0.5, "lateness": 7, "deviation": 100}
    products = {
        name: {"route": draw(st.lists(visit, min_size=1, max_size=4)), "costs": costs}
        for name in PRODUCTS
    }
    order = st.fixed_dictionaries(
        {
            "product": st.sampled_from(PRODUCTS),
            "quantity": st.integers(1, 6),
            "due": minutes(0, 300),
        }
    )
    orders, plan, release = draw(st.lists(order, min_size=2, max_size=6)), [], 0
    for o in draw(st.permutations(range(len(orders)))):
        alike = plan and orders[plan[-1][0][0] - 1]["product"] == orders[o]["product"]
        if alike and draw(st.booleans()):
            plan[-1][0].append(o + 1)
        else:
            plan.append(([o + 1], release := release + draw(minutes(0, 40))))
    cheap = {"default": 0.3, "windows": [{**draw(shift), "value": 0.1}]}
    horizon, gap = draw(st.sampled_from([97, 300, 1700])), draw(minutes(0, 10))
    keys = {"time_unit": "min", "horizon": horizon, "safety_gap": gap}
    return shop(stations, products, orders, tariffs={"electricity": cheap}, **keys), jobs(*plan)


def problem_of(data):
    return Document(data, "test").validate(ShopModel).problem()


@settings(max_examples=250)
@given(shops_with_plans())
def test_random_shops_agree_with_a_plain_simulator(case):
    data, plan = case
    problem = problem_of(data)
    draws = problem.draw(Streams(0, "test"), range(1), exact=True)
    tally = problem.simulate(problem.plans.from_data(plan), draws, range(1), observe=True)
    found = dict(zip(problem.metrics, tally.mean, strict=True))
    expected = PlainShop(data, plan).metrics()
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ("by-due-date", (11_870.98, 3_887.57, 8_191.69, 0, 0)),
        ("with-mistakes", (17_717.2, 3_134.89, 1_954.83, 10_400, 0.7)),
    ],
)
def test_the_bakerys_reference_values(plan, expected):
    found = means(simopt_cli.simulate("bakery", plan=ROOT / f"tests/data/bakery-{plan}.json"))
    names = "cost", "energy", "storage", "deviation", "separation"
    assert [found[name] for name in names] == pytest.approx(expected, rel=1e-4)


@pytest.fixture
def run(load):
    return lambda data, *plan: simopt_cli.simulate(load(data), plan=jobs(*plan) if plan else None)


@pytest.mark.parametrize(("limit", "scrapped"), [(0.3, 0), (0.3 - 5e-9, 0), (0.3 - 1e-7, 1)])
def test_an_item_spoils_only_after_the_very_limit(run, limit, scrapped):
    """The fourth item waits for three times 0.1 h, which is 0.30000000000000004."""
    result = run(shop({"m": {"time": 0.1, "spoils_after": limit}}, {"p": ["m"]}, [("p", 4)]))
    assert column(result, "orders", "scrapped") == [scrapped]
    assert result.status == ("infeasible" if scrapped else "feasible")


@pytest.mark.parametrize(("horizon", "missing"), [(1, 0), (1 - 5e-9, 0), (1 - 1e-6, 1)])
def test_an_item_done_at_the_horizon_is_finished(run, horizon, missing):
    result = run(shop({"m": {"time": 1 / 7}}, {"p": ["m"]}, [("p", 7)], horizon=horizon))
    assert means(result)["missing_items"] == missing
    assert result.constraints["complete"].met == (not missing)


def test_a_priced_loss_breaks_no_constraint(run):
    products = {"p": {"route": ["m"], "costs": {"deviation": 9}}}
    result = run(
        shop({"m": {"time": 1}}, products, [("p", 5)], horizon=3, weights={"deviation": 2})
    )
    assert (result.status, result.constraints) == ("feasible", {})
    assert (means(result)["deviation"], means(result)["cost"]) == (18, 36)
    assert "2 items are not finished at the horizon: 2 of order 1." in result.notes


def test_a_deadlock_ends_a_run_without_a_horizon(run):
    stations = {"a": {"time": 1, "buffer": 0}, "b": {"time": 1, "buffer": 0}}
    result = run(shop(stations, {"p": ["a", "b"], "q": ["b", "a"]}, [("p", 1), ("q", 1)]))
    assert result.status == "infeasible"
    assert any("2 items are stuck" in note for note in result.notes)


def test_results_are_in_the_time_unit_and_costs_by_the_hour(run):
    products = {"p": {"route": {"m": "1.5 h"}, "costs": {"lateness": 10}}}
    orders = [{"product": "p", "due": "1 h"}]
    result = run(shop({"m": None}, products, orders, time_unit="min"), (1, "30 min"))
    assert (means(result)["makespan"], means(result)["lateness"]) == (120, 10)
    assert result.plan == jobs(([1], 30, 0))


def test_weekly_shifts_repeat_and_follow_the_clock_change(run):
    """Berlin's clocks go back in the night to Sunday 27 October 2024."""
    keys = {"calendar": [{"days": ["mon"], "from": "06:00", "to": "06:30"}]}
    keys |= {"start": "2024-10-21 00:00", "timezone": "Europe/Berlin"}
    result = run(shop({"m": {"time": 1}}, {"p": ["m"]}, [("p", 3)], **keys))
    assert means(result)["makespan"] == 2 * 168 + 1 + 6 + 1


def test_series_go_on_beyond_their_first_week(run):
    daily = {"daily": {"06:00": 2, "18:00": 1}, "windows": [{"days": 30, "value": 0}]}
    keys = {"tariffs": {"electricity": daily}, "emissions": {"electricity": 0.4}}
    found = means(
        run(shop({"m": {"time": 2400, "power": {"busy": 1}}}, {"p": "m"}, [("p", 1)], **keys))
    )
    assert (found["energy"], found["co2_kg"]) == pytest.approx((99 * 36, 960))


def test_random_times_give_the_known_makespan(load):
    """Five exponential times in parallel end after H₅ on average, and in series after 5."""
    time = {"dist": "exponential", "mean": "60 min"}
    for slots, expected in ((5, 137 / 60), (1, 5)):
        model = load(shop({"m": {"time": time, "slots": slots}}, {"p": ["m"]}, [("p", 5)]))
        found = simopt_cli.simulate(model, replications=40_000).metrics["makespan"]
        assert abs(found.mean - expected) < 2 * (found.high - found.mean)


def test_a_chance_constraint_on_a_metric(load):
    keys = {"constraints": {"soon": {"require": "makespan <= 4", "probability": 0.5}}}
    station = {"time": {"dist": "exponential", "mean": 1}}
    model = load(shop({"m": station}, {"p": ["m"]}, [("p", 3)], **keys))
    soon = simopt_cli.simulate(model, replications=40_000).constraints["soon"]
    assert soon.probability == pytest.approx(stats.gamma(3).cdf(4), abs=0.007)


def test_an_item_takes_the_same_time_under_every_plan(load):
    station = {"time": {"dist": "lognormal", "mean": 1, "sd": 1}}
    model = load(shop({"m": station}, {"p": ["m"], "q": ["m"]}, [("p", 3), ("q", 2), ("p", 1)]))
    plans = jobs((1, 0), (2, 0), (3, 0)), jobs((2, 0), ([3, 1], 0))
    one, other = (simopt_cli.simulate(model, plan=plan, replications=50) for plan in plans)
    assert one.metrics["makespan"] == other.metrics["makespan"]
    assert one.metrics["makespan"].sd > 0


def test_any_vector_within_the_bounds_is_a_valid_plan(load):
    orders = [{"product": "pq"[k % 2], "quantity": 2, "earliest": 3 * k} for k in range(6)]
    problem = load(shop({"m": {"time": 1}}, {"p": ["m"], "q": ["m"]}, orders)).problem
    rng, plans = np.random.default_rng(0), problem.plans
    for _ in range(200):
        data = plans.to_data(problem.decisions.random(rng))
        assert plans.to_data(plans.from_data(data)) == data
