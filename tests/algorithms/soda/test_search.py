"""The default search from end to end, on problems whose optimum is known."""

import itertools
import threading
from statistics import NormalDist

import numpy as np
import pytest

import simopt_cli
from simopt_cli.algorithms.soda.sampled import Sampled
from simopt_cli.algorithms.soda.smoothing import Smoothing
from simopt_cli.core.bar import Bar
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.sampler import Sampler
from simopt_cli.kinds.steady.solver import local
from tests.builders import ROOT, steady

PROBLEMS = ROOT / "tests" / "data" / "problems"
Z = NormalDist().inv_cdf


@pytest.fixture
def quick(write):
    return write(
        {"algorithm": "soda", "effort": 0.25, "final_check": {"replications": 400_000}}, "c.yaml"
    )


@pytest.fixture
def solve(load, quick):
    return lambda data: simopt_cli.optimize(load(data), config=quick)


def minimizing(cost, controls, **constraints):
    return steady(controls, metrics={"cost": cost}, constraints=constraints, minimize="cost")


def between(low, high, **keys):
    return {"min": low, "max": high, **keys}


@pytest.mark.parametrize("path", sorted(PROBLEMS.iterdir()), ids=lambda path: path.stem)
def test_published_problems_without_noise(path):
    model = simopt_cli.load(path)
    result = simopt_cli.optimize(model)
    assert result.status == "feasible"
    assert result.metrics["cost"].mean == pytest.approx(model.model.parameters["best"], rel=1e-6)


@pytest.mark.parametrize("name", ["hs071", "g06", "spring"])
def test_the_solver_for_large_tasks_finds_the_same_optima(monkeypatch, quick, name):
    monkeypatch.setattr(local, "_MOST_FOR_SLSQP", 0)
    model = simopt_cli.load(PROBLEMS / f"{name}.yaml")
    result = simopt_cli.optimize(model, config=quick)
    assert result.status == "feasible"
    assert result.metrics["cost"].mean == pytest.approx(model.model.parameters["best"], rel=1e-3)


def test_youn_and_choi():
    result = simopt_cli.optimize("youn-choi", seed=3)
    assert result.status == "feasible"
    assert 7.275 < sum(result.plan.values()) < 7.275 * 1.003
    assert all(constraint.binding for constraint in result.constraints.values())


def test_the_heat_sink_ends_near_the_best_known_cost(quick):
    result = simopt_cli.optimize("heat-sink", config=quick, seed=3)
    assert result.status == "feasible"
    assert result.metrics["cost"].mean == pytest.approx(255.5, rel=0.005)


def test_margin_goes_where_it_is_cheap(solve):
    controls = {name: between(0, 30, noise=1) for name in "ab"}
    result = solve(
        minimizing("a + 20 * b", controls, c={"require": "a > 10 and b > 10", "probability": 0.9})
    )
    first = np.linspace(0.9001, 0.99999, 5000)
    best = min(10 + Z(p) + 20 * (10 + Z(0.9 / p)) for p in first)
    assert best < result.plan["a"] + 20 * result.plan["b"] < best * 1.002


def test_the_odds_keep_a_slope_however_badly_a_plan_fails(load):
    controls = {f"x{k}": between(0, 20, noise=1) for k in range(150)}
    chance = {"require": " and ".join(f"{name} > 10" for name in controls), "probability": 0.9}
    problem = load(minimizing("sum(x*)", controls, c=chance)).problem
    with Sampler(problem, 0, 1) as sampler:
        evaluator = Evaluator(sampler, Bar(1000, 0.01))
        task = Sampled(Smoothing(problem), evaluator, evaluator.bank(1, 1), 1024, np.zeros(1))
        task.focus(np.full(150, 10.0), width=0.2)
        assert task.odds(np.full(150, 1.0)) < task.odds(np.full(150, 2.0))
        assert (task.slopes(np.full(150, 1.0)).toarray()[1] > 1e-6).all()


