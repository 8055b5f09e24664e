from itertools import combinations, groupby

import numpy as np
import pytest
from scipy import stats

from lifequote.engine.studies.goodness import Goodness, poisson_interval

Z = np.array([0.5, 1.2, 2.5, -0.3, -1.1, -2.2, -0.4, 0.8, 0.1, 1.5])


def test_each_test_against_its_definition():
    expected = np.full(10, 100.0)
    tests = {test.name: test for test in Goodness(expected + 10 * Z, expected, expected, 2).tests()}

    def groups(positives):
        return sum(positive for positive, _ in groupby(age in positives for age in range(10)))

    correlation = np.correlate(Z - Z.mean(), Z - Z.mean(), "full")[10] / (10 * Z.var())
    wanted = {
        "chi_square": ((Z**2).sum(), stats.chi2.sf((Z**2).sum(), 8)),
        "large_residuals": (2, stats.binom.sf(1, 10, 0.0455002639)),
        "signs": (6, stats.binomtest(6, 10).pvalue),
        "runs": (2, np.mean([groups(positives) <= 2 for positives in combinations(range(10), 6)])),
        "cumulative_deviation": (Z.sum() / np.sqrt(10), 2 * stats.norm.sf(Z.sum() / np.sqrt(10))),
        "serial_correlation": (correlation, stats.norm.sf(correlation * np.sqrt(10))),
    }
    for name, figures in wanted.items():
        assert (tests[name].statistic, tests[name].p_value) == pytest.approx(figures), name


def test_true_rates_fail_about_one_time_in_twenty():
    expected = np.linspace(50, 400, 40)
    samples = np.random.default_rng(5).poisson(expected, (400, 40)) * 1.0
    failed = np.mean(
        [[not test.passed for test in Goodness(s, expected, expected, 0).tests()] for s in samples], axis=0
    )
    assert ((failed > 0.005) & (failed < 0.08)).all()


def test_the_poisson_interval_leaves_a_fortieth_in_each_tail():
    low, high = poisson_interval(10)
    assert (stats.poisson.sf(9, low), stats.poisson.cdf(10, high)) == pytest.approx((0.025, 0.025))
