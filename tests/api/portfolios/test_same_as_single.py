"""Each policy of a portfolio, and each cell of a rate card, is what the single route gives."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifequote.engine.portfolio import pricing
from tests.support.strategies import ages, contracts, mortalities

IMPROVED = {"scale": "g2-male", "base_year": 2012, "start_year": 2026}
UNUSUAL = [
    {"table": "iam-2012-male", "improvement": IMPROVED, "close": True},
    {"law": "gompertz", "b": 0.0003, "c": 1.08, "improvement": IMPROVED},
    {"table": "cnsf-2000-i", "age_shift": 0.5, "multiplier": 9},
    {"qx": [0.01] * 40, "first_age": 30},
]
EXPENSES = [
    {"name": "commission", "on": "premium", "rate": 0.4, "to_year": 1},
    {"name": "upkeep", "on": "policy", "amount": 30, "growth": {"rate": 0.01}},
    {"name": "issue", "on": "sum_assured", "rate": 0.003, "to_year": 2},
    {"name": "settlement", "on": "claim", "amount": 80},
]
POOL = {"confidence": 0.975, "portfolio_size": 500}
MARGINS = [{"method": "portfolio"} | POOL] * 3 + [
    {"method": "percentile"} | POOL,
    {"method": "individual", "confidence": 0.9},
]
METHODS = [{"method": name} for name in ("net", "gross", "full_preliminary_term")]
METHODS.append({"method": "zillmer", "zillmer_rate": 0.03})


@st.composite
def terms(draw):
    """A contract without its lives, and a mortality."""
    contract = {name: part for name, part in draw(contracts(most=1)).items() if name != "lives"}
    contract["expenses"] = draw(st.lists(st.sampled_from(EXPENSES), unique_by=str))
    contract["safety_margin"] = draw(st.none() | st.sampled_from(MARGINS))
    return contract, draw(mortalities | mortalities | st.sampled_from(UNUSUAL))


def policies(age):
    durations = st.sampled_from([0, 1, 3, 5, 0.4, 1 / 12, 2.5, 4.999, 3.0001, 17.3])
    sums = st.sampled_from([1000, 2500.5, 4_000_000])
    row = {"age": age, "duration": durations, "sum_assured": sums, "gross_premium": st.sampled_from(["", "", 700])}
    return st.lists(st.fixed_dictionaries(row), min_size=2, max_size=4)


def check(client, value, rows, basis, lives_of):
    benefit = {name: part for name, part in basis["benefit"].items() if name != "sum_assured"}
    sound = {"product": "sound", "age": 40, "duration": 0, "sum_assured": 1}
    other = {"mortality": "sult", "interest": 0.03, "benefit": {"type": "whole_life"}}
    result = value([*rows, sound], {"tried": basis | {"benefit": benefit}, "sound": other}, product="tried")
    by_line = {each["line"]: each for each in result["policies"] + result["file"]["bad_rows"]}
    contract = {name: part for name, part in basis.items() if "mortality" not in name}
    for line, row in enumerate(rows, 2):
        charged = {"amount": row["gross_premium"]} if row["gross_premium"] else {}
        body = contract | {"lives": lives_of(row), "times": [row["duration"]]}
        body |= {"benefit": benefit | {"sum_assured": row["sum_assured"]}, "premium": basis["premium"] | charged}
        single = client.post("/v1/reserves", json=body).json()
        if "errors" in single or single["schedule"][0]["reserve"] is None:
            assert "reason" in by_line[line], single
            continue
        found, size = by_line[line], row["sum_assured"] + 10_000
        assert "reason" not in found, found
        assert found["net_premium"] == pytest.approx(single["net_premium"], rel=1e-9)
        assert found["gross_premium"] == pytest.approx(row["gross_premium"] or single["gross_premium"], rel=1e-9)
        assert found["reserve"] == pytest.approx(single["schedule"][0]["reserve"], rel=1e-9, abs=1e-10 * size)
        assert found["loss_sd"] == pytest.approx(single["schedule"][0]["loss_sd"], rel=1e-8, abs=1e-7 * size)


@settings(max_examples=120)
@given(terms(), st.sampled_from(METHODS), policies(st.integers(20, 95)) | policies(ages))
def test_policies_on_one_life(client, value, drawn, method, rows):
    contract, mortality = drawn
    basis = contract | method | {"mortality": mortality}
    check(client, value, rows, basis, lambda row: [{"age": row["age"], "mortality": mortality}])


@settings(max_examples=15)
@given(
    terms(),
    st.sampled_from(METHODS),
    policies(st.sampled_from([50, 61.5])),
    st.sampled_from(["joint", "last_survivor"]),
)
def test_policies_on_two_lives(client, value, drawn, method, rows, status):
    contract, mortality = drawn
    basis = (
        contract | method | {"male_mortality": mortality, "female_mortality": "emssa-09-female", "mortality": "sult"}
    )
    rows = [row | {"sex": "male", "age_2": 48, "sex_2": "female"} for row in rows]

    def lives_of(row):
        return [{"age": row["age"], "mortality": mortality}, {"age": 48, "mortality": "emssa-09-female"}]

    check(client, value, rows, basis | {"status": status}, lives_of)


def test_the_size_of_a_set_changes_nothing(value, monkeypatch):
    rows = [
        {"policy_id": row, "age": 5 + row * 0.75, "duration": row / 7, "sum_assured": 1000 + row} for row in range(130)
    ]
    basis = {"mortality": "cnsf-2000-i", "interest": 0.04, "benefit": {"type": "endowment", "term": 15}}
    whole = value(rows, {"only": basis})
    assert 0 < whole["totals"]["rows_left_out"] < 60
    monkeypatch.setattr(pricing, "_MAX_CELLS", 100)
    monkeypatch.setattr(pricing, "_MAX_POLICIES", 4)
    monkeypatch.setattr(pricing, "_MAX_TIMES", 2)
    in_parts = value(rows, {"only": basis})
    assert in_parts["file"] == whole["file"]
    for name in ("policies", "cash_flows"):
        assert in_parts[name] == [pytest.approx(row) for row in whole[name]]


@given(terms())
def test_cells_of_a_rate_card(client, drawn):
    contract, mortality = drawn
    term = contract["benefit"].get("term")
    grid = {"ages": [11, 35, 64, 97], "mortalities": [mortality]} | ({"terms": [term, 30]} if term else {})
    card = client.post(
        "/v1/rate-cards", json=contract | grid | {"benefit": contract["benefit"] | {"term": None}}
    ).json()
    if "errors" in card:
        single = client.post("/v1/premiums", json=contract | {"lives": [{"age": 11, "mortality": mortality}]}).json()
        assert single["errors"][0]["code"] == card["errors"][0]["code"]
        return
    assert len(card["rows"]) == (8 if term else 4)
    for row in card["rows"]:
        lives, benefit = (
            [{"age": row.pop("age"), "mortality": mortality}],
            contract["benefit"] | {"term": row.pop("term")},
        )
        single = client.post("/v1/premiums", json=contract | {"lives": lives, "benefit": benefit}).json()
        assert row.pop("mortality") == "1"
        if "errors" in single:
            assert (row["error"]["detail"], row["gross_premium"]) == (single["detail"], None)
        else:
            if single["instalment"] is None:
                assert row.pop("instalment") is None
            assert row == pytest.approx({name: single[name] for name in row}, rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_whole_cells_give_what_each_policy_gives(value, method):
    """Without cash flows, policies of the same plan, whole age and whole duration are valued once."""
    rows = [
        {"policy_id": row, "age": 9 + row % 7, "duration": row % 5, "term": 3 + row % 2, "sum_assured": 1000 + row}
        for row in range(140)
    ]
    basis = {"mortality": "cnsf-2000-i", "interest": 0.04, "benefit": {"type": "endowment"}, "expenses": EXPENSES[::2]}
    each, by_cell = (value(rows, {"only": basis | method}, projected=projected) for projected in (True, False))
    assert by_cell["policies"] == [pytest.approx(row) for row in each["policies"]]
    assert (by_cell["file"], each["totals"]["policies"]) == (each["file"], 72)