def test_an_equality_holds_beside_a_chance_constraint(solve):
    controls = {"a": between(0, 9, noise=0.5), "b": between(0, 9)}
    chance = {"require": "a >= 2", "probability": 0.99}
    result = solve(minimizing("a - b", controls, product={"require": "a * b == 12"}, c=chance))
    assert result.status == "feasible"
    assert result.plan["a"] == pytest.approx(2 + 0.5 * Z(0.99), rel=0.01)
    assert result.plan["a"] * result.plan["b"] == pytest.approx(12, rel=1e-7)


def test_the_newsvendor_orders_the_critical_fractile(solve):
    metrics = {"profit": "10 * min(q, normal(100, 20)) - 3 * q"}
    result = solve(steady({"q": between(0, 200)}, metrics=metrics, maximize="profit"))
    assert result.plan["q"] == pytest.approx(100 + 20 * Z(0.7), abs=0.7)


def test_noise_prefers_the_broad_peak_to_the_high_one(solve):
    metrics = {"gain": "2 * exp(-((x - 2) / 0.15)^2) + exp(-((x - 7) / 2)^2)"}
    result = solve(steady({"x": between(0, 10, noise=0.7)}, metrics=metrics, maximize="gain"))
    assert result.plan["x"] == pytest.approx(7, abs=0.1)


def test_a_penalty_that_jumps_is_seen(solve):
    # The mean is x + 10·Φ(5 − x), whose slope is 0 where the density is 0.1.
    result = solve(minimizing("x + (10 if x < 5 else 0)", {"x": between(4, 10, noise=1)}))
    assert result.plan["x"] == pytest.approx(
        5 + np.sqrt(-2 * np.log(0.1 * np.sqrt(2 * np.pi))), abs=0.1
    )


def test_a_choice_that_switches_formulas(solve):
    controls = {"mode": {"choices": [1, 2, 3]}, "x": between(0, 10, noise=0.5)}
    cost = "3 * x if mode == 1 else 2 * x if mode == 2 else x + 9"
    result = solve(minimizing(cost, controls, c={"require": "x * mode >= 6", "probability": 0.9}))
    assert result.plan == {"mode": 2, "x": pytest.approx(3 + 0.5 * Z(0.9), rel=0.01)}


def test_grids_end_at_the_optimum_of_an_exhaustive_search(solve):
    prices, spreads, grid = (1, 3, 7), (1, 2, 0.7), np.arange(10, 18.1, 0.5)
    controls = {f"x{k}": between(10, 18, step=0.5, noise=sd) for k, sd in enumerate(spreads)}
    chance = {"require": "x0 > 10 and x1 > 10 and x2 > 10", "probability": 0.9}
    result = solve(minimizing("x0 + 3 * x1 + 7 * x2", controls, c=chance))
    best = min(
        np.dot(prices, plan)
        for plan in itertools.product(grid, repeat=3)
        if np.prod([NormalDist(10, sd).cdf(x) for x, sd in zip(plan, spreads, strict=True)]) > 0.902
    )
    assert np.dot(prices, list(result.plan.values())) <= best
    assert result.status == "feasible"


def test_a_plan_without_a_value_never_wins(solve):
    assert solve(minimizing("sqrt(x - 3) + x", {"x": between(0, 10)})).plan == {
        "x": pytest.approx(3, abs=1e-3)
    }
    noisy = solve(minimizing("sqrt(x - 3) + x", {"x": between(0, 20, noise=0.5)}))
    assert noisy.status == "feasible"
    assert 5 < noisy.plan["x"] < 7
    with pytest.raises(
        simopt_cli.InputError, match=r'"log\(x - 5\)" is not a finite number at x = '
    ):
        solve(minimizing("log(x - 5)", {"x": between(0, 2)}))


@pytest.mark.parametrize("edge", ["log(a) >= 1", "1 / max(a, 0) <= 0.4"])
def test_settings_keep_away_from_where_rare_draws_have_no_value(solve, edge):
    result = solve(
        minimizing("a", {"a": between(0, 10, noise=1)}, c={"require": edge, "probability": 0.9})
    )
    assert result.status == "feasible"
    assert 5.9 < result.plan["a"] < 7


