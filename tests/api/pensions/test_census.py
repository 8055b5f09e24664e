"""The `cen-` values were worked out twice, by a forward sum over exits and by one-year recursions."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lifequote.api.pensions.examples import BY_DATES, EXITS, FINAL_SALARY, THREE_MEMBERS

PATH = "/v1/pensions/valuations"
INDIVIDUAL = ["projected_unit_credit", "traditional_unit_credit", "entry_age_normal", "entry_age_level_amount"]
MEMBERS = st.builds(
    lambda age, share, salary: {"age": age, "service": round(share * (age - 20), 2), "salary": salary},
    st.integers(20, 64),
    st.floats(0, 1),
    st.integers(1000, 10**6),
)


@pytest.fixture(scope="module")
def value(post):
    def send(*members, assume=None, **changes):
        body = {**THREE_MEMBERS, "sensitivities": None, **changes}
        body["assumptions"] = {**body["assumptions"], **(assume or {})}
        return post(PATH, {**body, "members": list(members) or body["members"]})

    return send


def each_and_total(result, name):
    return approx([*(member[name] for member in result["members"]), result["totals"][name]], rel=1e-10)


def test_cen_01_the_service_table(post, value):
    rows = post("/v1/pensions/service-tables", {"age": 45, "normal_retirement_age": 65, "assumptions": EXITS})["rows"]
    rates = [rows[0]["rates"][cause] for cause in ("death", "resignation", "disability")]
    assert rates == approx([0.000762619895943, 0.0199723847046, 0.0019791786759], 1e-10)
    assert rows[1]["in_service"] == approx(97728.5816724, 1e-10)
    assert sum(sum(row["exits"].values()) for row in rows) == approx(100000)
    assert value({"status": "pensioner", "age": 65, "pension": 1})["totals"]["liability"] == approx(
        13.5497900377, 1e-10
    )


def test_cen_02_present_values(value):
    found = value()
    assert each_and_total(found, "present_value_of_benefits") == [
        523122.267407,
        2262446.25428,
        4553358.01669,
        7338926.53837,
    ]
    assert each_and_total(found, "present_value_of_salaries") == [
        3498974.85898,
        6850151.74515,
        1726014.81735,
        12075141.4215,
    ]


@pytest.mark.parametrize(
    ("method", "liabilities", "costs"),
    [
        (
            "projected_unit_credit",
            [57698.1840382, 1083875.71779, 4211723.89525, 5353297.79708],
            [19232.7280127, 72258.3811861, 126718.287147, 218209.396345],
        ),
        (
            "traditional_unit_credit",
            [25049.6007781, 581348.376067, 3828755.62351, 4435153.60035],
            [9695.86547451, 63746.7872636, 256313.758825, 329756.411563],
        ),
        (
            "entry_age_normal",
            [103997.718664, 1362407.23458, 4313639.79115, 5780044.7444],
            [28748.3893862, 63067.0305603, 89997.7268955, 181813.146842],
        ),
    ],
    ids=["cen-03", "cen-04", "cen-05"],
)
def test_each_method(value, method, liabilities, costs):
    found = value(method=method)
    assert each_and_total(found, "liability") == liabilities
    assert each_and_total(found, "normal_cost") == costs
    assert sum(row["liability"] for row in found["by_benefit"]) == approx(liabilities[-1])


def test_cen_05_and_06_rates_of_contribution(value):
    rates = [member["normal_cost_rate"] for member in value(method="entry_age_normal")["members"]]
    assert rates == approx([0.119784955776, 0.131389647001, 0.138885381012], 1e-10)
    totals = value(method="aggregate")["totals"]
    figures = [totals[name] for name in ("normal_cost_rate", "payroll", "normal_cost", "liability")]
    assert figures == approx([0.27651241686, 1368000, 378268.986264, 4e6], 1e-10)


def test_cen_07_the_roll_forward(value):
    year = value(accounts={"contributions": 1e5, "closing_liability": 6e6})["roll_forward"]
    figures = [year[name] for name in ("interest_cost", "payments", "closing_liability", "actuarial_loss")]
    assert figures == approx([277149.759671, 28512 + 9464.57803322, 5810680.37506, 6e6 - 5810680.37506], 1e-9)
    assert year["interest_on_assets"] == approx(0.05 * (4.1e6 - 28512))
    assert year["net_interest"] == approx(277149.759671 - 0.05 * (4.1e6 - 28512))


def test_cen_08_sensitivities(post):
    found = post(PATH, THREE_MEMBERS)
    liabilities = [row["liability"] for row in found["sensitivities"][:5]]
    assert liabilities == approx([6239040.01719, 4646674.0952, 5084541.25897, 5655813.44432, 5457263.66606], 1e-10)
    assert found["duration"] == approx(14.8727567786, 1e-10)


@pytest.mark.parametrize(
    ("year", "cost", "closing"),
    [
        (0, 89.5291312069, 89.5291312069),
        (1, 98.4820443276, 196.964088655),
        (2, 108.33024876, 324.990746281),
        (3, 119.163273636, 476.653094545),
        (4, 131.079601, 655.398005),
    ],
)
def test_cen_09_the_lump_sum_of_ias_19_paragraph_68(post, year, cost, closing):
    benefit = {"name": "lump sum", "type": "lump_sum", "on": ["retirement"], "accrual": 0.01, "averaging_years": 1}
    body = {
        "plan": {"normal_retirement_age": 65, "benefits": [benefit]},
        "assumptions": {"interest": 0.1, "salary_growth": 0.07, "mortality": {"qx": [0] * 5, "first_age": 60}},
        "members": [{"age": 60 + year, "service": year, "salary": 10000 * 1.07**year}],
    }
    found = post(PATH, body)["roll_forward"]
    assert [1.1 * found["normal_cost"], found["closing_liability"]] == approx([cost, closing], 1e-10)


@given(MEMBERS, st.sampled_from(INDIVIDUAL))
def test_liability_and_cost_pay_for_the_years_exits_and_next_years_liability(post, value, member, method):
    """The exits' value is what the value of all benefits loses over the year."""
    table = {"age": member["age"], "normal_retirement_age": 65, "assumptions": EXITS, "radix": 1}
    carried = post("/v1/pensions/service-tables", table)["rows"][1]["in_service"] / 1.05
    older = {"age": member["age"] + 1, "service": member["service"] + 1, "salary": member["salary"] * 1.03 * 1.01}
    now, then = value(member, older, method=method)["members"]
    exits = now["present_value_of_benefits"] - carried * then["present_value_of_benefits"]
    assert now["liability"] + now["normal_cost"] == approx(exits + carried * then["liability"], 1e-9)


