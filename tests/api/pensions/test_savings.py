"""The `pen-` values were worked out by closed forms and by summation or quadrature, on the basis of the model plan."""

import pytest
from pytest import approx

from lifequote.api.pensions.examples import AMORTISATIONS, SAVINGS, TRANSFERS

AMORTISE, SAVE, TRANSFER = (
    f"/v1/pensions/{name}" for name in ("amortisations", "defined-contributions", "transfer-values")
)
DEFERRED = TRANSFERS["A deferred pension"]


def annuity(post, lives, interest, **terms):
    status = {"status": "last_survivor"} if len(lives) > 1 else {}
    lives = [{"age": age, "mortality": mortality} for age, mortality in lives]
    return post("/v1/annuities", {"lives": lives, "interest": interest, "annuity": terms, **status})["present_value"]


@pytest.mark.parametrize(
    ("name", "payment", "left"),
    [
        ("Interest only", 47619.047619, 1e6),
        ("Level amount", 91754.5596279, 0),
        ("Level share of pay", 76010.7762726, 0),
    ],
)
def test_pen_19_three_ways_to_amortise(post, name, payment, left):
    found, balance = post(AMORTISE, AMORTISATIONS[name]), 1e6
    assert found["payment"] == approx(payment, 1e-10)
    for row in found["schedule"]:
        assert row["interest"] == approx(0.05 * (balance - row["payments"]), abs=1e-6)
        balance = (balance - row["payments"]) * 1.05
        assert row["closing_balance"] == approx(balance, abs=1e-6)
    assert balance == approx(left, abs=1e-6)


def test_pen_18_continuous_amortisation(post):
    found = post(AMORTISE, {"deficit": 1e6, "interest": {"force": 0.06}, "years": 15, "frequency": "continuous"})
    assert [found["payment"], found["schedule"][4]["closing_balance"]] == approx([101107.065024, 760305.520794], 1e-10)


def test_monthly_arrears_is_the_loan_formula_and_a_surplus_is_negative(post):
    loan = {"interest": {"nominal": 0.12, "frequency": 12}, "years": 10, "frequency": 12, "timing": "arrears"}
    assert post(AMORTISE, {"deficit": -1e5, **loan})["instalment"] == approx(-1e5 * 0.01 / (1 - 1.01**-120))


def test_pen_20_defined_contribution(post):
    found = post(SAVE, SAVINGS["Continuous"])
    assert [found["fund"], found["replacement_ratio"]] == approx([3143122.44973, 0.410937757443], 1e-10)


def test_a_monthly_account_month_by_month(post):
    spouse = {"age": 28, "mortality": "emssa-09-male", "share": 0.5}
    pension = {"frequency": 12, "indexation": 0.02, "guarantee": 5, "spouse": spouse}
    found, fund = post(SAVE, {**SAVINGS["Monthly, with a charge"], "fund": 5000, "pension": pension}), 5000
    for month in range(480):
        fund = (fund + 10000 / 12 * 1.01 ** (month // 12)) * (1.04 * 0.9945) ** (1 / 12)
    terms = {"frequency": 12, "growth": {"rate": 0.02}, "guarantee": 5, "survivor_share": 0.5}
    price = annuity(post, [(65, "emssa-09-female"), (68, "emssa-09-male")], 0.04, **terms)
    assert [found["fund"], found["pension"], found["final_salary"]] == approx([fund, fund / price, 1e5 * 1.01**39])


@pytest.mark.parametrize("interest", [0.05, -0.01, {"spot": [0.02, 0.03, 0.05, 0.045]}])
def test_a_transfer_value_is_a_deferred_annuity(post, interest):
    terms = {"frequency": 12, "timing": "arrears", "guarantee": 10}
    payment = {**terms, "revaluation": 0.01, "indexation": 0.02}
    found = post(TRANSFER, {**DEFERRED, "interest": interest, "pension_payment": payment})
    expected = annuity(post, [(45, "emssa-09-male")], interest, deferral=20, growth={"rate": 0.02}, **terms)
    assert found["transfer_value"] == approx(108000 * 1.01**20 * expected, 1e-11)


def test_a_transfer_value_with_a_spouse(post):
    spouse = {"spouse_age": 61, "spouse_mortality": "emssa-09-female", "pension_payment": {"spouse_share": 0.6}}
    expected = annuity(post, [(67, "emssa-09-male"), (61, "emssa-09-female")], 0.05, survivor_share=0.6)
    assert post(TRANSFER, {**DEFERRED, "age": 67, **spouse})["transfer_value"] == approx(108000 * expected, 1e-11)


@pytest.mark.parametrize(
    ("path", "body", "pointer"),
    [
        (AMORTISE, {**AMORTISATIONS["Level amount"], "payroll_growth": 0.03}, "/payroll_growth"),
        (AMORTISE, {**AMORTISATIONS["Level amount"], "method": "level_share_of_pay"}, "/payroll_growth"),
        (SAVE, {**SAVINGS["Continuous"], "age": 65}, "/retirement_age"),
        (TRANSFER, {**DEFERRED, "spouse_age": 40}, "/spouse_age"),
        (TRANSFER, {**DEFERRED, "mortality": {"qx": [0.1] * 30, "first_age": 45}}, "/mortality"),
    ],
)
def test_refusals(refusal, path, body, pointer):
    assert refusal(path, body)["pointer"] == pointer
