"""Roque Maye, *Fundamentos de modelación estocástica de planes de pensiones* (UNAM, 2008), chapter 1, recomputed.

Each test is named for its reference value. The last one checks singular forces against adaptive quadrature.
"""

import math

import pytest
from pytest import approx
from scipy.integrate import quad

from tests.support.simulation import STANDARD_LAW

CONSTANT = {"lives": [{"age": 40, "mortality": {"law": "constant_force", "mu": 0.04}}], "interest": {"force": 0.06}}
MAKEHAM = {"lives": [{"age": 40, "mortality": STANDARD_LAW}], "interest": 0.05}


def continuous(basis, kind, **benefit):
    timing = {} if kind == "pure_endowment" else {"timing": "immediate"}
    return basis | {
        "benefit": {"type": kind, "sum_assured": 1} | timing | benefit,
        "premium": {"frequency": "continuous"},
    }


def exactly(value):
    return approx(value, rel=1e-9, abs=1e-11)


def survival(post, mortality, age, years):
    basis = {"lives": [{"age": age, "mortality": mortality}], "interest": 0}
    return post("/v1/premiums", continuous(basis, "pure_endowment", term=years))["net_single_premium"]


def test_ben_01_annuity_certain(post):
    lives = [{"age": 0, "mortality": {"qx": [1], "first_age": 0}}]
    annuity = {"amount": 4000, "term": 120, "guarantee": 120, "timing": "arrears"}
    result = post("/v1/annuities", {"lives": lives, "interest": 0.05, "annuity": annuity})
    assert (result["present_value"], result["sd"]) == exactly((79770.7158158, 0))


def test_ben_02_polynomial_survival(post):
    law = {"law": "polynomial_cdf", "coefficients": [0, 0.005, 5e-5], "first_age": 0, "omega": 100}
    assert [survival(post, law, *case) for case in [(0, 20), (20, 20), (28, 10)]] == exactly(
        [0.88, 9 / 11, 0.8988791423]
    )
    deferred = continuous({"lives": [{"age": 20, "mortality": law}], "interest": 0}, "term", deferral=10, term=10)
    assert post("/v1/premiums", deferred)["net_single_premium"] == exactly(17 / 176)


def test_ben_03_weibull(post):
    basis = {"lives": [{"age": 0, "mortality": {"law": "weibull", "k": 0.25, "n": 2}}], "interest": 0}
    body = continuous(basis, "pure_endowment", term=2) | {"premium": {"term": 1}, "times": [1.5]}
    result = post("/v1/reserves", body)
    assert 1 - result["net_single_premium"] / result["schedule"][0]["reserve"] == exactly(0.245160398011)


@pytest.mark.parametrize(("growth", "value"), [(0, 0.23783173438), (0.05, 0.416666666667), (0.005, 0.250128715793)])
def test_ben_04_to_06_a_benefit_growing_continuously_is_a_lower_force_of_interest(post, growth, value):
    basis = {
        "lives": [{"age": 40, "mortality": {"law": "de_moivre", "omega": 100}}],
        "interest": {"force": 0.05 - growth},
    }
    assert post("/v1/premiums", continuous(basis, "term", term=25))["net_single_premium"] == exactly(value)


@pytest.mark.parametrize(
    ("kind", "benefit", "value"),
    [
        ("whole_life", {}, 0.4),
        ("term", {"term": 10}, 0.252848223531),
        ("pure_endowment", {"term": 10}, 0.367879441171),
        ("endowment", {"term": 10}, 0.620727664703),
        ("whole_life", {"deferral": 10}, 0.147151776469),
    ],
)
def test_ben_07_insurances(post, kind, benefit, value):
    assert post("/v1/premiums", continuous(CONSTANT, kind, **benefit))["net_single_premium"] == exactly(value)


@pytest.mark.parametrize(
    ("terms", "value"),
    [({}, 10), ({"term": 10}, 6.32120558829), ({"deferral": 10}, 3.67879441171), ({"guarantee": 10}, 11.1986004768)],
)
def test_ben_08_annuities(post, terms, value):
    assert post("/v1/annuities", CONSTANT | {"annuity": {"frequency": "continuous"} | terms})[
        "present_value"
    ] == exactly(value)


