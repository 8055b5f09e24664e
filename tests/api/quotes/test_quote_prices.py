"""Prices against sums written out year by year, and the rules of money."""

import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from tests.api.quotes.shop import (
    ANNUITY,
    LIMITS,
    RATES,
    TERM_MX,
    aged,
    asking,
    define,
    fault,
    filled_form,
    preview,
    total,
)

SAMPLES = ["annuity-mx", "endowment-mx", "last-survivor-mx", "term-mx", "term-us"]
V = 1 / 1.05
AT_40 = RATES[20:]


def alive(rates, years):
    return math.prod(1 - rate for rate in rates[:years])


def annuity_due(rates, years):
    return sum(V**k * alive(rates, k) for k in range(years))


def insurance(rates, years, paying=None):
    return sum(V ** (k + 1) * alive(rates, k) * (paying or rates)[k] for k in range(years))


def net_premium(rates, years=10):
    return 1e6 * insurance(rates, years) / annuity_due(rates, years)


def cents(amount):
    return f"{amount:.2f}"


def test_a_tariff_with_modal_factor_fee_and_tax(shop):
    loadings = [{"name": "agent", "on": "premium", "rate": 0.2}, {"name": "upkeep", "on": "policy", "amount": 100}]
    extras = {"frequencies": [1, 12], "modal_factors": {"12": 0.09}, "policy_fee": "250.50", "tax_rate": 0.16}
    quote = preview(shop, asking(define(shop, expenses=loadings, **extras), frequency=12))
    gross = (net_premium(AT_40) + 100) / 0.8
    assert quote["instalment"] == cents((0.09 * gross + 250.5 / 12) * 1.16)
    assert quote["breakdown"] | {"rounding": 0} == {
        "benefit": cents(net_premium(AT_40)),
        "safety_margin": "0.00",
        "expenses": {"agent": cents(0.2 * gross), "upkeep": "100.00"},
        "riders": {},
        "modal_loading": cents(0.08 * gross),
        "policy_fee": "250.50",
        "tax": cents(0.16 * (1.08 * gross + 250.5)),
        "rounding": 0,
    }


