"""The closed forms against the differential equations and integrals that define them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad, quad, solve_ivp

from lifequote.engine.errors import InputError
from lifequote.engine.market import swaps
from lifequote.engine.market.short_rate import ChenGao, Vasicek

RATES = st.floats(-0.02, 0.12)
SPEEDS = st.floats(-9, 1.3).map(lambda power: 10**power)


def price(model, term):
    return model.bond_prices(np.array([term], dtype=float))[0]


@given(RATES, RATES, SPEEDS, st.floats(0, 0.02), st.floats(0.1, 40))
def test_vasicek_prices_solve_the_riccati_equations(initial, long_run, speed, volatility, term):
    def slopes(_, state):
        return [-speed * long_run * state[1] + (volatility * state[1]) ** 2 / 2, 1 - speed * state[1]]

    level, duration = solve_ivp(slopes, (0, term), [0, 0], method="LSODA", rtol=1e-11, atol=1e-13).y[:, -1]
    model = Vasicek(initial, long_run, speed, volatility)
    assert price(model, term) == pytest.approx(math.exp(level - duration * initial), rel=1e-8)


@pytest.mark.parametrize(("speed", "term"), [(1e-9, 8), (0.01, 9.99), (0.01, 10.01), (0.2, 15), (5, 40)])
def test_a_chen_gao_price_is_the_mean_over_its_alpha_paths(speed, term):
    def integral_of_rate(score):
        def slopes(_, state):
            return [speed * (0.04 - state[0]) + 0.015 * score, state[0]]

        return solve_ivp(slopes, (0, term), [0.03, 0], method="LSODA", rtol=1e-12, atol=1e-14).y[1, -1]

    # The equation is linear in the score, so two paths give them all.
    middle, spread = integral_of_rate(0), integral_of_rate(1) - integral_of_rate(0)
    power = spread * math.sqrt(3) / math.pi
    mean = math.exp(-middle) * quad(lambda _: 1, 0, 1, weight="alg", wvar=(-power, power))[0]
    assert price(ChenGao(0.03, 0.04, speed, 0.015), term) == pytest.approx(mean, rel=1e-8)


@pytest.mark.parametrize("kind", [Vasicek, ChenGao])
def test_a_steady_rate_is_a_constant_force(kind):
    times = np.array([0, 0.3, 7, 150])
    assert kind(0.05, 0.05, 0.3, 0).accumulated_force(times) == pytest.approx(0.05 * times)


@pytest.mark.parametrize("kind", [Vasicek, ChenGao])
def test_forward_forces_are_the_slope_of_the_accumulated_force(kind):
    model, times = kind(0.03, 0.05, 0.2, 0.02), np.array([0.01, 0.2, 0.3, 5, 22])
    slopes = (model.accumulated_force(times + 1e-5) - model.accumulated_force(times - 1e-5)) / 2e-5
    assert model.forward_forces(times) == pytest.approx(slopes, rel=1e-7)


@given(SPEEDS, st.floats(0.003, 0.9))
def test_a_chen_gao_price_soars_at_its_longest_term_and_is_refused_from_there(speed, volatility):
    model = ChenGao(0, 0, speed, volatility)
    if model.longest_term < math.inf:
        assert 1e8 < price(model, model.longest_term * (1 - 1e-9)) < 1e10
        # At 2.5 times the term the sine can be positive again.
        for multiple in (1, 1.0001, 2.5):
            with pytest.raises(InputError, match=f"{model.longest_term:.6g} years"):
                price(model, model.longest_term * multiple)


def test_the_annuity_keeps_its_digits_beside_the_pole():
    model = ChenGao(0.03, 0.04, 0.2, 0.02)
    pole, gap = model.longest_term, 1e-4
    exact = quad(lambda log: math.exp(log) * price(model, pole - math.exp(log)), math.log(gap), math.log(pole))[0]
    assert swaps.legs(model, pole - gap).annuity == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("speed", [1e-6, 0.2, 3])
def test_the_vasicek_covariance_is_the_double_integral_of_the_rates(speed):
    def of_rates(s, u):
        return 0.02**2 * math.exp(-speed * (u - s)) * -math.expm1(-2 * speed * s) / (2 * speed)

    exact = dblquad(of_rates, 4, 9, 1, 4)[0] + 2 * dblquad(of_rates, 4, 9, 4, lambda u: u)[0]
    found = Vasicek(0.03, 0.04, speed, 0.02).growth_dependence(np.array([1.0]), np.array([4.0]), 9)
    assert found[0] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("rate", [-0.02, 0, 0.01, 0.035, 0.2])
def test_a_swaption_is_the_discounted_mean_of_its_payoff(rate):
    speed, volatility, expiry = 0.2, 0.02, 5
    model = Vasicek(0.01, 0.02, speed, volatility)
    mean = 0.02 - 0.01 * math.exp(-1) - (volatility * (1 - math.exp(-1)) / speed) ** 2 / 2
    sd = volatility * math.sqrt((1 - math.exp(-2)) / (2 * speed))
    scores, step = np.linspace(-9, 9, 18001, retstep=True)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    prices = model.bond_prices(np.append(5 + 5 * nodes, 10), (mean + sd * scores)[:, None])
    payoffs = np.maximum(prices @ np.append(5 * rate * weights, 1) - 1, 0)
    exact = price(model, expiry) * step * payoffs @ np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
    assert swaps.receiver_swaption(model, expiry, 15, rate) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize(("volatility", "expiry"), [(0, 5), (0.01, 0)])
@pytest.mark.parametrize("rate", [0.02, 0.06])
def test_a_swaption_with_nothing_left_to_chance_is_worth_its_swap_or_nothing(volatility, expiry, rate):
    model = Vasicek(0.03, 0.04, 0.2, volatility)
    intrinsic = max(swaps.legs(model, 15, expiry).value(rate), 0)
    assert swaps.receiver_swaption(model, expiry, 15, rate) == pytest.approx(intrinsic, abs=1e-14)