@pytest.mark.parametrize(
    ("cost", "require", "best"),
    [
        ("(10 + a if a > 0 else 0) + (30 + b / 10 if b > 0 else 0) + 9 * c", "a + b + c >= 8", 18),
        ("a + 2 * b + 3 * c", "a + b + c >= 3 and (a == 0 or a >= 10)", 6),
        ("a + 2 * b + 3 * c", "a + b + c == 7 and (a == 0 or a >= 10) and (b == 3 or b == 6)", 15),
    ],
)
def test_fixed_charges_and_alternatives(solve, cost, require, best):
    result = solve(
        minimizing(cost, {name: between(0, 20) for name in "abc"}, r={"require": require})
    )
    assert (result.status, result.metrics["cost"].mean) == (
        "feasible",
        pytest.approx(best, rel=1e-5),
    )


def test_few_plans_are_all_tried(solve):
    # Sandgren's gear train.
    result = solve(
        minimizing("(1 / 6.931 - a * b / (c * d))^2", {k: between(14, 50, step=1) for k in "abcd"})
    )
    assert result.metrics["cost"].mean == pytest.approx(2.7008571e-12, rel=1e-6)


def test_a_close_call_on_a_grid_is_judged_without_smoothing(solve):
    # With (3, 3, 2) spares, all three stages work with probability 0.9556.
    works = "uniform(0, 1) > 0.3^a and uniform(0, 1) > 0.2^b and uniform(0, 1) > 0.1^c"
    controls = {name: between(1, 6, step=1) for name in "abc"}
    result = solve(
        minimizing("3 * a + 2 * b + 4 * c", controls, w={"require": works, "probability": 0.95})
    )
    assert result.plan == {"a": 3, "b": 3, "c": 2}


@pytest.mark.parametrize("keys", [{}, {"polish": False, "solver": "global"}, {"polish": False}])
@pytest.mark.parametrize("controls", [{}, {"x": between(2, 2, noise=1)}])
def test_with_nothing_to_decide_the_only_plan_is_checked(load, write, keys, controls):
    config = write(
        {"algorithm": "soda", "budget_threshold": 0, "final_check": {"replications": 1000}, **keys},
        "c.yaml",
    )
    result = simopt_cli.optimize(load(minimizing("x" if controls else 2, controls)), config=config)
    assert (result.status, result.metrics["cost"].mean) == ("feasible", pytest.approx(2, abs=0.2))


def test_what_cannot_be_met_gives_the_best_that_can(solve):
    result = solve(
        minimizing(
            "x", {"x": between(0, 11, noise=1)}, c={"require": "x > 10", "probability": 0.95}
        )
    )
    assert (result.status, result.plan) == ("infeasible", {"x": pytest.approx(11)})
    assert "best probability found is 0.84" in result.failures[0]
    result = solve(minimizing("x", {"x": between(0, 2)}, c={"require": "x^2 >= 5"}))
    assert (result.status, result.constraints["c"].margin) == ("infeasible", pytest.approx(-1))


def test_the_same_seed_gives_the_same_result_on_any_number_of_workers(quick):
    one, three = (simopt_cli.optimize("youn-choi", config=quick, workers=n) for n in (1, 3))
    assert (one.plan, one.metrics, one.constraints) == (
        three.plan,
        three.metrics,
        three.constraints,
    )


@pytest.mark.parametrize("budget", [1, 100, 5000, 200_000])
def test_any_budget_is_kept_and_gives_a_checked_plan(quick, budget):
    result = simopt_cli.optimize("heat-sink", config=quick, budget=budget)
    assert result.run["replications"] <= budget
    assert result.status == "feasible"


@pytest.mark.parametrize("stage", ["solving", "exploring", "refining", "selecting"])
def test_an_interrupt_at_any_stage_gives_a_checked_plan(quick, stage):
    interrupt = threading.Event()

    def on_progress(progress):
        if progress.stage == stage:
            interrupt.set()

    result = simopt_cli.optimize(
        "youn-choi", config=quick, on_progress=on_progress, interrupt=interrupt
    )
    assert result.interrupted
    assert result.check.replications > 1000
