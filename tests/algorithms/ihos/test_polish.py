"""The parts of the polish, each against the simulator."""

import numpy as np
import pytest
from hypothesis import given, settings

from simopt_cli.algorithms.ihos.polish.cooling import Round, cool
from simopt_cli.algorithms.ihos.polish.descent import Descent
from simopt_cli.algorithms.ihos.polish.risk import MISSED, RISK
from simopt_cli.algorithms.ihos.polish.terrain import Terrain
from simopt_cli.algorithms.ihos.polish.walker import Walker
from simopt_cli.core.streams import BLOCK, Streams
from simopt_cli.core.verdict import requirements
from tests.builders import flow, problem_of
from tests.kinds.flow.networks import floors_with_plans


def walker_on(model, plan, blocks):
    problem = problem_of(model)
    bank = problem.draw(Streams(0, "test"), range(blocks), exact=False)
    terrain = Terrain(problem, bank, requirements(problem))
    walker = Walker(terrain, problem.plans.from_data(plan), np.random.default_rng(0))
    walker.survey(blocks * BLOCK)
    return problem, walker


@settings(max_examples=60)
@given(floors_with_plans())
def test_a_survey_agrees_with_the_simulator(case):
    problem, walker = walker_on(*case, blocks=4)
    tally = problem.simulate(walker.plan.ravel(), walker.terrain.bank, range(4 * BLOCK))
    cost = problem.metrics.index("cost")
    assert 1 - walker.reading.missed.ravel() == pytest.approx(tally.probability)
    # The machines' prices come from quadrature, and the simulator's from the sample.
    margin = 5 * tally.sd[cost] / 64 + 0.02 * np.count_nonzero(walker.plan) + 1e-3
    assert walker.reading.price == pytest.approx(tally.mean[cost], abs=margin, rel=0.002)


@settings(max_examples=60)
@given(floors_with_plans())
def test_every_plan_that_the_polish_visits_is_allowed(case):
    problem, walker = walker_on(*case, blocks=1)
    Descent(walker, 32).advance(10, 0, 1)
    for _ in range(2):
        allowed = problem.plans.from_data(problem.plans.to_data(walker.plan.ravel()))
        assert allowed == pytest.approx(problem.decisions.nearest(allowed))
        walker.survey(64)
        cool(walker, Round(temperature=10, wall=0, survey=64, sample=64, moves=5000))


@pytest.mark.parametrize(
    ("keys", "joint"),
    [
        ({}, False),
        ({}, True),
        ({"carry": "all"}, False),
        ({"share": {"mid": 0.4, "out": 0.7}}, False),
    ],
)
def test_slopes_agree_with_finite_differences(keys, joint):
    stocks = {
        "mid": {"initial": 250, "capacity": 420, "metrics": {"cost": 0.001}},
        "bolts": {"initial": 230, "inflow": 200},
        "out": {"initial": 20, "capacity": 170},
    }
    machines = {
        "first": {"makes": "mid", "max_rate": 230, "noise": 30},
        "second": {
            "uses": {"mid": 2, "bolts": 2},
            "makes": "out",
            "max_rate": 130,
            "noise": 15,
            **keys,
        },
    }
    demand = {"out": {"per_period": 90, "probability": 0.9, "joint": joint}}
    plan = {"first": [200] * 4, "second": [100] * 4}
    _, walker = walker_on(flow(4, stocks, machines, demand=demand, minimize="cost"), plan, 32)
    rates, prices, count = walker.plan, np.array([[1.0, 2, 0, 3]]), 32 * BLOCK
    gauge = [array.copy() for array in walker.gauge]

    def merit(rates):
        means = walker.slopes(rates, np.ones_like(rates), prices, count)[1]
        walker.plan = rates
        walker.survey(count)
        for array, saved in zip(walker.gauge, gauge, strict=True):
            array[:] = saved
        assert means[MISSED] == pytest.approx(walker.reading.missed)
        return (prices * means[RISK]).sum() + walker.reading.price

    steps = np.eye(rates.size).reshape(-1, *rates.shape)
    differences = np.array([(merit(rates + step) - merit(rates - step)) / 2 for step in steps])
    slopes = walker.slopes(rates, np.ones_like(rates), prices, count)[0][0].ravel()
    assert slopes == pytest.approx(differences, abs=0.06 * np.abs(differences).max())
