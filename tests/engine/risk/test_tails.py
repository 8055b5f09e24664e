import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from lifequote.engine.risk import tail_pricing
from lifequote.engine.risk.pareto import Moments, ParetoTail
from lifequote.engine.risk.tail_fit import fit_tail


@pytest.mark.parametrize("shape", [-2, -0.3, -1e-12, 0, 1e-10, 0.25, 0.5, 0.999999999, 1, 3])
@pytest.mark.parametrize("limit", [300, 50_000, 1e7])
def test_limited_moments_are_the_integrals_of_survival(shape, limit):
    law = stats.genpareto(shape, scale=10_000)
    end = min(limit, law.isf(1e-30))
    mean, square = (quad(lambda y, n=n: n * y ** (n - 1) * law.sf(y), 0, end, epsrel=1e-11)[0] for n in (1, 2))
    moments = ParetoTail(shape, 10_000).moments(limit)
    assert (moments.mean, moments.variance) == pytest.approx((mean, square - mean**2), rel=1e-7)


@given(st.floats(-0.9, 1.5), st.integers(10, 200), st.integers(0, 10**6))
def test_no_shape_and_scale_on_a_grid_beat_the_fit(shape, count, seed):
    excesses = stats.genpareto.rvs(shape, scale=5000, size=count, random_state=seed)
    fit = fit_tail(excesses, 0)
    shapes, scales = np.linspace(-1, 3, 40)[:, None, None], fit.tail.scale * np.geomspace(0.2, 5, 40)[:, None]
    assert stats.genpareto.logpdf(excesses, shapes, scale=scales).sum(axis=-1).max() <= fit.log_likelihood + 1e-9
    law = stats.genpareto(fit.tail.shape, scale=fit.tail.scale)
    assert fit.log_likelihood == pytest.approx(law.logpdf(excesses).sum())
    assert fit.distance == pytest.approx(stats.ks_1samp(excesses, law.cdf, method="asymp").statistic)


def test_the_standard_errors_are_the_spread_between_samples():
    fits = [fit_tail(stats.genpareto.rvs(0.3, scale=100, size=500, random_state=seed), 0) for seed in range(120)]
    spread = np.std([(fit.tail.shape, fit.tail.scale) for fit in fits], axis=0)
    assert np.mean([fit.standard_errors for fit in fits], axis=0) == pytest.approx(spread, rel=0.2)


def test_buhlmanns_capital_is_the_cheapest():
    cheapest = minimize_scalar(lambda u: -math.log(0.005) * 4e6 / (2 * u) + 0.08 * u, bounds=(1, 1e6))
    loading = tail_pricing.loading(Moments(5e4, 4e6), "buhlmann", 0.005, 0.08)
    assert (loading.capital, loading.amount) == pytest.approx((cheapest.x, cheapest.fun))


def test_the_articles_two_mistakes_give_its_published_tariff():
    """Pérez Villagrán and Oliver Azuela (2025) take the premium per head for the mean claim, and divide by claims."""
    pure_premium = 284 / 355469 * 8768.69
    count = tail_pricing.count_moments(284, 355469, "binomial")
    total = tail_pricing.total_moments(count, Moments(pure_premium, 17666163.24))
    loading = tail_pricing.loading(total, "buhlmann", 0.01, 0.1)
    tariff = (total.mean + loading.amount) / 284
    assert total.variance == pytest.approx(5017204287.95, abs=2)
    assert math.sqrt(total.variance) == pytest.approx(70832.22, abs=0.01)
    assert loading.capital == pytest.approx(339890.27, abs=0.02)
    assert tariff == pytest.approx(246.36, abs=0.006)
    assert tariff * 355469 == pytest.approx(87574898, rel=5e-6)
    assert tariff / pure_premium == pytest.approx(35.17, abs=0.005)
