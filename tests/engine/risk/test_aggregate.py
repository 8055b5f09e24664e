import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

from lifequote.engine.risk import gamma
from lifequote.engine.risk.aggregate import GammaMixture
from lifequote.engine.risk.counts import ClaimCount
from lifequote.engine.risk.layers import layers_of_each_claim, layers_of_total


def powers(lowest, highest):
    return st.floats(lowest, highest).map(lambda power: 10**power)


COUNTS = st.builds(ClaimCount, powers(-6, 4), st.just(0.0) | powers(-12, 1))


@given(COUNTS, powers(-2, 4))
def test_the_mixture_has_the_collective_models_moments(count, shape):
    total = GammaMixture.of_total(count, shape, 3)
    assert total.chance_of_zero + total.weights.sum() == pytest.approx(1, abs=1e-12)
    assert total.mean == pytest.approx(count.mean * shape * 3, rel=1e-11)
    assert total.variance == pytest.approx(9 * shape * (count.mean + count.variance * shape), rel=1e-9)


@given(COUNTS, powers(-1, 3), st.floats(1e-6, 1 - 1e-9))
def test_the_value_at_risk_inverts_the_distribution(count, shape, level):
    total = GammaMixture.of_total(count, shape, 3)
    at_risk = total.value_at_risk(level)
    assert total.distribution(np.array([at_risk]))[0] == pytest.approx(max(level, total.chance_of_zero), rel=1e-9)
    assert total.tail_value_at_risk(level, at_risk) >= max(at_risk, total.mean * (1 - 1e-12))


@given(COUNTS, powers(-1, 3), st.lists(powers(-3, 1), min_size=1, max_size=5, unique=True))
def test_layers_add_up_to_the_mean(count, shape, shares):
    total, claim = GammaMixture.of_total(count, shape, 3), GammaMixture.of_claim(shape, 3)
    of_total = layers_of_total(total, np.sort(shares) * total.mean)
    of_each = layers_of_each_claim(count, claim, np.sort(shares) * claim.mean)
    assert [of_total.premiums.sum(), of_each.premiums.sum()] == pytest.approx([count.mean * shape * 3] * 2, rel=1e-10)


def test_a_geometric_number_of_exponential_claims_is_exponential_far_into_the_tail():
    total, amounts = GammaMixture.of_total(ClaimCount(4, 4), 1, 10), np.array([1, 50, 500, 2000.0])
    survival = 0.8 * np.exp(-amounts / 50)
    assert total.survival(amounts) == pytest.approx(survival, rel=1e-8, abs=0)
    assert total.density(amounts) == pytest.approx(survival / 50, rel=1e-8, abs=0)
    assert total.stop_loss(amounts) == pytest.approx(survival * 50, rel=1e-8, abs=0)


def test_a_million_exponential_claims_are_a_noncentral_chi_square():
    total = GammaMixture.of_total(ClaimCount(2e6), 1, 2)
    amounts = 4e6 + 4000 * np.array([-5, -1, 0, 2, 5.0])
    # The total is chi-square with no degrees of freedom, whose survival follows from the law with two.
    assert total.survival(amounts) == pytest.approx(stats.ncx2.cdf(4e6, 2, amounts), rel=1e-7)


@pytest.mark.parametrize("shape", [2e3, 2e6, 1e8, 1e11])
def test_the_lower_tail_of_a_large_shape_is_the_integral_of_its_density(shape):
    def density(score):
        amount = np.float64(shape + score * math.sqrt(shape))
        return gamma.amount_times_density(np.float64(shape), amount) / amount * math.sqrt(shape)

    for score in (-4.6, -4.3, 0):
        found = gamma.lower_tail(np.float64(shape), np.float64(shape + score * math.sqrt(shape)))
        assert found == pytest.approx(quad(density, -12, score, epsabs=1e-12)[0], rel=1e-9, abs=2e-11)


def test_layers_of_each_claim_agree_with_a_simulation():
    random, periods = np.random.default_rng(0), 200_000
    counts = random.negative_binomial(3, 0.6, periods)
    claims, period = random.gamma(2, 50, counts.sum()), np.repeat(np.arange(periods), counts)
    paid = np.bincount(period, np.clip(claims - 150, 0, 150), periods)
    layers = layers_of_each_claim(ClaimCount(2, 2 / 3), GammaMixture.of_claim(2, 50), np.array([150, 300.0]))
    assert layers.premiums[1] == pytest.approx(paid.mean(), rel=0.02)
    assert layers.attachment_chances[1] == pytest.approx((paid > 0).mean(), rel=0.02)


def test_the_articles_grid_sums_give_its_published_figures():
    """López-Barrientos (2025) sums the density of at most 27 claims over whole amounts."""
    counts, chances = ClaimCount(7).distribution()
    assert chances[24:27] == pytest.approx([7.88395157713e-08, 2.12260234769e-08, 5.50304312364e-09], rel=1e-10, abs=0)
    amounts = np.arange(1, 3740.0)
    density = GammaMixture(18 * counts[:27], chances[:27], 6).density(amounts)
    layers = np.clip(amounts - [[0], [350], [1000]], 0, [[350], [650], [np.inf]]) @ density
    assert layers == pytest.approx([343.2994774, 374.8962607, 37.80425635], abs=1e-7)
    assert [density[start - 1 :].sum() for start in (344, 725, 1038)] == pytest.approx(
        [0.9317, 0.5155, 0.1674], abs=5e-5
    )


def test_the_gamma_density_that_the_article_misprints():
    density = GammaMixture.of_claim(10.5, 2.5).density(np.array([0.1, 0.7, 1]))
    assert density == pytest.approx([1.77795810239e-20, 1.49321459815e-12, 3.92261341377e-11], rel=1e-8, abs=0)
