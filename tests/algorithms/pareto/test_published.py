import itertools

import numpy as np
import pytest

import simopt_cli
from simopt_cli.algorithms.pareto.design import d_efficiency, d_optimal, terms
from tests.builders import line, steady


def test_the_design_is_saturated_on_three_levels_and_beats_random_ones():
    rng = np.random.default_rng(0)
    design = d_optimal(12, rng)
    assert design.shape == (13 * 14 // 2 + 1, 12)
    assert set(design.flat) == {-1, 0, 1}
    assert d_efficiency(design) > 2 * max(
        d_efficiency(rng.integers(-1, 2, design.shape)) for _ in range(50)
    )


def test_a_small_design_is_the_best_of_all():
    grid = np.array(list(itertools.product((-1, 0, 1), repeat=2)))
    best = max(
        abs(np.linalg.det(terms(np.array(rows)))) for rows in itertools.combinations(grid, 6)
    )
    design = d_optimal(2, np.random.default_rng(0))
    assert abs(np.linalg.det(terms(design[:6]))) == pytest.approx(best)


def test_quadratic_objectives_give_their_exact_front_in_one_iteration(load):
    grid = {"min": 0, "max": 4, "step": 0.5}
    metrics = {"f": "(a - 1)^2 + (b - a)^2", "g": "(a - 3)^2 + (b - 3)^2 + a * b / 7"}
    model = load(steady({"a": grid, "b": grid}, metrics=metrics, minimize=["f", "g"]))
    result = simopt_cli.optimize(model, config="pareto-paper")
    points = {
        (a, b): np.array([(a - 1) ** 2 + (b - a) ** 2, (a - 3) ** 2 + (b - 3) ** 2 + a * b / 7])
        for a, b in itertools.product(np.arange(9) / 2, repeat=2)
    }
    efficient = {
        at
        for at, p in points.items()
        if not any(all(q <= p) and any(q < p) for q in points.values())
    }
    assert {tuple(member.plan.values()) for member in result.front} == efficient
    assert result.run["evaluations"] <= 7 + len(efficient) + 2


def test_too_many_decisions_are_refused(load):
    data = line([{"time": {"min": 1, "max": 2}, "repeat": 101}], minimize="wip")
    with pytest.raises(simopt_cli.InputError, match="100 decisions at most"):
        simopt_cli.optimize(load(data), config="pareto-paper")
