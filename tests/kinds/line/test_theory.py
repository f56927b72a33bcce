"""Whole results against queueing theory and published values."""

import math

import pytest

import simopt_cli
from tests.builders import ROOT, column, exponential, line, means


def near(estimate, value, slack=0.0):
    return abs(estimate.mean - value) <= estimate.high - estimate.low + slack


def test_the_fifty_station_line():
    result = simopt_cli.simulate("line-50", ROOT / "tests/data/line-50.json", replications=50_000)
    assert near(result.metrics["system_time"], 115.78, 0.02)
    assert near(result.metrics["utilization"], 0.6122, 0.0002)


@pytest.mark.parametrize(
    ("times", "throughput"),
    [
        *(([1] * 2, 0.666667), ([1] * 3, 0.564103), ([1] * 4, 0.514775), ([1] * 5, 0.485798)),
        ([1.086, 0.828, 1.086], 0.567182),
    ],
)
def test_markov_chains_without_buffers(load, times, throughput):
    stations = [{"time": exponential(mean), "buffer": 0} for mean in times]
    result = simopt_cli.simulate(load(line(stations, horizon=5100, warm_up=100)), replications=512)
    assert near(result.metrics["throughput"], throughput)
    assert result.metrics["throughput"].sd < 0.01


@pytest.mark.parametrize("servers", [1, 3])
def test_erlangs_waiting_time_and_littles_law(load, servers):
    offered, use = 0.7 * servers, 0.7
    top = offered**servers / math.factorial(servers) / (1 - use)
    waits = top / (top + sum(offered**k / math.factorial(k) for k in range(servers)))
    station = {"time": exponential(offered), "servers": servers}
    model = load(line([station], exponential(1), horizon=20_000, warm_up=500))
    result = simopt_cli.simulate(model, replications=128)
    assert near(result.metrics["system_time"], offered + waits * use / (1 - use))
    assert near(result.metrics["utilization"], use)
    own = means(result)
    assert own["wip"] == pytest.approx(own["throughput"] * own["system_time"], rel=1e-3)


def test_a_finite_queue_loses_its_share(load):
    model = load(line([{"time": exponential(1.2), "buffer": 2}], exponential(1), 5100, warm_up=100))
    result = simopt_cli.simulate(model, replications=200)
    assert near(result.metrics["lost"], 5000 * 1.2**3 / sum(1.2**k for k in range(4)))
    assert "so arrivals are lost" in result.notes[-1]


def test_failures_count_working_time_and_scrap_counts_against_throughput(load):
    breakdowns = {"uptime": exponential(10), "repair": {"dist": "empirical", "values": [1, 3]}}
    data = line([{"time": 1, "breakdowns": breakdowns, "scrap": "10%"}], arrivals=4, horizon=8000)
    result = simopt_cli.simulate(load(data), replications=200)
    (station,) = result.details["stations"].records()
    shares = [station[name] for name in ("working", "down", "blocked", "starved", "load")]
    assert shares == pytest.approx([0.25, 0.05, 0, 0.7, 0.3], abs=0.002)
    assert near(result.metrics["throughput"], 0.9 / 4, 2e-4)


@pytest.mark.parametrize("keys", [{}, {"buffer": 0}])
def test_a_clockwork_line_is_exact_at_every_tie(load, keys):
    stations = [{"time": 0.1, **keys}, {"time": 0.1, "buffer": 0}]
    result = simopt_cli.simulate(load(line(stations, arrivals=0.1, horizon=70, warm_up=0.7)))
    expected = {"system_time": 0.2, "throughput": 10, "utilization": 1, "wip": 2}
    assert means(result) == pytest.approx({**expected, "scrapped": 0, "lost": 0})


def test_the_bottleneck_and_a_growing_queue_are_named(load):
    stations = {"saw": 1, "drill": {"time": 3, "servers": 2, "buffer": 1}, "paint": 1.4}
    result = simopt_cli.simulate(load(line(stations, arrivals=1.25)))
    assert column(result, "stations", "station", bottleneck=True) == ["drill"]
    assert column(result, "stations", "station", overloaded=True) == ["drill"]
    assert 'load of 1.2, so the queue of "saw" grows with the horizon' in result.notes[-1]


def test_a_plan_under_which_no_part_leaves_is_infeasible(load):
    data = line([{"min": 6, "max": 20}, 3], horizon=10, minimize="system_time")
    assert simopt_cli.simulate(load(data)).status == "infeasible"
    best = simopt_cli.optimize(load(data), budget=500)
    assert (best.status, means(best)["system_time"]) == ("feasible", 9)


def test_derived_metrics_see_decisions_stated_numbers_shares_and_each_other(load):
    stations = {
        "a": 1,
        "b": {"time": 2, "buffer": {"min": 0, "max": 4}},
        "c": {"time": 1, "buffer": 5},
    }
    metrics = {"profit": "price * throughput - cost", "cost": "sum(*.buffer) + a.blocked"}
    data = line(stations, warm_up=100, metrics=metrics, parameters={"price": 100})
    assert means(simopt_cli.simulate(load(data), {"b.buffer": 3}))["profit"] == pytest.approx(41.5)


def test_any_number_of_workers_gives_the_same_result():
    one, three = (simopt_cli.simulate("bottling", replications=70, workers=n) for n in (1, 3))
    assert (one.metrics, one.details) == (three.metrics, three.details)


@pytest.mark.parametrize(
    ("arrivals", "first", "flagged"),
    [
        (exponential(1), [{"time": exponential(1), "buffer": 0}], []),  # Half are lost.
        ("saturated", [exponential(1), {"time": exponential(1), "buffer": 0}], []),  # 2/3 pass.
        (exponential(1.25), [exponential(1), {"time": exponential(1), "buffer": 0}], ["m1"]),
    ],
)
def test_overloads_heed_losses_and_blocking(load, arrivals, first, flagged):
    result = simopt_cli.simulate(load(line([*first, 1.3], arrivals)), replications=100)
    assert column(result, "stations", "station", overloaded=True) == flagged
