"""Small plants whose figures can be worked out by hand, and the reference values."""

from statistics import NormalDist

import pytest

import simopt_cli
from tests.builders import ROOT, column, steady

PHI = NormalDist().cdf


@pytest.fixture
def run(load):
    return lambda data, plan=None, **keys: simopt_cli.simulate(
        load(data), plan or {}, **{"replications": 100_000, **keys}
    )


def means(result):
    return {name: estimate.mean for name, estimate in result.metrics.items()}


def test_the_reference_plan_gives_its_reference_values():
    plan = ROOT / "tests" / "data" / "heat-sink-plan.json"
    result = simopt_cli.simulate("heat-sink", plan, replications=1_000_000)
    assert result.metrics["cost"].mean == pytest.approx(252.97, abs=0.06)
    assert result.metrics["energy_kwh"].mean == pytest.approx(17.317, abs=0.003)
    assert result.metrics["throughput"].mean == pytest.approx(4.749, abs=0.003)
    assert result.constraints["demand.heat_sink"].probability == pytest.approx(0.9294, abs=0.001)
    assert result.status == "infeasible"
    assert sum(column(result, "items", "bottleneck")) == pytest.approx(1)
    assert column(result, "items", "short", item="heat_sink") == pytest.approx([PHI(-2)], abs=0.001)
    assert column(result, "processes", "mean", process="supply.case") == pytest.approx(
        [42], abs=0.04
    )


def test_names_resolve_outward_and_metrics_add_up_inward(run):
    inner = {"let": {"b": "a + c", "c": "hall.k"}, "metrics": {"cost": "b", "co2": "2 * cost"}}
    hall = {"parameters": {"a": 10, "k": 100}, "processes": {"cell": inner}, "metrics": {"cost": 5}}
    top = {"cost": "a", "margin": "1000 - cost + hall.cell.b"}
    result = run(steady(parameters={"a": 1}, processes={"hall": hall}, metrics=top))
    assert means(result) == {
        "cost": 116,
        "margin": 994,
        "co2": 220,
        "hall.cost": 115,
        "hall.co2": 220,
        "hall.cell.cost": 110,
        "hall.cell.co2": 220,
    }
    assert result.check.replications == 1


def test_sum_takes_controls_and_stated_numbers(run):
    halls = {
        "a": {"controls": {"staff": {"min": 0, "max": 9}}},
        "b": {"parameters": {"staff": 20}, "processes": {"c": {"let": {"staff": 300}}}},
        "d": {"let": {"staff": "2 * a.staff"}},
    }
    assert means(run(steady(processes=halls, metrics={"n": "sum(*.staff)"}), {"a.staff": 1})) == {
        "n": 321
    }


def test_a_pattern_with_any_path_means_the_same_everywhere(run):
    inner = {"rate": "1 / 2", "processes": {"q": {"rate": 4}}, "metrics": {"n": "sum(*.rate)"}}
    assert means(run(steady(processes={"p": inner, "r": {"rate": 20}})))["n"] == 24.5


def test_a_named_draw_is_one_draw_and_two_calls_are_two(run):
    metrics = {"same": "d - d", "two": "normal(0, 3) - normal(0, 4)", "keys": "k"}
    let = {"d": "normal(0, 1)", "k": {"dist": "exponential", "rate": 4}}
    result = run(steady(let=let, metrics=metrics))
    assert [m.sd for m in result.metrics.values()] == pytest.approx([0, 5, 0.25], rel=0.02)


def test_noise_is_added_uncut(run):
    data = steady({"x": {"min": 0, "max": 1, "noise": 2}}, metrics={"x2": "x^2"})
    assert means(run(data, {"x": 1})) == {"x2": pytest.approx(5, rel=0.02)}


def plant(demand, **makers):
    processes = {
        name: dict(zip(("makes", "rate", "uses"), keys, strict=False))
        for name, keys in makers.items()
    }
    return steady(processes=processes, demand=demand)


def test_demand_explodes_through_uses_and_makers_add_up(run):
    # A table takes 4 + 2 · 3 screws, and the two presses make 25 together.
    data = plant(
        {"table": {"rate": 2}},
        join=("table", 9, {"screw": 4, "frame": 2}),
        weld=("frame", 8, {"screw": 3}),
        press1=("screw", 10),
        press2=("screw", 15),
        idle=("spare", 0),
    )
    result = run(data)
    assert (means(result), result.status) == ({"throughput": 2.5}, "feasible")
    assert result.details["items"].rows == [
        ("table", 9, 2, 0, 0),
        ("frame", 8, 4, 0, 0),
        ("screw", 25, 20, 1, 0),
    ]


def test_several_demands_share_the_processes(run):
    demand = {
        name: {"rate": rate, "probability": 0.5} for name, rate in (("a", 2), ("b", 3), ("c", 1))
    }
    data = plant(
        demand,
        a=("a", 9, {"ore": 1}),
        b=("b", 9, {"ore": 2}),
        c=("c", 5),
        mine=("ore", "normal(9, 1)"),
    )
    result = run(data)
    chances = [constraint.probability for constraint in result.constraints.values()]
    assert chances == pytest.approx([PHI(1), PHI(1), 1], abs=0.005)
    assert result.constraints["demand.c"].lower_bound == 1
    assert means(result)["throughput.b"] == pytest.approx(3 * 9 / 8, abs=0.01)


