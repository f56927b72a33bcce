"""The default search from end to end, on floors whose optimum is known."""

import threading
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings

import simopt_cli
from simopt_cli.core.evaluator import Deadline
from simopt_cli.kinds.flow.milp import NoiseFreeModel
from tests.builders import EXAMPLE, flow, newsvendor, one_machine
from tests.kinds.flow.networks import floors

QUICK = {"algorithm": "ihos", "effort": 0.05, "final_check": {"replications": 100_000}}


@pytest.fixture
def quick(write):
    return write(QUICK, "quick.yaml")


def comparable(result):
    data = result.to_dict()
    return {
        **data,
        "run": {k: v for k, v in data["run"].items() if k not in ("seconds", "workers")},
    }


@pytest.mark.parametrize("probability", [0.5, 0.95, 0.999])
def test_one_period_ends_at_the_normal_quantile(load, probability):
    result = simopt_cli.optimize(load(newsvendor(probability)))
    optimum = 10 + 2 * NormalDist().inv_cdf(probability)
    assert result.status == "feasible"
    assert optimum <= result.plan["press"][0] < optimum * 1.01


def test_random_demand_ends_at_the_optimal_lot_sizes(load):
    # With no noise in the machine, each period needs the quantile of its cumulative demand.
    demand = {"per_period": {"dist": "normal", "mean": 15, "sd": 3}, "probability": 0.9}
    stock, curve = {"initial": 30, "metrics": {"cost": 0.4}}, {"cost": [[0, 30], [45, 120]]}
    model = load(one_machine(10, demand, stock, max_rate=45, startup={"cost": 25}, metrics=curve))
    safety = NormalDist().inv_cdf(0.9) * 3 * np.sqrt(np.arange(1, 11))
    exact = NoiseFreeModel(model.problem.floor, model.problem.prices, Deadline()).solve(safety)
    result = simopt_cli.optimize(model)
    assert result.status == "feasible"
    assert result.metrics["cost"].mean == pytest.approx(exact.price, rel=0.005)


def test_sand_and_cut_ends_near_the_best_known_cost():
    result = simopt_cli.optimize("sand-and-cut", seed=11)
    assert (result.status, result.run["stopped"]) == ("feasible", "converged")
    assert result.metrics["cost"].mean < 1019 * 1.01
    again = simopt_cli.simulate("sand-and-cut", result.plan, seed=12)
    assert again.constraints["demand.cut"].probability > 0.95


def test_without_noise_the_program_settles_it(load):
    result = simopt_cli.optimize(
        load(one_machine(3, {"per_period": [0, 40, 0]}, {"metrics": {"cost": 1}}))
    )
    assert (result.plan, result.run["solves"]) == ({"press": [10, 30, 0]}, 1)


@pytest.mark.parametrize("top", [1e4, 1e9])
def test_a_rate_that_stands_for_no_limit_does_no_harm(load, quick, top):
    # Two machines share a stock that has little to spare.
    machine = {"uses": {"raw": 1}, "noise": 0.2, "metrics": {"cost": [[0, 1], [1, 2]]}}
    stocks, due = {"raw": {"initial": 10}, "a": {}, "b": {}}, {"per_period": 4, "probability": 0.9}

    def cost(max_rate):
        machines = {f"m{s}": {**machine, "makes": s, "max_rate": max_rate} for s in "ab"}
        data = flow(1, stocks, machines, demand={"a": due, "b": due}, minimize="cost")
        result = simopt_cli.optimize(load(data), config=quick)
        assert result.status == "feasible"
        return result.metrics["cost"].mean

    assert cost(top) == pytest.approx(2 * (1 + 4 + 0.2 * NormalDist().inv_cdf(0.9)), rel=0.01)


def test_maximizing_turns_the_curve_over(load, quick):
    machine = {"makes": "bin", "max_rate": 10, "noise": 0.2}
    machine["metrics"] = {"profit": [[0, -1], [4, 7], [10, -5]]}
    model = load(flow(2, {"bin": {}}, {"m": machine}, maximize="profit"))
    assert simopt_cli.optimize(model, config=quick).plan["m"] == pytest.approx([4, 4], abs=0.15)


def test_the_same_seed_gives_the_same_result_on_any_number_of_workers(load, quick):
    model = load(EXAMPLE)
    one, three, other = (
        simopt_cli.optimize(model, config=quick, seed=seed, workers=workers)
        for seed, workers in ((5, 1), (5, 3), (6, 3))
    )
    assert comparable(one) == comparable(three)
    assert one.metrics != other.metrics


@pytest.mark.parametrize("budget", [1, 150, 2000, 30_000, 400_000])
def test_any_budget_is_kept_and_gives_a_checked_plan(load, quick, budget):
    result = simopt_cli.optimize(load(EXAMPLE), config=quick, budget=budget)
    assert result.run["replications"] <= budget
    assert (result.status, result.run["stopped"]) == ("feasible", "budget")


@pytest.mark.parametrize(
    "stage", ["solving", "descending", "annealing", "selecting", "final check"]
)
def test_an_interrupt_at_any_stage_gives_a_checked_plan(load, quick, stage):
    interrupt = threading.Event()

    def on_progress(progress):
        if progress.stage == stage:
            interrupt.set()

    result = simopt_cli.optimize(
        load(EXAMPLE), config=quick, on_progress=on_progress, interrupt=interrupt
    )
    assert result.interrupted
    assert result.check.replications > 1000
    assert result.status == "feasible"


def test_impossible_demand_names_the_first_period_and_stock(load, quick):
    # Flat out, the press makes its 10 items in half of all periods, and never more.
    machines = {name: {"makes": name + "s", "max_rate": 10, "noise": 1} for name in ("cup", "lid")}
    machines["cup"]["metrics"] = {"cost": [[0, 0], [10, 10]]}
    demand = {
        "cups": {"per_period": [1, 1, 50], "probability": 0.9},
        "lids": {"per_period": [5, 15, 0], "probability": 0.9},
    }
    model = load(flow(3, {"cups": {}, "lids": {}}, machines, demand=demand, minimize="cost"))
    result = simopt_cli.optimize(model, config=quick)
    assert result.status == "infeasible"
    assert 'stock "lids" first falls short in period 2' in result.failures[0]
    assert result.constraints["demand.lids"].probability == pytest.approx(0.25, abs=0.01)
    assert result.constraints["demand.cups"].where["first_failing_period"] == 3


@settings(max_examples=40)
@given(model=floors(most_periods=5, most_machines=3))
def test_any_floor_ends_feasible_if_running_flat_out_is(load, write, model):
    config = write({**QUICK, "effort": 0.01, "final_check": {"replications": 5000}}, "c.yaml")
    loaded = load(model)
    result = simopt_cli.optimize(loaded, config=config)
    flat_out = loaded.problem.plans.to_data(loaded.problem.safe_plan())
    baseline = simopt_cli.simulate(loaded, flat_out, replications=5000)
    simopt_cli.simulate(loaded, result.plan, replications=1)
    if all(constraint.probability > 0.95 for constraint in baseline.constraints.values()):
        assert result.status == "feasible"
        cost = baseline.metrics["cost"]
        assert result.metrics["cost"].mean <= cost.mean + 0.2 * cost.sd + 1e-3
