"""Reference values: Roque Maye, Fundamentos de modelación estocástica de planes de pensiones (UNAM, 2008), chapter 3,
recomputed to twelve digits by closed forms and by quadrature."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lifequote.api.pensions.examples import MAKEHAM, MODEL_PLAN

PATH = "/v1/pensions/model-plans"
SPREAD = ["accrued_by_salary", "accrued_by_service", "entry_age_level_share_of_pay", "entry_age_level_amount"]
ACCRUALS = ["terminal", *SPREAD, "initial"]  # by rising liability
EXAMPLE_15 = {
    "entry_age": 25,
    "retirement_age": 65,
    "entrants": {"level": 75, "start_time": -40},
    "mortality": {"law": "de_moivre", "omega": 100},
    "salary": [525 / (100 - age) for age in range(25, 66)],
    "salary_growth": {"force": 0.02},
    "pension": {"share_of_salary": 0.6},
    "interest": {"force": 0.06},
    "accrual": "terminal",
}
UNEVEN = {"series": [100, 40, 160, 90] * 20, "start_time": -60.25, "earlier": "same", "later": "same"}


@pytest.fixture(scope="module")
def plan(post):
    return lambda **changes: post(PATH, {**MODEL_PLAN, **changes})


def check(row, **expected):
    assert {name: row[name] for name in expected} == approx(expected, rel=1e-9)


def test_pen_01_to_03_a_plan_that_has_just_matured(post):
    found = post(PATH, {**EXAMPLE_15, "times": [-1, 0, 10]})
    check(found, retirement_annuity=9.70203514486)
    check(found["schedule"][0], terminal_funding_cost=0, pensioners=0)
    check(found["schedule"][1], terminal_funding_cost=3056.14107063)
    check(found["schedule"][2], terminal_funding_cost=3732.779133, pension_outgo=3005.53138242)
    check(found["schedule"][2], pensioners_liability=27014.4412448)


def test_pen_04_and_06_payroll_and_pensioners(plan):
    found = plan(times=[-1e-3, 0, 1e-3, 10])
    before, now, after, later = found["schedule"]
    check(found, retirement_annuity=14.2551084081)
    check(now, terminal_funding_cost=34968156.5128, payroll=267711353.412)
    check(now, pension_outgo=44598221.1711, pensioners_liability=437730211.741)
    check(later, terminal_funding_cost=51133396.3896)
    assert (after["pension_outgo"] - before["pension_outgo"]) / 2e-3 == approx(1694732.4045, 1e-8)


def test_pen_05_other_benefits(plan):
    check(
        plan(pension={"share_of_salary": 0.6, "averaging_years": 5})["schedule"][0], terminal_funding_cost=31540570.1567
    )
    check(plan(pension={"amount_per_year": 1500})["schedule"][0], terminal_funding_cost=21637714.4922)


@pytest.mark.parametrize(
    ("accrual", "age", "cost", "liability", "future", "annuity"),
    [
        ("accrued_by_service", 46.4573164575, 23254503.1117, 532438790.96, 397741333.508, 17.1038414193),
        ("accrued_by_salary", 51.5720327958, 26024087.5911, 406548587.351, 523631537.117, 20.1210334573),
        ("entry_age_level_amount", 36.2746825094, 18587342.692, 744582446.4, 185597678.068, 9.98516469746),
        ("entry_age_level_share_of_pay", 40.7425407326, 20507152.5374, 657318362.518, 272861761.949, 13.3056874401),
    ],
    ids=["pen-07", "pen-08", "pen-09", "pen-10"],
)
def test_each_accrual_function(plan, accrual, age, cost, liability, future, annuity):
    found = plan(accrual=accrual)
    check(found, mean_funding_age=age)
    check(found["schedule"][0], actives_benefits=930180124.468, normal_cost=cost, actives_liability=liability)
    check(found["schedule"][0], future_normal_costs=future, normal_cost_annuity=annuity)


def test_pen_11_and_12_one_member_and_a_level_share_of_pay(plan):
    found = plan(times=[10])
    check(found["ages"][20], age=45, benefit_value=2.48704680717, funded_share=0.706417305724)
    check(found["ages"][20], liability=1.75689290473, normal_cost=0.0551162875184)
    check(found["schedule"][0], normal_cost_rate=0.0766017289742, normal_cost_annuity=13.3056874401)
    uneven = plan(entrants=UNEVEN, times=[0, 7.3])["schedule"]
    assert [row["normal_cost_rate"] for row in uneven] == approx([0.0766017289742] * 2)


@pytest.mark.parametrize(
    ("accrual", "contribution", "opening", "unfunded", "funded_ratio"),
    [
        ("entry_age_level_share_of_pay", 69908460.4726, 657318362.518, 417169883.562, 0.797025502862),
        ("accrued_by_service", 54384281.3823, 532438790.96, 557507526.665, 0.665122987167),
    ],
    ids=["pen-13", "pen-14"],
)
def test_aggregate_funding(plan, accrual, contribution, opening, unfunded, funded_ratio):
    now, later = plan(accrual=accrual, times=[0, 30], funding={"method": "aggregate"})["schedule"]
    check(now, contribution=contribution, unfunded_liability=opening)
    check(later, unfunded_liability=unfunded, funded_ratio=funded_ratio)


def test_pen_15_interest_equal_to_growth(plan):
    row = plan(accrual="accrued_by_service", interest={"force": 0.038})["schedule"][0]
    check(row, terminal_funding_cost=44598221.1711, normal_cost=44598221.1711, pension_outgo=44598221.1711)
    check(row, actives_liability=891964423.422, normal_cost_annuity=20, pensioners_liability=525850756.257)


def test_pen_16_a_stationary_plan(plan):
    still = {"entrants": 100, "salary_growth": 0, "indexation": 0, "accrual": "entry_age_level_amount"}
    row = plan(**still, funding={"method": "aggregate"})["schedule"][0]
    check(row, pensioners_liability=620230554.699, normal_cost_annuity=9.13007246315, contribution=65747842.0061)


def test_pen_17_a_constant_force(plan):
    basis = {"mortality": {"law": "constant_force", "mu": 0.02}, "withdrawal_force": 0, "merit": 0}
    row = plan(**basis, entrants={"level": 100, "growth": {"force": 0.01}}, accrual="accrued_by_service")["schedule"][0]
    check(row, terminal_funding_cost=30119421.1912, normal_cost=20732366.0844)


def test_pen_18_a_deficit_cleared_in_15_years(plan):
    funding = {"method": "amortise", "years": 15, "fund": 657318362.518 - 1e6}
    now, later, cleared = plan(times=[0, 5, 16], funding=funding)["schedule"]
    assert now["contribution"] - now["normal_cost"] == approx(101107.065024, 1e-8)
    left = math.log(later["unfunded_liability"] / now["unfunded_liability"])
    assert [later["unfunded_liability"], left, left - 5 * 0.06] == approx(
        [760305.520794, -0.274034925438, -0.574034925438], 1e-8
    )
    check(cleared, unfunded_liability=0, contribution=cleared["normal_cost"])


@pytest.mark.parametrize("accrual", ACCRUALS)
@pytest.mark.parametrize("method", ["aggregate", "amortise", "interest_only"])
def test_liabilities_and_fund_follow_their_differential_equations(plan, accrual, method):
    if (accrual, method) == ("initial", "aggregate"):
        method = "interest_only"
    funding = {"method": method, "fund": 1e8, **({"years": 20} if method == "amortise" else {})}
    basis = {"entrants": UNEVEN, "mortality": "emssa-09-male", "accrual": accrual}
    _, before, now, after = plan(**basis, times=[0, 6.4 - 1e-3, 6.4, 6.4 + 1e-3], funding=funding)["schedule"]
    at_entry = plan(**{**basis, "accrual": "initial"}, times=[6.4])["schedule"][0]["normal_cost"]
    bought = now["terminal_funding_cost"]
    for name, inflow in {
        "pensioners_liability": bought - now["pension_outgo"],
        "actives_liability": now["normal_cost"] - bought,
        "actives_benefits": at_entry - bought,
        "fund": now["contribution"] - bought,
    }.items():
        assert (after[name] - before[name]) / 2e-3 == approx(inflow + 0.06 * now[name], rel=1e-6, abs=1)


def test_the_method_moves_only_the_split_between_past_and_future(plan):
    rows = [plan(accrual=accrual)["schedule"][0] for accrual in ACCRUALS]
    assert (np.diff([row["actives_liability"] for row in rows]) > 0).all()
    check(rows[0], actives_liability=0, normal_cost=34968156.5128)
    check(rows[-1], actives_liability=930180124.468, future_normal_costs=0)
    for row in rows:
        check(row, actives_benefits=row["actives_liability"] + row["future_normal_costs"], pension_outgo=44598221.1711)


@given(st.floats(-0.02, 0.12).filter(lambda force: abs(force - 0.038) > 1e-4), st.sampled_from(SPREAD))
def test_the_equation_of_maturity(plan, force, accrual):
    now, later = plan(interest={"force": force}, accrual=accrual, times=[0, 5])["schedule"]
    net, liability = force - 0.038, now["actives_liability"] + now["pensioners_liability"]
    assert now["normal_cost"] + net * liability == approx(now["pension_outgo"], 1e-8)
    flows = [now["normal_cost"], now["terminal_funding_cost"], now["pension_outgo"]]
    assert flows == sorted(flows, reverse=net < 0)
    assert later["actives_liability"] == approx(now["actives_liability"] * math.exp(5 * 0.038))


def test_the_retirement_annuity_is_the_annuity_routes(plan, post):
    body = {"lives": [{"age": 65, "mortality": MAKEHAM}], "interest": {"force": 0.04}}
    check(
        plan(),
        retirement_annuity=post("/v1/annuities", {**body, "annuity": {"frequency": "continuous"}})["present_value"],
    )


def test_a_closed_plan_is_paid_for_when_its_last_member_retires(plan):
    rows = plan(entrants={"level": 100, "end_time": 0}, times=[0, 39.5, 40, 45], funding={"method": "aggregate"})[
        "schedule"
    ]
    assert 0 < rows[1]["unfunded_liability"] < 0.01 * rows[0]["unfunded_liability"]
    assert [(row["fund"], row["contribution"]) for row in rows[2:]] == [(0, 0), (0, 0)]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"accrual": "initial", "funding": {"method": "aggregate"}}, "aggregate_undefined"),
        ({"retirement_age": 25}, "out_of_range"),
        ({"mortality": {"law": "de_moivre", "omega": 60}}, "nothing_to_pay"),
        ({"entrants": {"series": [100], "start_time": -1}}, "series_too_short"),
        ({"interest": {"spot": [0.05]}}, "invalid_value"),
        ({"withdrawal_force": [0.1]}, "wrong_length"),
        ({"times": [1, 0]}, "out_of_range"),
    ],
)
def test_refusals(refusal, changes, code):
    assert refusal(PATH, {**MODEL_PLAN, **changes})["code"] == code
