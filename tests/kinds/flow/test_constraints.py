"""Constraints on a floor's metrics."""

from statistics import NormalDist

import pytest
from scipy import stats

import simopt_cli
from tests.builders import flow, one_machine

QUICK = {"algorithm": "ihos", "effort": 0.3, "final_check": {"replications": 200_000}}


def constrained(data, require, **keys):
    return {**data, "parameters": {"cap": 21}, "constraints": {"c": {"require": require, **keys}}}


def test_a_chance_constraint_counts_replications(load):
    model = load(constrained(one_machine(2, noise=1), "cost <= cap", probability=0.7))
    result = simopt_cli.simulate(model, {"press": [10, 10]}, replications=100_000)
    assert result.constraints["c"].probability == pytest.approx(
        NormalDist().cdf(0.5**0.5), abs=0.005
    )


def test_a_constraint_on_means_is_judged_at_its_t_bound(load):
    model = load(constrained(one_machine(noise=1), "2 * cost <= cap"))
    results = {
        x: simopt_cli.simulate(model, {"press": [x]}, replications=50) for x in (9, 10.5, 12)
    }
    assert [result.status for result in results.values()] == ["feasible", "unproven", "infeasible"]
    cost, found = results[9].metrics["cost"], results[9].constraints["c"]
    error = 2 * cost.sd / 50**0.5
    assert found.margin_bound == pytest.approx(21 - 2 * cost.mean - stats.t.ppf(0.99, 49) * error)


def test_metrics_that_move_together_have_a_precise_ratio(load):
    curves = {"cost": [[0, 0], [30, 90]], "kwh": [[0, 0], [30, 30]]}
    model = load(constrained(one_machine(noise=3, metrics=curves), "cost / kwh <= 3.001"))
    assert simopt_cli.simulate(model, {"press": [15]}, replications=3000).status == "feasible"


def test_names_reach_planned_totals_and_stated_numbers(load):
    data = one_machine(2, stock={"capacity": 100})
    model = load(constrained(data, "sum(pr*) + sum(*.capacity) + press.max_rate <= cap"))
    assert simopt_cli.simulate(model, {"press": [1, 2]}).constraints["c"].value == 133


@pytest.mark.parametrize(
    ("require", "advice"),
    [
        ("cots <= 1", 'Did you mean "cost"?'),
        ("cost <= normal(1, 1)", "only a steady model"),
        ("sum(*.min_rate) <= 1", "no decision or stated number"),
        ("cost", "must be a condition"),
    ],
)
def test_refusals(faults, require, advice):
    assert advice in faults(constrained(one_machine(), require))[0]


@pytest.mark.parametrize(
    ("require", "note"),
    [("sum(press.*) >= 1", "no plan affects it"), ("cost == 3", "Give a range")],
)
def test_constraints_that_are_hardly_meant_get_a_note(load, require, note):
    model = load(one_machine(noise=1), overrides={"constraints.c.require": require})
    assert note in next(model.model.notes())


def test_a_failing_constraint_names_its_expression(load):
    with pytest.raises(simopt_cli.InputError, match=r'"1 / cost <= 1" is not a finite.*cost = 0'):
        simopt_cli.simulate(load(constrained(one_machine(), "1 / cost <= 1")), {"press": [0]})


def cheap_but_dirty(noise):
    def machine(cost, co2):
        curves = {"cost": [[0, 0], [1, cost]], "co2": [[0, 0], [1, co2]]}
        return {"makes": "bin", "max_rate": 200, "noise": noise, "metrics": curves}

    machines, demand = (
        {"dirty": machine(1, 3), "clean": machine(2, 0)},
        {"per_period": 100, "probability": 0.9},
    )
    return flow(1, {"bin": {}}, machines, demand={"bin": demand}, minimize="cost")


def test_without_noise_the_program_holds_the_constraint(load):
    result = simopt_cli.optimize(load(constrained(cheap_but_dirty(0), "co2 <= cap")))
    assert result.plan == {"dirty": [7], "clean": [93]}
    assert (result.constraints["c"].binding, result.run["evaluations"]) == (True, 1)


@pytest.mark.parametrize(
    ("keys", "dirty"), [({}, 40), ({"probability": 0.9}, 40 - 2 * NormalDist().inv_cdf(0.9))]
)
def test_the_polish_takes_the_cheap_machine_to_its_limit(load, write, keys, dirty):
    model = load(constrained(cheap_but_dirty(2), "co2 <= 120", **keys))
    result = simopt_cli.optimize(model, config=write(QUICK, "c.yaml"))
    assert result.status == "feasible"
    assert result.plan["dirty"][0] == pytest.approx(dirty, abs=1)


def test_the_published_loop_holds_it_too(load, write):
    config = {"algorithm": "ihos", "polish": False, "store_size": 10, "budget_threshold": 5000}
    model = load(constrained(cheap_but_dirty(2), "co2 <= 120", probability=0.9))
    result = simopt_cli.optimize(model, config=write(config, "c.yaml"))
    assert result.status == "feasible"
    assert 30 < result.plan["dirty"][0] < 37.5