def test_ben_09_constant_force_has_no_reserve_at_any_time(post):
    result = post("/v1/reserves", continuous(CONSTANT, "whole_life"))
    assert (result["net_premium"], result["benefit_sd"] ** 2, result["loss_sd"] ** 2) == exactly((0.04, 0.09, 0.25))
    for row in result["schedule"]:
        assert (row["reserve"], row["retrospective"], row["loss_sd"]) == exactly((0, 0, 0.5))
    assert post("/v1/annuities", CONSTANT | {"annuity": {"frequency": "continuous"}})["sd"] == exactly(5)


def test_ben_10_whole_life(post):
    result = post("/v1/premiums", continuous(MAKEHAM, "whole_life"))
    mean = result["net_single_premium"]
    assert (mean, mean**2 + result["benefit_sd"] ** 2) == exactly((0.124038546591, 0.0246389714105))
    assert (result["premium_annuity"], result["net_premium"]) == exactly((17.9536484109, 0.00690882119067))
    assert result["loss_sd"] ** 2 == exactly(0.012059570248)


def test_ben_11_loss_distribution(post):
    body = continuous(MAKEHAM, "whole_life") | {"levels": [0.95], "amounts": [0.1, 0.1 - 1e-5, 0.1 + 1e-5]}
    result = post("/v1/loss-distributions", body)
    at, below, above = (each["chance"] for each in result["exceedances"])
    assert (result["break_even_time"], result["chance_of_loss"]) == exactly((42.7783537442, 0.312708801291))
    assert (1 - at, result["quantiles"][0]["loss"]) == exactly((0.898654729459, 0.189240821169))
    assert (below - above) / 2e-5 == approx(0.928710041422, rel=1e-7)
    later = post("/v1/loss-distributions", body | {"time": 10})
    assert (1 - later["exceedances"][0]["chance"], later["mean"]) == exactly((0.720082086802, 0.0798319745683))


def test_ben_12_and_13_the_reserve_and_its_slopes(post):
    def at(age, time):
        basis = MAKEHAM | {"lives": [{"age": age, "mortality": STANDARD_LAW}], "times": [time]}
        result = post("/v1/reserves", continuous(basis, "whole_life"))
        return result["net_premium"], result["schedule"][0]["reserve"]

    assert at(40, 10)[1] == exactly(0.0798319745683)
    assert (at(40, 10.001)[1] - at(40, 9.999)[1]) / 0.002 == approx(0.00974328245305, rel=1e-7)
    slopes = [(older - younger) / 0.002 for older, younger in zip(at(40.001, 10), at(39.999, 10), strict=True)]
    assert slopes == approx([0.000356422041281, 0.00385505731168], rel=1e-7)


def test_ben_14_and_15_endowment(post):
    result = post("/v1/reserves", continuous(MAKEHAM, "endowment", term=25) | {"times": [10], "surrender": {}})
    (row,) = result["schedule"]
    assert (result["net_premium"], row["paid_up_sum"]) == exactly((0.0212090165857, 0.543399377679))
    assert (row["reserve"], row["retrospective"]) == exactly((0.265023177191, 0.265023177191))
    assert row["loss_sd"] ** 2 == exactly(0.00372502012074)


@pytest.mark.parametrize(
    ("mortality", "age", "alive"),
    [
        ({"law": "de_moivre", "omega": 10.5, "multiplier": 0.3}, 0, lambda t: max(1 - t / 10.5, 0) ** 0.3),
        ({"law": "weibull", "k": 0.2, "n": -0.5}, 0, lambda t: math.exp(-0.4 * math.sqrt(t))),
        ({"law": "constant_force", "mu": 300}, 40, lambda t: math.exp(-300 * t)),
        (
            {"qx": [0.9999, 1], "first_age": 0, "fractional": "balducci"},
            0,
            lambda t: 1e-4 / (1e-4 + min(t, 1) * 0.9999) * min(max(2 - t, 0), 1),
        ),
    ],
)
def test_forces_with_a_pole_or_a_spike(post, mortality, age, alive):
    income = quad(
        lambda t: math.exp(-0.3 * t) * alive(t), 0, 20, points=[1e-3, 0.05, 1, 2, 10.5], epsabs=1e-13, limit=200
    )[0]
    basis = {"lives": [{"age": age, "mortality": mortality}], "interest": {"force": 0.3}}
    result = post("/v1/premiums", continuous(basis, "endowment", term=20))
    assert (result["premium_annuity"], result["net_single_premium"]) == approx((income, 1 - 0.3 * income), rel=1e-8)