def test_a_random_demand_and_a_random_yield(run):
    data = plant(
        {"a": {"rate": "uniform(0, 2)", "probability": 0.4}},
        a=("a", 9, {"b": "empirical(1, 4)"}),
        b=("b", 2),
    )
    assert run(data).constraints["demand.a"].probability == pytest.approx(0.5 + 0.5 / 4, abs=0.005)


def test_a_constraint_without_probability_holds_at_the_mean_of_the_noise(run):
    x = {"min": 0, "max": 9, "noise": {"dist": "uniform", "low": 0, "high": 2}}
    constraints = {
        "mean": {"require": "x^2 + exponential(2) == 11"},
        "loose": {"require": "1 <= x <= 4"},
        "chance": {"require": "x < 2.5 or x > 3.75", "probability": 0.3},
    }
    result = run(steady({"x": x}, constraints=constraints), {"x": 2})
    assert result.status == "feasible"
    assert result.constraints["chance"].probability == pytest.approx(0.375, abs=0.005)
    loose = result.constraints["loose"]
    assert (result.constraints["mean"].binding, loose.binding, loose.value, loose.limit) == (
        True,
        False,
        3,
        4,
    )


@pytest.mark.parametrize(
    ("require", "x", "met"),
    [
        ("x <= 1000", 1000.0005, True),
        ("x <= 1000", 1000.002, False),
        ("x - 1000 <= 0", 1000.0005, True),
        ("1e-9 * x <= 1e-9", 1.01, False),
        ("x == 1000", 999.9995, True),
        ("x == 1000", 999.99, False),
        ("x < 5", 5, False),
        ("x > 0", 0, False),
        ("x < 5", 4.9999999, True),
    ],
)
def test_the_tolerance_is_relative(run, require, x, met):
    result = run(
        steady({"x": {"min": 0, "max": 2000}}, constraints={"c": {"require": require}}), {"x": x}
    )
    assert result.status == ("feasible" if met else "infeasible")
    assert met or "c is not met" in result.failures[0]


@pytest.mark.parametrize(
    ("inner", "reason"),
    [
        ("sqrt(x - 1)", "it takes the root of -"),
        ("1 / floor(x)", "it takes 1 / 0"),
        ("normal(0, x - 1)", "parameters that it does not allow"),
    ],
)
def test_a_rare_failure_names_its_expression_and_the_settings(run, inner, reason):
    controls = {"x": {"min": 0, "max": 9, "noise": 1}, "y": {"min": 0, "max": 1}}
    data = steady(controls, let={"inner": inner}, metrics={"cost": "y + min(inner, 3)"})
    with pytest.raises(simopt_cli.InputError) as refusal:
        run(data, {"x": 4.5, "y": 1})
    (fault,) = refusal.value.faults
    assert (fault.path, fault.line is not None) == ("let.inner", True)
    assert f'"{inner}" is not a finite number at x = 4.5: in some replications' in fault.message
    assert reason in fault.message


def test_without_a_plan_it_takes_the_noise_free_optimum_or_the_middle(load):
    data = steady({"x": {"min": 0, "max": 10, "noise": 1}}, metrics={"cost": "(x - 3)^2"})
    assert simopt_cli.simulate(load(data), replications=10).plan == {"x": 5}
    result = simopt_cli.simulate(load({**data, "minimize": "cost"}), replications=10)
    assert result.plan == {"x": pytest.approx(3, abs=1e-5)}
    assert "noise-free optimum" in result.notes[0]


CONTROLS = {
    "x": {"min": 0, "max": 1},
    "g": {"min": 0, "max": 1, "step": 0.1},
    "c": {"choices": [5, 2]},
}


def test_plans_read_back_from_a_spreadsheet(load, write):
    model, plan = load(steady(CONTROLS, metrics={"n": "x + g + c"})), {"x": 1 / 3, "g": 0.3, "c": 5}
    simopt_cli.save(simopt_cli.simulate(model, plan), "out")
    assert simopt_cli.simulate(model, "out/plan.csv").plan == plan
    edited = write("Value;Decision\r\n0,5;X\r\n0,3;g\r\n2;c\r\n", "plan.csv")
    assert simopt_cli.simulate(model, edited).plan == {"x": 0.5, "g": 0.3, "c": 2}


def test_a_plan_is_refused_with_every_reason(load):
    with pytest.raises(simopt_cli.InputError) as refusal:
        simopt_cli.simulate(
            load(steady(CONTROLS, metrics={"n": "x"})), {"xx": 0, "g": 0.25, "c": 3}
        )
    for part in ('Did you mean "x"?', "in steps of 0.1", "is one of 2, 5", 'no value for "x"'):
        assert part in str(refusal.value)
