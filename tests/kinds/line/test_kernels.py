"""The kernels against SimPy and against each other, on the same draws."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simopt_cli.core.compiled import kernel
from simopt_cli.core.variates import bits_at, stream_of, uniform
from simopt_cli.kinds.line import layout as at
from simopt_cli.kinds.line.banks import Banks
from simopt_cli.kinds.line.draws import draw_one
from simopt_cli.kinds.line.schema import LineModel
from tests.builders import exponential, line
from tests.kinds.line.plain import PlainLine


def random_time(rng, mean):
    return [
        exponential(mean),
        {"dist": "normal", "mean": {"min": mean, "max": 2 * mean}, "sd": mean / 6},
        {"dist": "exponential", "rate": {"choices": [1 / mean, 2 / mean]}},
        {"dist": "uniform", "low": mean / 2, "high": {"min": mean / 2, "max": 2 * mean}},
        {"dist": "triangular", "low": 0, "mode": mean, "high": 2 * mean},
        {"dist": "lognormal", "mean": {"min": mean, "max": 2 * mean}, "sd": mean},
        {"dist": "gamma", "mean": mean, "sd": {"min": 0, "max": mean}},
        {"dist": "weibull", "shape": 1.5, "scale": mean},
    ][rng.integers(8)]


def random_line(seed, in_order, breakdowns=True):
    rng, stations = np.random.default_rng(seed), []
    for s in range(rng.integers(1, 6)):
        servers = 1 if in_order else int(rng.integers(1, 4))
        own = {"time": random_time(rng, servers * rng.uniform(0.5, 1.3)), "servers": servers}
        if rng.random() < 0.7 and (s or not in_order):
            own["buffer"] = {"min": 0, "max": 3}
        if rng.random() < 0.4 and breakdowns:
            own["breakdowns"] = {"uptime": random_time(rng, 3), "repair": random_time(rng, 1)}
        if rng.random() < 0.4 and not in_order:
            own["scrap"] = {"min": 0, "max": 0.4}
        stations.append(own)
    arrivals = "saturated" if rng.random() < 0.4 else random_time(rng, 1)
    data = line(stations, arrivals, horizon=80, warm_up=[0, 17.3][rng.integers(2)])
    problem = LineModel.model_validate(data, context=LineModel.context(data)).problem()
    return problem, problem.decisions.random(rng), rng.integers(2**64, size=40, dtype=np.uint64)


@kernel
def scrap_draw(line, law, seed, number):
    return uniform(bits_at(stream_of(line.laws[law], seed), number))


def in_simpy(own, seed):
    def station(first):
        def each_server(what):
            return lambda server, k: draw_one(own, first + what, seed, (server << 40) + k)

        servers, places, scrap = own.laws["a"][first + at.SERVERS : first + at.PER_STATION]
        return {
            "time": lambda k: draw_one(own, first, seed, k),
            "uptime": each_server(at.UPTIME),
            "repair": each_server(at.REPAIR),
            "scraps": lambda k: scrap_draw(own, first + at.SCRAP, seed, k) < scrap,
            "servers": int(servers),
            "buffer": places if places < at.ENDLESS else math.inf,
        }

    stations = [station(first) for first in range(0, len(own.laws) - 1, at.PER_STATION)]
    arrivals = None if own.saturated else lambda k: draw_one(own, -1, seed, k)
    plain = PlainLine(stations, arrivals, own.warm_up, own.horizon)
    sums, count = plain.sums, range(len(stations))
    work = sum(sums[s, "working"] / stations[s]["servers"] for s in count)
    return [
        *(
            sums["system_time"],
            sums["left"],
            work,
            sums["part_time"],
            sums["scrapped"],
            sums["lost"],
        ),
        *(sums["all", name] for name in ("arrived", "left", "scrapped", "lost")),
        len(plain.entries),
        *(sums[s, share] for s in count for share in ("working", "blocked", "down")),
    ]


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_events_agree_with_simpy_and_lose_no_part(seed):
    problem, plan, seeds = random_line(seed, in_order=False)
    own = problem.layout.under(plan)
    sums = problem.simulator.by_events(own, seeds)
    assert sums[-1] == pytest.approx(in_simpy(own, seeds[-1]), abs=1e-6)
    assert (sums[:, at.ARRIVED] == sums[:, at.ALL_LEFT : at.INSIDE + 1].sum(axis=1)).all()


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.booleans())
def test_the_recursion_agrees_with_events(seed, breakdowns):
    problem, plan, seeds = random_line(seed, in_order=True, breakdowns=breakdowns)
    simulator, own = problem.simulator, problem.layout.under(plan)
    assert simulator.recurs(exact=False)
    ours, theirs = (
        simulator.by_recursion(own, seeds, np.float64, True),
        simulator.by_events(own, seeds),
    )
    if not simulator.recurs(exact=True):  # Only the split of the parts at the ends may differ.
        assert ours[:, at.WORK].mean() == pytest.approx(theirs[:, at.WORK].mean(), rel=0.03)
        for sums in (ours, theirs):
            shares = sums[:, at.FIRST_SHARE :]
            shares[:, at.WORKING :: at.PER_SHARE] += shares[:, at.DOWN :: at.PER_SHARE]
            shares[:, at.DOWN :: at.PER_SHARE] = sums[:, at.WORK] = 0
    assert ours == pytest.approx(theirs, abs=1e-6)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([np.float32, np.float64]), st.booleans())
def test_a_bank_changes_no_bit_though_another_plan_filled_it(seed, real, shares):
    problem, plan, seeds = random_line(seed, in_order=True)
    other = problem.decisions.random(np.random.default_rng(0))
    problem.simulator._bank_parts = 8  # Too short, so that it must grow.
    live, _, banked = (
        problem.simulator.by_recursion(problem.layout.under(own), seeds, real, shares)
        for own in (plan, other, plan)
    )
    assert problem.simulator.banks.size
    assert (live == banked).all()


def test_a_queue_may_grow_to_any_length(load):
    problem = load(line([{"time": 1, "servers": 2}], arrivals=0.01, horizon=300)).problem
    (sums,) = problem.simulator.run(np.zeros(0), np.zeros(1, np.uint64), exact=True, shares=True)
    assert (sums[at.ARRIVED], sums[at.ALL_LEFT], sums[at.INSIDE]) == (30_000, 598, 29_402)


def test_many_threads_share_one_bank_and_old_ones_go():
    banks = Banks()
    with ThreadPoolExecutor(8) as pool:
        found = list(
            pool.map(lambda _: banks.get("a", 8 * 10**6, lambda: np.ones(10**6)), range(16))
        )
    assert len({id(bank) for bank in found if bank is not None}) == 1
    for key in "bbccdd":
        banks.get(key, 150 * 2**20, lambda: np.zeros(0))
    assert banks.size == 150 * 2**20
