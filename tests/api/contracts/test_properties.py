"""The kinds of fault that other libraries have shipped, each as a property of random contracts."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import strategies as some

FIGURES = ["net_single_premium", "benefit_sd", "premium_annuity", "gross_premium", "loss_sd"]
TIMES = [0, 1, 2.5, 4.3]


def single_premium(post, basis, **benefit):
    return post("/v1/premiums", basis | {"benefit": {"sum_assured": 1} | benefit})["net_single_premium"]


def annuity(post, basis, **terms):
    return post("/v1/annuities", basis | {"annuity": terms})["present_value"]


def assert_same_reserves(first, second, columns=("reserve", "retrospective", "loss_sd")):
    assert [first[name] for name in FIGURES] == approx([second[name] for name in FIGURES], rel=1e-7, abs=1e-5)
    for row, other in zip(first["schedule"], second["schedule"], strict=True):
        assert [row[name] for name in columns] == approx([other[name] for name in columns], rel=1e-7, abs=1e-5)


@given(group=some.groups(), timing=some.timings)
def test_whole_life_at_no_interest_is_worth_one(post, group, timing):
    assert single_premium(post, group | {"interest": 0}, type="whole_life", timing=timing) == approx(1, abs=1e-12)


@given(group=some.groups(), interest=some.interests, timing=some.timings, term=st.integers(1, 40))
def test_term_and_deferred_insurance_make_whole_life(post, group, interest, timing, term):
    basis = group | {"interest": interest}
    parts = single_premium(post, basis, type="term", term=term, timing=timing)
    parts += single_premium(post, basis, type="whole_life", deferral=term, timing=timing)
    assert parts == approx(single_premium(post, basis, type="whole_life", timing=timing), rel=1e-10)


@given(
    group=some.groups(),
    interest=some.interests,
    frequency=some.frequencies,
    timing=st.sampled_from(["advance", "arrears"]),
    term=st.integers(1, 40),
)
def test_temporary_and_deferred_annuities_make_one_for_life(post, group, interest, frequency, timing, term):
    basis, terms = group | {"interest": interest}, {"frequency": frequency, "timing": timing}
    parts = annuity(post, basis, term=term, **terms) + annuity(post, basis, deferral=term, **terms)
    assert parts == approx(annuity(post, basis, **terms), rel=1e-10)


@given(group=some.groups(), interest=some.flat_interest, timing=some.timings, term=st.none() | st.integers(1, 60))
def test_insurance_plus_discounted_annuity_is_one(post, group, interest, timing, term):
    frequency = {"end_of_year": 1, "end_of_quarter": 4, "end_of_month": 12, "immediate": "continuous"}[timing]
    d = math.log1p(interest) if timing == "immediate" else frequency * (1 - (1 + interest) ** (-1 / frequency))
    basis = group | {"interest": interest}
    benefit = {"type": "endowment" if term else "whole_life", "sum_assured": 1, "term": term, "timing": timing}
    insurance = post("/v1/premiums", basis | {"benefit": benefit})
    income = post("/v1/annuities", basis | {"annuity": {"frequency": frequency, "term": term}})
    assert insurance["net_single_premium"] + d * income["present_value"] == approx(1, abs=1e-9)
    assert insurance["benefit_sd"] == approx(abs(d) * income["sd"], abs=1e-8)


@given(first=some.lives, second=some.lives, interest=some.interests, frequency=some.frequencies)
def test_last_survivor_is_both_lives_less_joint(post, first, second, interest, frequency):
    def value(lives, **status):
        return annuity(post, {"lives": lives, "interest": interest} | status, frequency=frequency)

    joint = value([first, second], status="joint")
    assert value([first, second], status="last_survivor") == approx(value([first]) + value([second]) - joint, rel=1e-9)
    assert value([first, second], status="reversionary") == approx(value([second]) - joint, abs=1e-8)


@given(lives=st.lists(some.lives, min_size=2, max_size=6), interest=some.interests)
@settings(max_examples=15)
def test_the_statuses_at_least_k_add_up_to_the_single_lives(post, lives, interest):
    statuses = [{"lives": lives, "status": {"at_least": k + 1}} for k in range(len(lives))]
    singles = [{"lives": [life]} for life in lives]
    by_status, by_life = (sum(annuity(post, b | {"interest": interest}) for b in each) for each in (statuses, singles))
    assert by_status == approx(by_life, rel=1e-10)


@given(body=some.contracts())
def test_values_scale_with_the_sum_and_so_do_standard_deviations(post, body):
    benefit = body["benefit"] | {"growth": {"rate": 0.02}}
    one, seven = (post("/v1/premiums", body | {"benefit": benefit | {"sum_assured": size}}) for size in (1, 7))
    for name in ("net_single_premium", "benefit_sd", "gross_premium", "loss_sd"):
        assert seven[name] == approx(7 * one[name], rel=1e-9, abs=1e-12)


@given(body=some.contracts())
def test_neutral_options_change_nothing(post, body):
    neutral = {"multiplier": 1, "flat_extra": 0, "age_shift": 0}
    plain = {"expenses": [], "times": TIMES}
    loaded = {
        "lives": [life | {"duration": 0, "mortality": neutral | life["mortality"]} for life in body["lives"]],
        "expenses": [{"name": "nil", "on": "premium", "rate": 0}, {"name": "none", "on": "claim", "amount": 0}],
        "safety_margin": {"method": "portfolio", "confidence": 0.5, "portfolio_size": 10},
        "method": "zillmer",
        "zillmer_rate": 0,
        "surrender": {"from_time": 100},  # follows the lives continuously, even for yearly payments
        "times": TIMES,
    }
    assert_same_reserves(post("/v1/reserves", body | plain), post("/v1/reserves", body | loaded))


@given(body=some.contracts().filter(lambda body: "status" in body))
@settings(max_examples=20)
def test_neutral_dependence_equals_independence(post, body):
    """The one is solved from intensities on the chain, and the other from survival curves."""
    body = body | {"times": TIMES}
    independent, dependent = post("/v1/reserves", body), post("/v1/reserves", body | {"dependence": {}})
    assert_same_reserves(independent, dependent)
    for row, other in zip(independent["schedule"], dependent["schedule"], strict=True):
        assert row["by_state"] == approx(other["by_state"], rel=1e-7, abs=1e-5)


@given(body=some.contracts())
def test_the_chain_at_time_zero_equals_the_curve(post, body):
    result = post("/v1/reserves", body | {"times": [0]})
    assert result["schedule"][0]["reserve"] == approx(0, abs=1e-6)
    assert result["schedule"][0]["loss_sd"] == approx(result["loss_sd"], rel=1e-7, abs=1e-5)


@given(life=some.lives, other=some.lives, interest=some.flat_interest, timing=some.timings)
@settings(max_examples=20)
def test_a_widows_reserve_is_the_single_premium_of_her_own_life(post, life, other, interest, timing):
    life = life | {"mortality": life["mortality"] | ({"table": "sult"} if "table" in life["mortality"] else {})}
    benefit = {"type": "whole_life", "sum_assured": 1, "timing": timing}
    couple = {"lives": [other, life], "status": "last_survivor", "premium": {"status": "joint"}, "times": [3]}
    row = post("/v1/reserves", couple | {"interest": interest, "benefit": benefit})["schedule"][0]
    alone = single_premium(post, {"lives": [life | {"age": life["age"] + 3}], "interest": interest}, **benefit)
    assert row["by_state"]["DA"] == approx(alone, rel=1e-8)
    assert row["by_state"]["DD"] == 0


@given(body=some.contracts(most=2), margin=st.sampled_from([None, "portfolio", "percentile", "individual"]))
@settings(max_examples=20)
def test_the_sum_solved_from_a_premium_is_the_one_that_gave_it(post, body, margin):
    body = body | {"expenses": [
        {"name": "commission", "on": "premium", "rate": 0.3, "to_year": 1},
        {"name": "upkeep", "on": "policy", "amount": 0.5},
        {"name": "underwriting", "on": "sum_assured", "rate": 0.002, "to_year": 1},
        {"name": "settlement", "on": "claim", "amount": 10},
    ]}  # fmt: skip
    body["benefit"] |= {"type": "endowment", "term": 10}
    if margin:
        body["safety_margin"] = {
            "method": margin,
            "confidence": 0.9,
            "portfolio_size": None if margin == "individual" else 500,
        }
    priced = post("/v1/premiums", body)
    parts = priced["breakdown"]
    assert parts["benefit"] + parts["safety_margin"] + sum(parts["expenses"].values()) == approx(
        priced["gross_premium"]
    )
    body["benefit"]["sum_assured"] = None
    body["premium"]["amount"] = priced["gross_premium"]
    assert post("/v1/premiums", body)["sum_assured"] == approx(1000, rel=1e-9)


@given(group=some.groups(), interest=some.interests, frequency=some.frequencies, growth=some.growths)
def test_the_income_solved_from_a_price_is_the_one_that_gave_it(post, group, interest, frequency, growth):
    terms, basis = {"frequency": frequency, "growth": growth, "guarantee": 5}, group | {"interest": interest}
    price = annuity(post, basis, amount=900, **terms)
    assert post("/v1/annuities", basis | {"annuity": terms, "price": price})["amount"] == approx(900, rel=1e-10)
