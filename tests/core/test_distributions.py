import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import stats

from simopt_cli.core.distributions import NAMES, AnyDistribution

CASES = [
    ({"dist": "normal", "mean": 3, "sd": 2}, stats.norm(3, 2)),
    ({"dist": "exponential", "mean": 4}, stats.expon(scale=4)),
    ({"dist": "exponential", "rate": 4}, stats.expon(scale=0.25)),
    ({"dist": "uniform", "low": -1, "high": 3}, stats.uniform(-1, 4)),
    ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ({"dist": "gamma", "mean": 6, "sd": 3}, stats.gamma(4, scale=1.5)),
    ({"dist": "weibull", "shape": 1.5, "scale": 2}, stats.weibull_min(1.5, scale=2)),
    (
        {"dist": "lognormal", "mean": stats.lognorm(0.5).mean(), "sd": stats.lognorm(0.5).std()},
        stats.lognorm(0.5),
    ),
]
parse = TypeAdapter(AnyDistribution).validate_python


def test_every_family_is_covered():
    assert {keys["dist"] for keys, _ in CASES} | {"empirical"} == set(NAMES)


@pytest.mark.parametrize(("keys", "reference"), CASES)
def test_agrees_with_scipy(keys, reference):
    distribution = parse(keys)
    draws = distribution.sample(np.random.default_rng(0), (20_000,))
    assert stats.kstest(draws, reference.cdf).pvalue > 0.001
    assert distribution.expectation == pytest.approx(reference.mean())
    for p in (0.01, 0.2, 0.5, 0.95):
        assert distribution.quantile(p) == pytest.approx(reference.ppf(p))


def test_empirical_draws_only_its_values():
    distribution = parse({"dist": "empirical", "values": [5, 1, 1, 2]})
    draws = distribution.sample(np.random.default_rng(0), (20_000,))
    assert set(draws) == {1, 2, 5}
    assert draws.mean() == pytest.approx(distribution.expectation, abs=0.05)
    assert [distribution.quantile(p) for p in (0.5, 0.75, 0.76)] == [1, 2, 5]


@pytest.mark.parametrize(
    "keys",
    [
        {"dist": "gamma", "mean": 2, "sd": 0},
        {"dist": "lognormal", "mean": 2, "sd": 0},
        {"dist": "triangular", "low": 2, "mode": 2, "high": 2},
    ],
)
def test_no_spread_is_a_constant(keys):
    distribution = parse(keys)
    assert distribution.constant
    assert distribution.sample(np.random.default_rng(0), (2,)) == pytest.approx([2, 2])
    assert distribution.quantile(0.9) == pytest.approx(2)