@settings(max_examples=12)
@given(MEMBERS)
def test_the_methods_against_each_other(value, member):
    projected, traditional, entry_age = (value(member, method=method)["totals"] for method in INDIVIDUAL[:3])
    assert traditional["liability"] <= projected["liability"] * (1 + 1e-12) <= projected["present_value_of_benefits"]
    flat = [
        value(member, method=method, assume={"salary_growth": 0, "merit": 0})["totals"] for method in INDIVIDUAL[:2]
    ]
    assert flat[0] == approx(flat[1])
    funded = value(member, method="aggregate", assets=max(entry_age["liability"], 0))["totals"]
    assert funded["normal_cost_rate"] == approx(entry_age["normal_cost_rate"])
    assert value(member, assume={"interest": 0.051})["totals"]["liability"] <= projected["liability"]
    tripled = value({**member, "salary": 3 * member["salary"]})["totals"]
    assert tripled["liability"] == approx(3 * projected["liability"])


@pytest.mark.parametrize("method", INDIVIDUAL)
def test_the_two_ends_of_a_career(value, method):
    ends = [{"age": age, "service": service, "salary": 1e5} for age, service in ((30, 0), (65, 30), (70, 2))]
    hired, *retiring = value(*ends, method=method)["members"]
    assert hired["liability"] == approx(0, abs=1e-8)
    assert retiring[0]["liability"] == approx(0.015 * 30 * 1e5 * 13.5497900377)
    assert [(each["liability"], each["normal_cost"]) for each in retiring] == [
        (approx(each["present_value_of_benefits"]), 0) for each in retiring
    ]


def test_entry_age_has_no_jump_at_a_whole_year_of_service(value):
    members = [{"age": 40, "service": service, "salary": 1e5} for service in (10, 10 + 1e-6, 0, 1e-6)]
    plan = {**FINAL_SALARY["plan"], "benefits": FINAL_SALARY["plan"]["benefits"][:2]}
    costs = [member["normal_cost"] for member in value(*members, method="entry_age_normal", plan=plan)["members"]]
    assert costs[::2] == approx(costs[1::2], 1e-5)


def test_many_members_are_each_valued_as_if_alone(value):
    members = [{"age": 25 + number % 43, "service": number % 13 / 2, "salary": 1000 + number} for number in range(5000)]
    together = value(*members, method="entry_age_normal")
    for number in (0, 2047, 2048, 4999):
        alone = value(members[number], method="entry_age_normal")["members"][0]
        assert together["members"][number] == approx({**alone, "line": number})
    assert together["totals"]["liability"] == approx(sum(member["liability"] for member in together["members"]))


@pytest.mark.parametrize("body", [THREE_MEMBERS, BY_DATES])
def test_projected_payments_are_worth_the_benefits_and_the_liability(post, body):
    found = post(PATH, {**body, "projection_years": 200})
    totals, years = found["totals"], found["payments"]
    assert sum(year["present_value"] for year in years) == approx(totals["present_value_of_benefits"])
    assert sum(year["accrued_present_value"] for year in years) == approx(totals["liability"])
    free = post(PATH, {**body, "assumptions": {**body["assumptions"], "interest": 0}})["totals"]
    assert sum(year["payments"] for year in years) == approx(free["present_value_of_benefits"])
    assert sum(year["accrued_payments"] for year in years) == approx(free["liability"])
