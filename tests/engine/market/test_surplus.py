import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lifequote.engine.interest import YearlyForces
from lifequote.engine.market.endowments import Endowments
from lifequote.engine.market.short_rate import ChenGao, Vasicek
from lifequote.engine.market.surplus import FinalSurplus, Simulation, Swap

PORTFOLIO = Endowments(1000.0, 10.0, YearlyForces((0.04,)))
VASICEK = Vasicek(0.03, 0.04, 0.2, 0.015)
LEVELS = np.array([0.01, 0.5, 0.95])


@pytest.mark.parametrize("swap", [Swap(PORTFOLIO.premium, 0.035), Swap(300, 0.05), Swap(1200, -0.01), Swap(900, 0)])
def test_vasicek_agrees_with_an_account_kept_step_by_step(swap):
    paths, steps, random = 20_000, 250, np.random.default_rng(1)
    step = PORTFOLIO.term / steps
    rates, accounts = np.full(paths, 0.03), np.full(paths, PORTFOLIO.premium)
    for _ in range(steps):
        moved = 0.04 + (rates - 0.04) * math.exp(-0.2 * step) + 0.015 * step**0.5 * random.standard_normal(paths)
        earned, rates = (rates + moved) / 2, moved
        half_growth = np.exp(earned * step / 2)
        accounts = (accounts * half_growth + swap.notional * (swap.rate - earned) * step) * half_growth
    outcomes, surplus = accounts - 1000, FinalSurplus.of(PORTFOLIO, VASICEK, swap)
    assert surplus.mean() == pytest.approx(outcomes.mean(), abs=0.03 * outcomes.std())
    assert surplus.sd() == pytest.approx(outcomes.std(), rel=0.02)
    quantiles = surplus.quantiles(LEVELS, Simulation(50_000, 0)).values
    assert quantiles == pytest.approx(np.quantile(outcomes, LEVELS), abs=0.1 * outcomes.std())


def test_a_partial_chen_gao_hedge_agrees_with_its_alpha_paths():
    scores, step = np.linspace(-25, 25, 251, retstep=True)

    def slopes(_, state):
        rates, accounts = state.reshape(2, -1)
        return np.append(0.2 * (0.04 - rates) + 0.005 * scores, rates * accounts + 300 * (0.05 - rates))

    start = np.repeat([0.03, PORTFOLIO.premium], len(scores))
    outcomes = solve_ivp(slopes, (0, 10), start, rtol=1e-11, atol=1e-12).y[len(scores) :, -1] - 1000
    beliefs = 1 / (1 + np.exp(-math.pi / math.sqrt(3) * scores))
    weights = step * math.pi / math.sqrt(3) * beliefs * beliefs[::-1]
    surplus = FinalSurplus.of(PORTFOLIO, ChenGao(0.03, 0.04, 0.2, 0.005), Swap(300, 0.05))
    assert surplus.mean() == pytest.approx(weights @ outcomes, rel=1e-7)
    assert surplus.sd() ** 2 == pytest.approx(weights @ (outcomes - surplus.mean()) ** 2, rel=1e-7)
    assert surplus.quantiles(beliefs[115:135], Simulation(0, 0)).values == pytest.approx(outcomes[115:135], rel=1e-7)


@pytest.mark.parametrize("speed", [1e-7, 0.2, 20])
def test_the_simulation_has_the_exact_mean_and_sd(speed):
    surplus = FinalSurplus.of(PORTFOLIO, Vasicek(0.01, 0.04, speed, 0.01), Swap(PORTFOLIO.premium, 0.035))
    outcomes = surplus.simulate(Simulation(100_000, 3))
    assert outcomes.mean() == pytest.approx(surplus.mean(), abs=4 * surplus.sd() / 100_000**0.5)
    assert outcomes.std() == pytest.approx(surplus.sd(), rel=0.01)


def test_the_standard_error_is_the_spread_between_seeds():
    surplus = FinalSurplus.of(PORTFOLIO, VASICEK, Swap(PORTFOLIO.premium, 0.035))
    runs = [surplus.quantiles(LEVELS, Simulation(2000, seed)) for seed in range(100)]
    spread = np.std([run.values for run in runs], axis=0)
    assert np.mean([run.standard_errors for run in runs], axis=0) == pytest.approx(spread, rel=0.2)


@pytest.mark.parametrize("kind", [Vasicek, ChenGao])
def test_a_tiny_volatility_gives_a_proportionally_tiny_sd(kind):
    small, tiny = (FinalSurplus.of(PORTFOLIO, kind(0.03, 0.04, 0.2, v), Swap(500, 0.04)).sd() for v in (1e-6, 1e-12))
    assert tiny * 1e6 == pytest.approx(small, rel=1e-6)
