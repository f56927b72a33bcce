"""The draws that kernels make for themselves, against SciPy's distributions."""

import numba
import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import stats

from simopt_cli.core import variates
from simopt_cli.core.distributions import Amount


@numba.njit
def fill(laws, seed, values):
    key = variates.stream_of(laws.rows[0], seed)
    for k in range(len(values)):
        values[k] = variates.variate(laws.rows[0], laws.observations, variates.bits_at(key, k))


def sample(keys, count=200_000, seed=1, source="source"):
    values = np.zeros(count)
    fill(
        variates.laws([(source, TypeAdapter(Amount).validate_python(keys))]),
        np.uint64(seed),
        values,
    )
    return values


@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"dist": "normal", "mean": 20, "sd": 2}, stats.norm(20, 2)),
        ({"dist": "exponential", "rate": 4}, stats.expon(scale=0.25)),
        ({"dist": "uniform", "low": 1, "high": 4}, stats.uniform(1, 3)),
        ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
        ({"dist": "lognormal", "mean": 2, "sd": 2}, stats.lognorm(np.log(2) ** 0.5, scale=2**0.5)),
        ({"dist": "gamma", "mean": 6, "sd": 3}, stats.gamma(4, scale=1.5)),
        ({"dist": "gamma", "mean": 1, "sd": 2}, stats.gamma(0.25, scale=4)),
        ({"dist": "weibull", "shape": 1.7, "scale": 3}, stats.weibull_min(1.7, scale=3)),
    ],
)
def test_each_family(keys, reference):
    assert stats.kstest(sample(keys), reference.cdf).pvalue > 0.001


def test_the_normal_has_the_right_tails_and_wedges():
    z = sample({"dist": "normal", "mean": 50, "sd": 1}, 10**7) - 50
    edges = np.concatenate([[-np.inf], np.linspace(-4.4, 4.4, 441), [np.inf]])
    expected = np.diff(stats.norm.cdf(edges)) * len(z)
    assert stats.chisquare(np.histogram(z, edges)[0], expected).pvalue > 0.001


def test_observations_are_equally_likely_and_negative_draws_are_cut():
    values, counts = np.unique(
        sample({"dist": "empirical", "values": [-1, 2, 2, 5]}), return_counts=True
    )
    assert values.tolist() == [0, 2, 5]
    assert counts / counts.sum() == pytest.approx([0.25, 0.5, 0.25], abs=0.005)


def test_seeds_sources_and_neighbours_are_independent():
    keys = {"dist": "uniform", "low": 0, "high": 1}
    first = sample(keys)
    for other in (sample(keys, seed=2), sample(keys, source="other"), np.roll(first, 1)):
        assert abs(np.corrcoef(first, other)[0, 1]) < 0.01
