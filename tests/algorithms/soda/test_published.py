"""Algorithms 1 to 6."""

from statistics import NormalDist

import numpy as np
import pytest

import simopt_cli
from simopt_cli.algorithms.soda.candidates import Candidates
from simopt_cli.algorithms.soda.inflation import Inflation, generator
from simopt_cli.algorithms.soda.refine import ocba_co, refine
from simopt_cli.algorithms.soda.settings import SodaSettings
from simopt_cli.core.bar import Bar
from simopt_cli.core.evaluator import Evaluator
from simopt_cli.core.sampler import Sampler
from simopt_cli.kinds.steady.solver.starts import Restarts
from simopt_cli.kinds.steady.twin import Twin
from simopt_cli.studies.configs import read_config
from tests.builders import steady

Z = NormalDist().inv_cdf(0.95)
BRIEF = {"algorithm": "soda", "polish": False, "iterations": 2, "budget_threshold": 1_000_000}


def supplier(top=30, cost="x"):
    """It meets the demand with probability Φ(x − 10)."""
    demand = {"a": {"rate": 10, "probability": 0.95}}
    controls = {"x": {"min": 0, "max": top, "noise": 1}}
    return steady(
        controls, makes="a", rate="x", metrics={"cost": cost}, demand=demand, minimize="cost"
    )


def candidates_on(sampler, **settings):
    return Candidates(Evaluator(sampler, Bar(1000, 0.01)), SodaSettings(**settings))


def test_the_paper_config_holds_the_values_of_the_paper():
    stated = {
        "store_size": 2000,
        "final_confidence": 0.99,
        "refute_confidence": 0.7,
        "polish": False,
    }
    assert read_config("soda-paper").settings.model_dump().items() >= stated.items()


def test_accept_reject_and_neither(load):
    with Sampler(load(supplier()).problem, 0, 1) as sampler:
        candidates = candidates_on(sampler)
        good, between, bad = (
            candidates.accept_or_reject(np.array([x])) for x in (13.0, 11.3, 10.0)
        )
    assert [candidates.decision(t) for t in (good, between, bad)] == [
        "accept",
        "not-reject",
        "reject",
    ]
    assert [trial.tally.count for trial in (good, between, bad)] == [1000, 10_000, 1000]
    assert list(candidates.stored) == [good, between]


@pytest.mark.parametrize("top", [30, 11])
def test_inflation_brackets_the_quantile_or_stops_at_what_can_be_made(load, top):
    problem = load(supplier(top)).problem
    with Sampler(problem, 0, 1) as sampler:
        candidates = candidates_on(sampler)
        restarts = Restarts(Twin(problem), np.random.default_rng(0), lambda: False)
        inflation = Inflation(
            restarts.twin, np.ones(1), candidates, generator(restarts, candidates.settings)
        )
        bracket = inflation.inflate(np.ones(1))
        if top == 11:
            assert bracket is None
            return
        assert 10 * bracket.failed < 10 + Z < 10 * bracket.accepted
        inflation.deflate(bracket, stop=lambda: False)
    assert candidates.evaluator.shortlist.best.plan == pytest.approx([10 + Z], abs=0.15)


def test_shares_follow_algorithm_6():
    # The best; one that is dearer by 1 sd; one by 2; and a cheaper one that falls short by 0.5.
    costs, shortfalls = np.array([10.0, 12, 14, 5]), np.array([-4.0, -1, -1, 0.5])
    shares = ocba_co(costs, np.full(4, 2.0), shortfalls, np.array([True, True, True, False]))
    assert shares / shares[1] == pytest.approx([np.hypot(1, 1 / 4), 1, 1 / 4, 4])


@pytest.mark.parametrize("accepted", [True, False])
def test_shares_survive_ties_and_no_spread(accepted):
    shares = ocba_co(np.ones(3), np.zeros(3), np.zeros(3), np.full(3, accepted))
    assert (shares >= 0).all()
    assert shares.sum() == pytest.approx(1)


def test_ocba_co_picks_the_true_best_more_often_than_equal_shares(load):
    # The best is 12. Cheaper ones fall short, and dearer ones hide in the noise of the cost.
    problem = load(supplier(cost="x + normal(0, 12)")).problem
    rates, runs = [10.9, 11.1, 12, 12.3, 12.6, *np.linspace(16, 28, 25)], 120

    def picks_the_best(allocation, seed):
        with Sampler(problem, seed, 1) as sampler:
            sizes = {"replications": 100, "most_replications": 100, "budget_delta": 3000}
            candidates = candidates_on(
                sampler, allocation=allocation, budget_threshold=30_000, **sizes
            )
            for rate in rates:
                candidates.accept_or_reject(np.array([rate], float))
            refine(candidates, share=1)
        assert candidates.evaluator.replications == 3000 + 30_000
        return candidates.evaluator.shortlist.best.plan[0] == 12

    ocba, equal = (
        sum(picks_the_best(way, seed) for seed in range(runs)) for way in ("ocba", "equal")
    )
    assert ocba > equal + 0.15 * runs


@pytest.mark.parametrize(
    ("solver", "always"), [("restarts", True), ("global", True), ("single", False)]
)
def test_restarts_and_a_global_solver_escape_what_traps_a_single_solve(load, solver, always):
    problem = load(
        steady(
            {"x": {"min": -2, "max": 2}}, metrics={"cost": "(x^2 - 1)^2 + x / 2"}, minimize="cost"
        )
    ).problem
    restarts = Restarts(Twin(problem), np.random.default_rng(0), lambda: False)
    generate = generator(restarts, SodaSettings(solver=solver, patience=8))
    assert all(generate()[0].plan[0] < 0 for _ in range(8)) == always


def test_other_chance_constraints_are_tightened(write):
    result = simopt_cli.optimize(
        "youn-choi", config=write({**BRIEF, "final_check": {"replications": 10**6}})
    )
    assert result.status == "feasible"
    assert result.metrics["cost"].mean == pytest.approx(7.275, rel=0.03)


def test_one_inflated_demand_leaves_the_heat_sink_well_above_its_optimum(write):
    config = {**BRIEF, "iterations": 1, "patience": 1, "deflate_step": 0.01}
    result = simopt_cli.optimize(
        "heat-sink", config=write({**config, "final_check": {"replications": 300_000}})
    )
    assert result.status == "feasible"
    assert result.metrics["cost"].mean == pytest.approx(271, abs=4)