def test_instalments_without_a_factor_are_priced_exactly(shop):
    monthly = sum(V ** (m / 12) * alive(AT_40, m // 12) * (1 - m % 12 / 12 * AT_40[m // 12]) for m in range(120))
    quote = preview(shop, asking(define(shop, frequencies=[12])))
    assert quote["instalment"] == cents(1e6 * insurance(AT_40, 10) / monthly)


def test_a_table_rating_multiplies_and_flat_extras_add_for_their_years(shop):
    person = aged(40, table_rating=3, flat_extras=[{"rate": 0.005, "years": 3}, {"rate": 0.001}])
    rated = [1.75 * rate + 0.001 + 0.005 * (year < 3) for year, rate in enumerate(AT_40)]
    assert preview(shop, asking(define(shop), insured=[person]))["instalment"] == cents(net_premium(rated))


def test_a_flat_extra_lasts_its_years_from_an_exact_age(shop):
    deathless = [{"mortality": {"qx": [0] * 70, "first_age": 20}}]
    code = define(shop, age_basis="exact", interest=0, rate_classes=deathless, policy_fee=1)
    person = {"birth_date": "1989-07-01", "flat_extras": [{"rate": 1e-5, "years": 3}]}
    benefit = float(preview(shop, asking(code, insured=[person]))["breakdown"]["benefit"])
    assert benefit == pytest.approx(1e6 * 3e-5 / 10, abs=0.01)


@pytest.mark.parametrize(
    ("basis", "birth", "start", "age"),
    [
        ("last_birthday", "1992-02-29", "2031-02-27", 38),
        ("last_birthday", "1992-02-29", "2031-02-28", 39),
        ("nearest_birthday", "1990-05-17", "2030-11-16", 40),
        ("nearest_birthday", "1990-05-17", "2030-11-17", 41),
        ("next_birthday", "1990-05-17", "2030-05-17", 41),
    ],
)
def test_the_age_follows_the_products_basis(shop, basis, birth, start, age):
    quote = preview(shop, asking(define(shop, age_basis=basis), insured=[{"birth_date": birth}], start_date=start))
    assert (quote["insured"][0]["age"], quote["instalment"]) == (age, cents(net_premium(RATES[age - 20 :])))


def test_a_sample_agrees_with_the_reserves_route(shop, post):
    definition = shop.get("/v1/products/last-survivor-mx").json()["definition"]
    couple = [aged(60, sex="male", smoker=True), aged(55, sex="female", smoker=False)]
    quote = preview(shop, asking("last-survivor-mx", insured=couple, term=None, premium_term=15, frequency=4))
    body = {name: definition[name] for name in ("status", "interest", "expenses", "safety_margin", "surrender")} | {
        "lives": [
            {"age": 60, "mortality": {"table": "mex-2000-male", "multiplier": 1.5}},
            {"age": 55, "mortality": "mex-2000-female"},
        ],
        "benefit": {"type": "whole_life", "sum_assured": 10**6},
        "premium": {"term": 15, "frequency": 4, "status": "joint"},
        "times": [5, 20],
    }
    expected = post("/v1/reserves", body)
    assert quote["instalment"] == cents(expected["instalment"] + 500 / 4)
    for row in expected["schedule"]:
        for name in ("reserve", "surrender_value", "paid_up_sum"):
            assert quote["schedule"][int(row["time"])][name] == cents(row[name])
    assert [row["annual_premium"] for row in quote["schedule"][14:16]] == [quote["annual_premium"], "0.00"]


def test_accidental_death_is_paid_for_until_its_age_and_up_to_its_sum(shop):
    rider = {"rates": {"qx": [0.0005] * 30, "first_age": 20}, "until_age": 46, "max_sum": 400000, "loading": 0.2}
    quote = preview(shop, asking(define(shop, riders={"accidental_death": rider}), riders=["accidental_death"]))
    expected = 400000 * insurance(AT_40, 6, [0.0005] * 6) / annuity_due(AT_40, 6) / 0.8
    assert quote["breakdown"]["riders"] == {"accidental_death": cents(expected)}
    assert quote["riders"] == [{"name": "accidental_death", "term": 6, "premium_term": 6, "sum_assured": "400000.00"}]
    premiums = [cents(net_premium(AT_40) + expected)] * 6 + [cents(net_premium(AT_40))] * 4 + ["0.00"]
    assert [row["annual_premium"] for row in quote["schedule"]] == premiums


def test_accidents_are_never_more_than_all_deaths(shop):
    code = define(shop, riders={"accidental_death": {"rates": {"law": "constant_force", "mu": 0.5}}})
    breakdown = preview(shop, asking(code, riders=["accidental_death"]))["breakdown"]
    assert breakdown["riders"]["accidental_death"] == breakdown["benefit"]


@pytest.mark.parametrize(("recovery", "multiplier", "frequency"), [(0, 1, 1), (0.3, 4, 12)])
def test_waiver_of_premium_by_the_matrix_exponential(shop, recovery, multiplier, frequency):
    death, onset = 0.01, 0.02
    rider = {"rates": {"law": "constant_force", "mu": onset}, "until_age": 46, "loading": 0.25}
    code = define(
        shop,
        rate_classes=[{"mortality": {"law": "constant_force", "mu": death}}],
        riders={"waiver_of_premium": rider | {"recovery": recovery, "disabled_multiplier": multiplier}},
        frequencies=[frequency],
        policy_fee=100,
    )
    chances, paid, waived = np.array([1.0, 0.0]), 0, 0
    for step in range(10 * frequency):
        covered = step < 6 * frequency
        paid += V ** (step / frequency) * chances[0] * covered
        waived += V ** (step / frequency) * chances[1]
        generator = [[-death - onset * covered, onset * covered], [recovery, -recovery - multiplier * death]]
        chances = chances @ expm(np.array(generator) / frequency)
    breakdown = preview(shop, asking(code, riders=["waiver_of_premium"]))["breakdown"]
    expected = (float(breakdown["benefit"]) + 100) * waived / paid / 0.75
    assert float(breakdown["riders"]["waiver_of_premium"]) == pytest.approx(expected, abs=0.006)


def test_a_deferred_guaranteed_annuity_and_its_reserves(shop):
    loadings = [{"name": "agent", "on": "premium", "rate": 0.03}, {"name": "upkeep", "on": "policy", "amount": 50}]
    code = define(shop, ANNUITY, annuity={"frequencies": [1], "guarantee": 10}, expenses=loadings)
    quote = preview(shop, asking(code, insured=[aged(60)], sum_assured=None, term=None, income=10000, deferral=5))
    rates = [*RATES[40:], 1]

    def income_from(time):
        paid_if_alive_at = [5 if year < 15 else year for year in range(len(rates))]
        chances = [alive(rates[time:], max(at - time, 0)) for at in paid_if_alive_at]
        return 10000 * sum(V ** (year - time) * chances[year] for year in range(max(time, 5), len(rates)))

    assert quote["instalment"] == cents((income_from(0) + 50 * annuity_due(rates, len(rates))) / 0.97)
    assert [row["reserve"] for row in quote["schedule"]] == [cents(income_from(time)) for time in range(len(rates))]
    assert [row["income"] for row in quote["schedule"][4:6]] == ["0.00", "10000.00"]


def test_an_annuity_on_a_couple_agrees_with_the_annuities_route(shop, post):
    terms = {"timing": "arrears", "guarantee": 5, "survivor_share": 0.6, "growth": {"rate": 0.02}}
    code = define(shop, ANNUITY, annuity={"frequencies": [12], **terms}, status="last_survivor")
    quote = preview(shop, asking(code, insured=[aged(65), aged(60)], sum_assured=None, term=None, income=100000))
    assert (quote["income"], quote["income_instalment"]) == ("99999.96", "8333.33")
    assert [warning["code"] for warning in quote["warnings"]] == ["income_rounded"]
    lives = [{"age": age, **ANNUITY["rate_classes"][0]} for age in (65, 60)]
    annuity = {"amount": 99999.96, "frequency": 12, **terms}
    expected = post("/v1/annuities", {"lives": lives, "status": "last_survivor", "interest": 0.05, "annuity": annuity})
    assert quote["instalment"] == quote["schedule"][0]["reserve"] == cents(expected["present_value"])


@pytest.mark.parametrize(
    ("changes", "amount", "instalment"),
    [
        ({}, "1000.05", "100.01"),
        ({"rounding": {"mode": "half_even"}}, "1000.05", "100.00"),
        ({"rounding": {"mode": "down"}}, "1000.09", "100.00"),
        ({"rounding": {"mode": "down"}}, "1000.30", "100.03"),
        ({"rounding": {"mode": "up"}}, "1000.01", "100.01"),
        ({"rounding": {"mode": "up"}}, "1000.70", "100.07"),
        ({"rounding": {"unit": "0.05"}}, "1000.30", "100.05"),
        ({"rounding": {"unit": 10, "mode": "up"}}, "1000.30", "110.00"),
        ({"currency": "JPY"}, "1006", "101"),
        ({"currency": "KWD"}, "1000.125", "100.013"),
    ],
)
def test_rounding_a_premium_that_is_a_tenth_of_the_sum(shop, changes, amount, instalment):
    deathless = [{"mortality": {"qx": [0] * 70, "first_age": 20}}]
    code = define(shop, benefit={"type": "pure_endowment"}, interest=0, rate_classes=deathless, **changes)
    quote = preview(shop, asking(code, sum_assured=amount))
    assert (quote["instalment"], total(quote["breakdown"])) == (instalment, Decimal(instalment))


@pytest.mark.parametrize("code", SAMPLES)
@settings(max_examples=12)
@given(data=st.data())
def test_any_form_built_from_the_inputs_is_priced_and_adds_up(shop, code, data):
    quote = preview(shop, data.draw(filled_form(shop.get(f"/v1/products/{code}").json())))
    assert total(quote["breakdown"]) == Decimal(quote["annual_premium"]) > 0
    assert Decimal(quote["instalment"]) * quote["frequency"] == Decimal(quote["annual_premium"])
    assert abs(float(quote["breakdown"]["rounding"])) <= 0.005 * (quote["frequency"] + 10)
    assert quote["schedule"][0]["annual_premium"] == quote["annual_premium"]
    assert "sample_product" in [warning["code"] for warning in quote["warnings"]]


@pytest.mark.parametrize("code", SAMPLES)
@settings(max_examples=6)
@given(data=st.data())
def test_a_budget_is_never_exceeded_and_one_step_more_would_exceed_it(shop, code, data):
    product = shop.get(f"/v1/products/{code}").json()
    body, name = data.draw(filled_form(product)), "income" if product["type"] == "annuity" else "sum_assured"
    kind = data.draw(st.sampled_from(["instalment", "annual_premium"]))
    budget, limits = preview(shop, body)[kind], product["definition"]["limits"][name]
    solved = preview(shop, body | {name: None, "budget": {kind: budget}})
    assert Decimal(solved[kind]) <= Decimal(budget)
    assert preview(shop, body | {name: solved[name]})["breakdown"] == solved["breakdown"]
    if (more := Decimal(solved[name]) + Decimal(limits["step"])) <= Decimal(limits["max"]):
        assert Decimal(preview(shop, body | {name: str(more)})[kind]) > Decimal(budget)


def test_budgets_at_the_limits(shop):
    body = TERM_MX | {"sum_assured": None}
    plenty = preview(shop, body | {"budget": {"instalment": 10**9}})
    assert plenty["sum_assured"] == "50000000.00"
    assert "budget_not_used" in [warning["code"] for warning in plenty["warnings"]]
    least = Decimal(preview(shop, TERM_MX | {"sum_assured": 50000})["instalment"])
    assert preview(shop, body | {"budget": {"instalment": str(least)}})["sum_assured"] == "50000.00"
    response = shop.post("/v1/quotes", json=body | {"budget": {"instalment": str(least - Decimal("0.01"))}})
    assert fault(response) == ("budget_too_small", "/budget")
    assert str(least) in response.json()["detail"]


def test_an_instalment_under_the_least_is_refused(shop):
    code = define(shop, limits=LIMITS | {"min_instalment": 100})
    assert fault(shop.post("/v1/quotes", json=asking(code, sum_assured=1000))) == ("premium_too_small", "/sum_assured")
