import numpy as np
import pytest
from scipy import stats

from simopt_cli.core.statistics import half_width, lower_bound, upper_bound, wilson
from simopt_cli.core.tally import Tally
from simopt_cli.core.verdict import judge
from tests.builders import newsvendor, one_machine, problem_of


@pytest.mark.parametrize("successes", [0, 1, 57, 99, 100])
def test_bounds_are_those_of_the_exact_binomial_test(successes):
    def interval(side):
        return stats.binomtest(successes, 100, alternative=side).proportion_ci(0.99)

    assert lower_bound(np.array(successes), 100, 0.01) == pytest.approx(interval("greater").low)
    assert upper_bound(np.array(successes), 100, 0.01) == pytest.approx(interval("less").high)


def test_the_interval_of_a_mean_is_students():
    assert half_width(np.array(2.0), 4) == pytest.approx(3.182446)


def test_wilson_solves_its_equation():
    p = wilson(np.array(0.9), 50, 2)
    assert p - 2 * np.sqrt(p * (1 - p) / 50) == pytest.approx(0.9)


def test_tallies_add_up_to_the_moments_of_all_values():
    def tally(values):
        squares = ((values - values.mean()) ** 2).sum()
        return Tally(len(values), values.mean(keepdims=True), np.array([squares]), np.array([1]))

    values = np.random.default_rng(0).normal(1e9, 1, 100)
    both = tally(values[:7]) + tally(values[7:])
    assert (both.mean[0], both.sd[0]) == pytest.approx((values.mean(), values.std(ddof=1)))
    assert both.met.tolist() == [2]


def verdict(data, met, count=1000):
    return judge(
        problem_of(data), np.zeros(1), Tally(count, np.zeros(1), np.zeros(1), np.array(met)), 0.01
    )


@pytest.mark.parametrize(
    ("met", "status"),
    [(966, "feasible"), (965, "unproven"), (933, "unproven"), (932, "infeasible")],
)
def test_the_status_changes_where_the_binomial_tails_cross_the_error_rate(met, status):
    assert stats.binom.sf(965, 1000, 0.95) < 0.01 < stats.binom.sf(964, 1000, 0.95)
    assert stats.binom.cdf(932, 1000, 0.95) < 0.01 < stats.binom.cdf(933, 1000, 0.95)
    assert verdict(newsvendor(), [met]).status == status


def test_refuting_shares_the_error_rate_over_the_periods():
    data = one_machine(4, {"per_period": 1, "probability": 0.95}, noise=1)
    assert verdict(data, [1000, 932, 1000, 1000]).status == "unproven"
    (finding,) = verdict(data, [960, 900, 800, 1000]).findings
    assert (finding.first_failure, finding.worst) == (1, 2)
