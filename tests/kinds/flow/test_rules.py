"""One small floor for each rule, with an outcome that can be worked out by hand."""

from statistics import NormalDist

import pytest

import simopt_cli
from tests.builders import column, flow, newsvendor, one_machine


@pytest.fixture
def run(load):
    return lambda data, plan, **options: simopt_cli.simulate(load(data), plan, **options)


def outputs(result, machine):
    return column(result, "machines", "output", machine=machine)


@pytest.mark.parametrize(("carry", "made"), [("fraction", [0, 3, 2]), ("all", [0, 5, 2])])
def test_what_a_starved_machine_carries(run, carry, made):
    saw = {"uses": {"wood": 1}, "makes": "boards", "max_rate": 3, "carry": carry}
    data = flow(3, {"wood": {"inflow": [20, 0, 0]}, "boards": {}}, {"saw": saw})
    result = run(data, {"saw": [2.5, 2.5, 2.5]})
    assert outputs(result, "saw") == made
    assert column(result, "machines", "starved") == [1, 0, 0]


def test_a_machine_that_is_off_keeps_its_fraction_and_costs_nothing(run):
    data = one_machine(3, metrics={"cost": [[0, 5], [30, 5]]}, startup={"cost": 100})
    result = run(data, {"press": [0.5, 0, 0.5]})
    assert outputs(result, "press") == [0, 0, 1]
    assert result.metrics["cost"].mean == 2 * (5 + 100)


def test_assembly_is_held_back_by_its_scarcest_part(run):
    join = {"uses": {"legs": 4, "tops": 1}, "makes": "tables", "max_rate": 9}
    data = flow(1, {"legs": {"initial": 11}, "tops": {"initial": 5}, "tables": {}}, {"join": join})
    assert column(run(data, {"join": [9]}), "stocks", "mean_level") == [3, 3, 2]


def test_earlier_machines_come_first_up_to_their_share(run):
    saw = {"uses": {"wood": 1}, "makes": "boards", "max_rate": 10}
    machines = {"a": {**saw, "share": {"wood": 0.6}}, "b": saw}
    result = run(flow(1, {"wood": {"initial": 10}, "boards": {}}, machines), {"a": [10], "b": [10]})
    assert (outputs(result, "a"), outputs(result, "b")) == ([6], [4])


def test_room_is_what_the_stock_had_at_the_start(run):
    data = one_machine(2, {"per_period": 4}, {"initial": 3, "capacity": 5, "metrics": {"cost": 10}})
    result = run(data, {"press": [6, 6]})
    assert outputs(result, "press") == [2, 4]
    assert column(result, "machines", "blocked") == [1, 1]
    assert result.metrics["cost"].mean == 12 + 10 * 2


def test_a_backlog_is_shipped_first(run):
    result = run(one_machine(3, {"per_period": [5, 0, 1]}), {"press": [2, 2, 2]})
    assert column(result, "deliveries", "backlog") == [3, 1, 0]
    assert column(result, "deliveries", "probability") == [0, 0, 1]


def test_inflow_is_never_turned_away_and_the_result_says_so(run):
    result = run(one_machine(2, stock={"capacity": 5, "inflow": 4}), {"press": [0, 3]})
    assert column(result, "stocks", "mean_level") == [4, 9]
    assert "beyond its capacity" in result.notes[0]


def test_the_probability_is_the_normal_distribution(run):
    result = run(newsvendor(), {"press": [12]}, replications=200_000)
    assert result.constraints["demand.goods"].probability == pytest.approx(
        NormalDist().cdf(1), abs=0.003
    )


def test_a_joint_probability_covers_all_periods_at_once(run):
    # Of the four equally likely pairs of demands, only (2, 2) fails in period 2, but period 1
    # fails whenever its demand is 2.
    demand = {"per_period": {"dist": "empirical", "values": [0, 2]}, "probability": 0.6}
    plan = {"press": [1, 2]}
    each = run(one_machine(2, demand), plan, replications=50_000)
    both = run(one_machine(2, {**demand, "joint": True}), {"press": [1, 0]}, replications=50_000)
    assert column(each, "deliveries", "probability") == pytest.approx([0.5, 0.75], abs=0.01)
    assert both.constraints["demand.goods"].probability == pytest.approx(0.25, abs=0.01)


def test_a_single_cumulative_amount_is_due_from_the_first_period(run):
    result = run(one_machine(2, {"cumulative": 4}), {"press": [3, 1]})
    assert column(result, "deliveries", "backlog") == [1, 0]


def nested(first, second):
    """Two machines compete for three items, one in a child process and one at the top."""
    saw = {"uses": {"wood": 1}, "max_rate": 3, "metrics": {"cost": [[0, 0], [3, 3]]}}
    inner = {
        "stocks": {"bin": {"metrics": {"cost": 10}}},
        "machines": {"a": {**saw, "makes": "bin"}},
    }
    parts = {
        "processes": {"hall": {"processes": {"cell": inner}}},
        "machines": {"b": {**saw, "makes": "hall.cell.bin"}},
    }
    head = {"simopt": 1, "kind": "flow", "periods": 1, "stocks": {"wood": {"initial": 3}}}
    return {**head, first: parts[first], second: parts[second]}


def test_nested_machines_act_in_the_order_of_the_file(run):
    plan = {"a": [2], "b": [2]}
    assert outputs(run(nested("processes", "machines"), plan), "hall.cell.a") == [2]
    assert outputs(run(nested("machines", "processes"), plan), "hall.cell.a") == [1]


def test_metrics_roll_up_per_process(run):
    result = run(nested("processes", "machines"), {"hall.cell.a": [2], "b": [2]})
    means = {name: estimate.mean for name, estimate in result.metrics.items()}
    assert means == {"cost": 34, "hall.cost": 32, "hall.cell.cost": 32}


def test_a_process_sees_its_own_stock_before_an_outer_one(run):
    machine = {"uses": {"bin": 1}, "makes": "out", "max_rate": 9}
    cell = {"stocks": {"bin": {"initial": 2}}, "machines": {"m": machine}}
    data = flow(1, {"bin": {"initial": 7}, "out": {}}, {"m": machine}, processes={"cell": cell})
    result = run(data, {"m": [9], "cell.m": [9]})
    assert (outputs(result, "m"), outputs(result, "cell.m")) == ([7], [2])


def test_draws_follow_a_machine_through_changes_to_the_rest_of_the_floor(run):
    alone = newsvendor()
    other = {"makes": "scrap", "max_rate": 1, "noise": 1}
    regrouped = {
        **flow(1, {"goods": {}, "scrap": {}}, {"other": other}, demand=alone["demand"]),
        "processes": {"hall": {"machines": alone["machines"]}},
    }
    first = run(alone, {"press": [12]}, replications=3000)
    second = run(regrouped, {"press": [12], "other": [1]}, replications=3000)
    assert first.constraints == second.constraints
    assert first.metrics["cost"] == second.metrics["cost"]


def test_headroom_caps_the_planned_rate_by_the_quantile_of_the_noise(load):
    problem = load(
        one_machine(
            2, {"per_period": 9, "probability": 0.9}, max_rate=[30, 3], noise=2, headroom=0.95
        )
    ).problem
    assert problem.decisions.high.tolist() == [pytest.approx(30 - 2 * 1.6449, abs=0.01), 0]


def test_a_short_curve_is_extended_and_the_result_says_so(run):
    result = run(one_machine(metrics={"cost": [[1, 5], [2, 7]]}), {"press": [10]})
    assert result.metrics["cost"].mean == 23
    assert "extended" in result.notes[0]
