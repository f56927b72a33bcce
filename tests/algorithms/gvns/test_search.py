"""The default search, on shops whose best plan is known by reasoning or by trying them all."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import simopt_cli
from benchmarks.shops import taillard
from simopt_cli.algorithms.gvns import draft, moves
from simopt_cli.algorithms.gvns.insertion import NEW, FlowShop, Sequences, insert
from simopt_cli.core.variates import new_dice
from simopt_cli.kinds.shop.schedule import jobs_of
from tests.builders import jobs, means, shop

CHEAP_AT_NIGHT = {"electricity": {"daily": {"06:00": 1, "22:00": 0.1}}}


def makespan(times, quantities, sequence):
    free = [0] * len(times[0])
    for order in sequence:
        for _ in range(quantities[order]):
            done = 0
            for s, time in enumerate(times[order]):
                free[s] = done = max(done, free[s]) + time
    return free[-1]


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 5))
def test_an_insertion_finds_the_best_place_for_any_quantities(seed, orders, stations):
    rng = np.random.default_rng(seed)
    times, quantities = rng.integers(0, 20, (orders, stations)), rng.integers(1, 4, orders)
    arrays = np.zeros((4, orders), int), np.zeros(3, int), *np.zeros((2, orders + 1, stations), int)
    own = Sequences(*arrays, np.zeros(stations, int), new_dice(rng))
    own.orders[NEW], rest = range(orders), list(range(orders - 1))
    found = insert(FlowShop(times, quantities, 0.0), own, orders - 1, orders - 1)
    places = ([*rest[:p], orders - 1, *rest[p:]] for p in range(orders))
    assert found == min(makespan(times, quantities, sequence) for sequence in places)
    assert found == makespan(times, quantities, own.orders[NEW])


def test_taillards_first_instance(load):
    result = simopt_cli.optimize(load(taillard(20, 5, 873654221)))
    assert means(result)["makespan"] == 1278


def test_a_flow_shop_with_blocking_and_changeovers_against_all_sequences(load):
    data = taillard(6, 3, 12345)
    data["stations"] = {"m1": {"changeover": {"job1": {"job2": 40}}}, "m2": {"buffer": 0}, "m3": {}}
    problem = load(data).problem
    plans = (jobs(*((o, 0) for o in sequence)) for sequence in itertools.permutations(range(1, 7)))
    draws = np.zeros(1, np.uint64)
    tallies = (problem.simulate(problem.plans.from_data(plan), draws, range(1)) for plan in plans)
    best = min(tally.mean[problem.metrics.index("makespan")] for tally in tallies)
    assert means(simopt_cli.optimize(load(data)))["makespan"] == best


def test_a_job_shop_holds_a_job_back(load):
    """`short` would take `b` first, and delay `long` by 4 h."""
    products = {"long": {"a": 1, "b": 1, "c": 10}, "short": {"b": 5}}
    data = shop({"a": {}, "b": {}, "c": {}}, products, [("long", 1), ("short", 1)])
    assert means(simopt_cli.optimize(load({**data, "minimize": "makespan"})))["makespan"] == 12


def test_work_moves_to_the_cheap_hours_and_under_a_peak(load):
    stations = {name: {"time": 1, "power": {"busy": 10}} for name in "ab"}
    keys = {"tariffs": CHEAP_AT_NIGHT, "horizon": 24}
    data = shop(stations, {"p": ["a"], "q": ["b"]}, [("p", 5), ("q", 3)], **keys)
    assert means(simopt_cli.optimize(load(data)))["cost"] == pytest.approx(8)
    capped = simopt_cli.optimize(
        load({**data, "constraints": {"grid": {"require": "peak_kw <= 10"}}})
    )
    assert (capped.status, means(capped)["cost"]) == ("feasible", pytest.approx(17))


def test_an_oven_heats_up_once_just_in_time_and_in_whole_minutes(load):
    thermal = {"target": 220, "heat_capacity": 2.8, "loss": 0.25, "max_power": 400}
    products = {"p": {"route": ["oven"], "costs": {"storage": 0.1, "lateness": 50}}}
    orders = [{"product": "p", "due": due} for due in (20, 24)]
    data = shop({"oven": {"time": 1, "thermal": thermal}}, products, orders, horizon=30)
    result = simopt_cli.optimize(load({**data, "tariffs": {"electricity": 1}}))
    least = 400 * 11.2 * math.log(400 / 350) + 2 * 50 + 0.1 * 3
    assert means(result)["cost"] == pytest.approx(least, abs=0.1)
    times = [60 * job[key] for job in result.plan["jobs"] for key in ("release", "setup")]
    assert times == pytest.approx(np.round(times))


def test_the_bakery_keeps_a_minute_to_the_horizon():
    result = simopt_cli.optimize("bakery", budget=30_000)
    assert means(result)["cost"] < 1.03 * 5901
    assert result.run["replications"] <= 30_000
    assert 167 < means(result)["makespan"] <= 168 - 1 / 60


def test_what_cannot_be_finished_is_infeasible(load):
    result = simopt_cli.optimize(
        load(shop({"m": {"time": 1}}, {"p": ["m"]}, [("p", 9)], horizon=5))
    )
    assert (result.status, means(result)["missing_items"]) == ("infeasible", 4)


def one_random_job(time, **keys):
    products = {"p": {"route": {"m": time}, "costs": {"storage": 1, "lateness": 9}}}
    return shop({"m": {}}, products, [{"product": "p", "due": 30}], **keys)


def test_random_times_get_the_newsvendors_lead(load):
    result = simopt_cli.optimize(load(one_random_job({"dist": "normal", "mean": 10, "sd": 2})))
    assert means(result)["cost"] < 1.02 * 2 * 10 * stats.norm.pdf(stats.norm.ppf(0.9))


@pytest.mark.parametrize(
    ("constraint", "release"),
    [
        ({"require": "late_items == 0", "probability": 0.99}, 20 - 2 * stats.norm.ppf(0.99)),
        ({"require": "lateness <= 0", "probability": 0.99}, 20 - 2 * stats.norm.ppf(0.99)),
        ({"require": "makespan <= 25"}, 15),
    ],
)
def test_constraints_under_random_times_pass_with_little_to_spare(load, constraint, release):
    data = one_random_job({"dist": "normal", "mean": 10, "sd": 2}, constraints={"c": constraint})
    result = simopt_cli.optimize(load(data))
    assert result.status == "feasible"
    assert release - 0.4 < result.plan["jobs"][0]["release"] < release


def test_no_item_is_lost_at_the_horizon_under_random_times(load):
    result = simopt_cli.optimize(
        load(one_random_job({"dist": "normal", "mean": 10, "sd": 1}, horizon=30))
    )
    assert result.status == "feasible"
    assert 10 < result.plan["jobs"][0]["release"] < 17


@pytest.mark.parametrize("noise", [0, 0.02])
def test_any_number_of_workers_gives_the_same_result(noise):
    time = {"dist": "normal", "mean": 0.15, "sd": noise}
    model = simopt_cli.load("bakery", overrides={"stations.packer.time": time})
    one, three = (simopt_cli.optimize(model, budget=3000, workers=n) for n in (1, 3))
    assert (one.plan, one.metrics) == (three.plan, three.metrics)


@pytest.mark.parametrize("budget", [1, 5, 60, 700])
@pytest.mark.parametrize("config", [None, "gvns-paper"])
def test_a_small_budget_is_kept(load, budget, config):
    noisy = one_random_job({"dist": "exponential", "mean": 3}, horizon=900)
    for model in ("bakery", load(taillard(8, 3, 1)), load(noisy)):
        result = simopt_cli.optimize(model, budget=budget, config=config)
        assert result.run["replications"] <= budget
        assert result.status == "feasible"


def test_every_move_leaves_a_valid_plan():
    earliest = {"orders.3.earliest": 30.005, "orders.9.earliest": 100}
    problem = simopt_cli.load("bakery", overrides=earliest).problem
    frame, plan, rng = draft.frame_of(problem), problem.by_due_date.copy(), np.random.default_rng(0)
    old, dice, seen = draft.draft_of(frame, plan), new_dice(rng), set()
    for _ in range(3000):
        new = old.copy()
        anchor = moves.apply(int(rng.choice(moves.MOVES)), frame, old, new, dice)
        draft.settle(frame, new, anchor, rng.random() < 0.5, rng.random() < 0.5)
        draft.write(frame, old := new, plan)
        data = problem.plans.to_data(problem.keys.encode(plan))
        assert problem.plans.jobs(problem.plans.from_data(data)) == jobs_of(plan)
        seen.add(len(data["jobs"]))
    assert len(seen) > 6


@pytest.mark.parametrize("seed", [0, 4])
def test_a_loss_in_the_final_check_falls_back_on_a_slightly_safer_plan(load, seed):
    products = {"p": {"route": ["m"], "costs": {"storage": 1, "lateness": 3}}}
    stations = {"m": {"time": {"dist": "lognormal", "mean": 1, "sd": 0.3}}}
    data = shop(stations, products, [{"product": "p", "quantity": 3, "due": 24}], horizon=24)
    result = simopt_cli.optimize(load(data), seed=seed)
    assert result.status == "feasible"
    assert means(result)["cost"] < 30  # By due date it is 66.


def test_a_wait_that_no_plan_can_shorten_needs_no_margin(load):
    thermal = {"target": 200, "heat_capacity": 0.1, "loss": 0.01, "max_power": 100}
    oven = {"time": "40 min", "spoils_after": "30 min", "thermal": thermal}
    products = {
        "p": {"route": ["mix", "oven"], "costs": {"storage": 1, "lateness": 50, "deviation": 100}}
    }
    orders = [{"product": "p", "quantity": 2, "due": 12}]
    data = shop({"mix": {"time": "10 min"}, "oven": oven}, products, orders, horizon=24)
    assert means(simopt_cli.optimize(load(data)))["cost"] == pytest.approx(2 / 3, abs=0.05)


def test_a_deadlock_is_not_the_shortest_makespan(load):
    costs = {"costs": {"deviation": 1000}}
    products = {"p": {"route": ["a", "b"], **costs}, "q": {"route": ["b", "a"], **costs}}
    stations = {name: {"time": 1, "buffer": 0} for name in "ab"}
    result = simopt_cli.optimize(
        load(shop(stations, products, [("p", 2), ("q", 2)], minimize="makespan"))
    )
    assert (means(result)["makespan"], means(result)["missing_items"]) == (6, 0)
