import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.api.portfolios.test_same_as_single import EXPENSES, policies, terms

MU = 0.02
BASIS = {"mortality": {"law": "constant_force", "mu": MU}, "interest": 0.05}


def column(result, name):
    return [year[name] for year in result["cash_flows"]]


def alive(years):
    return math.exp(-MU * years)


def test_a_monthly_endowment_between_payment_dates(value):
    basis = BASIS | {
        "benefit": {"type": "endowment", "term": 5},
        "premium": {"frequency": 12},
        "expenses": EXPENSES[3:],
    }
    result = value([{"age": 40, "duration": 2.3, "sum_assured": 1000, "gross_premium": 240}], {"only": basis})
    dates = [month / 12 - 2.3 for month in range(28, 60)]
    premiums = [sum(20 * alive(time) for time in dates if year <= time < year + 1) for year in range(3)]
    deaths = [1 - alive(0.7), alive(0.7) - alive(1.7), alive(1.7) - alive(2.7)]
    assert column(result, "premiums") == pytest.approx(premiums)
    assert column(result, "death_claims") == pytest.approx([1000 * chance for chance in deaths])
    assert column(result, "maturities") == pytest.approx([0, 0, 1000 * alive(2.7)])
    assert column(result, "expenses") == pytest.approx([80 * deaths[0], 80 * deaths[1], 80 * alive(1.7)])


def test_on_an_anniversary_premiums_open_the_year_and_benefits_close_it(value):
    rows = [{"age": 40, "duration": duration, "sum_assured": 1000, "gross_premium": 300} for duration in (1, 3)]
    result = value(rows, {"only": BASIS | {"benefit": {"type": "endowment", "term": 3}}})
    assert column(result, "premiums") == pytest.approx([300, 300 * alive(1)])
    assert column(result, "death_claims") == pytest.approx([1000 * (1 - alive(1)), 1000 * (alive(1) - alive(2))])
    assert column(result, "maturities") == pytest.approx([1000, 1000 * alive(2)])


def test_an_immediate_claim_counts_at_the_end_of_its_policy_month(value):
    basis = BASIS | {"benefit": {"type": "term", "term": 2, "timing": "immediate"}}
    result = value([{"age": 40, "duration": 0.3, "sum_assured": 1}], {"only": basis})
    assert column(result, "death_claims") == pytest.approx([1 - alive(0.95), alive(0.95) - alive(1.7)])


def test_a_last_survivor_is_projected_from_both_alive(value):
    basis = BASIS | {"status": "last_survivor", "benefit": {"type": "term", "term": 3}, "premium": {"status": "joint"}}
    result = value([{"age": 40, "age_2": 50, "duration": 1.5, "sum_assured": 1, "gross_premium": 1}], {"only": basis})
    both_dead = [(1 - alive(time)) ** 2 for time in (0.5, 1.5)]
    assert column(result, "death_claims") == pytest.approx([both_dead[0], both_dead[1] - both_dead[0]])
    assert column(result, "premiums") == pytest.approx([alive(0.5) ** 2, 0])


@settings(max_examples=30)
@given(terms(), policies(st.sampled_from([35, 50, 42.4])), st.sampled_from([1, 4, 26]), st.booleans())
def test_without_interest_the_flows_add_up_to_the_gross_reserve(value, drawn, rows, frequency, couple):
    contract, mortality = drawn
    benefit = contract["benefit"] | {"sum_assured": None}
    basis = contract | {"interest": 0, "method": "gross", "safety_margin": None, "benefit": benefit}
    basis |= {"premium": {"frequency": frequency}, "mortality": "emssa-09-male" if "qx" in mortality else mortality}
    rows = [*rows, {"age": 40, "duration": 0, "sum_assured": 5000}]
    if couple:
        basis |= {"status": "last_survivor", "dependence": {"common_shock": 0.001}, "premium": {"status": "joint"}}
        rows = [row | {"age_2": 45} for row in rows[-2:]]
    result = value(rows, {"only": basis})
    size = result["totals"]["sum_assured"]
    assert sum(column(result, "net_outgo")) == pytest.approx(result["totals"]["reserve"], abs=1e-8 * size)
