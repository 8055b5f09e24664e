"""The chain of lives gives what the life routes give, which mostly work on one survival curve."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from .models import PATH, assert_same, intensities, move, stay

MORTALITIES = [
    "cnsf-2000-i",
    "cso-2017-male-smoker",
    {"table": "cso-1980-female", "fractional": "balducci", "multiplier": 1.5},
    {"table": "emssa-09-male", "fractional": "constant_force"},
    {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124},
    {"law": "de_moivre", "omega": 100.5, "multiplier": 0.5},
]
LIFE = st.fixed_dictionaries({"age": st.sampled_from([45, 62.25, 80, 91.7]), "mortality": st.sampled_from(MORTALITIES)})
FREQUENCY = st.sampled_from([1, 4, 12, "continuous"])
INTEREST = st.sampled_from([0, 0.05, -0.01, {"spot": [0.03, 0.05, 0.04]}])
GROWTH = st.sampled_from([None, {"rate": 0.03}, {"amount": 50}])


@st.composite
def groups(draw):
    """The lives, their status as the life routes take it, and the states in which it holds and has failed."""
    lives = draw(st.lists(LIFE, min_size=1, max_size=3))
    group, needed = {"lives": lives}, draw(st.integers(1, len(lives)))
    if len(lives) == 2 and draw(st.booleans()):
        group["dependence"] = {"common_shock": 0.01, "bereavement_multiplier": 1.5}
    names = ["".join(letters) for letters in product("AD", repeat=len(lives))]
    holding = [name for name in names if name.count("A") >= needed]
    status = {"status": {"at_least": needed}} if len(lives) > 1 else {}
    return group, status, holding, [name for name in names if name not in holding]


@given(
    group=groups(),
    interest=INTEREST,
    term=st.sampled_from([None, 5, 25]),
    timing=st.sampled_from(["end_of_year", "end_of_quarter", "end_of_month", "immediate"]),
    frequency=FREQUENCY,
    deferral=st.integers(0, 2),
    growth=GROWTH,
)
def test_insurances_and_their_reserves(post, group, interest, term, timing, frequency, deferral, growth):
    lives, status, holding, failed = group
    cover = {"timing": timing, "deferral": deferral, "term": term, "growth": growth}
    benefit = {"type": "endowment" if term else "whole_life", "sum_assured": 1000, **cover}
    flows = [{"name": "death", "from": holding, "to": failed, "amount": 1000, **cover}]
    if term:
        benefit["maturity_amount"] = 700
        flows.append(stay("maturity", *holding, at=deferral + term, amount=700))
    shared, premium = {"interest": interest, "times": [0, 1, 2.6, 5]}, {"frequency": frequency, "term": 4}
    expected = post("/v1/reserves", {**lives, **status, **shared, "benefit": benefit, "premium": premium})
    model = {"type": "lives", **lives}
    found = post(PATH, {"model": model, **shared, "cash_flows": flows, "premium": {"in": holding, **premium}})

    assert found["present_value"] == pytest.approx(expected["net_single_premium"], rel=1e-8)
    assert found["premium"] == pytest.approx(expected["net_premium"], rel=1e-8)
    assert found["sd"] == pytest.approx(expected["benefit_sd"], rel=1e-7, abs=1e-2)
    assert found["loss_sd"] == pytest.approx(expected["loss_sd"], rel=1e-7, abs=1e-2)
    for index, row in enumerate(expected["schedule"]):
        for state, reserve in (row.get("by_state") or {"A": row["reserve"]}).items():
            assert found["reserves"][state][index] == pytest.approx(reserve, abs=1e-5)


@given(
    group=groups(),
    interest=INTEREST,
    term=st.sampled_from([None, 10]),
    timing=st.sampled_from(["advance", "arrears"]),
    frequency=FREQUENCY,
    deferral=st.integers(0, 2),
    growth=GROWTH,
)
def test_annuities(post, group, interest, term, timing, frequency, deferral, growth):
    lives, status, holding, _ = group
    annuity = {"amount": 1000, "frequency": frequency, "timing": timing, "deferral": deferral, "term": term}
    annuity["growth"] = growth
    expected = post("/v1/annuities", {**lives, **status, "interest": interest, "annuity": annuity})
    flows = [stay("pay", *holding, **annuity)]
    found = post(PATH, {"model": {"type": "lives", **lives}, "interest": interest, "cash_flows": flows})
    assert found["present_value"] == pytest.approx(expected["present_value"], rel=1e-8)
    assert found["sd"] == pytest.approx(expected["sd"], rel=1e-7)


def test_dependent_lives_are_a_model_of_intensities(post):
    def law(shift=0, multiplier=1, extra=0):
        return {
            "law": "gompertz",
            "b": 3e-5,
            "c": 1.1,
            "age_shift": shift,
            "multiplier": multiplier,
            "flat_extra": extra,
        }

    lives = [{"age": 70, "mortality": law()}, {"age": 64.5, "mortality": law()}]
    couple = {"type": "lives", "lives": lives, "dependence": {"common_shock": 0.02, "bereavement_multiplier": 3}}
    forces = {"AA_DA": law(), "AA_AD": law(-5.5), "AA_DD": 0.02, "AD_DD": law(0, 3, 0.02), "DA_DD": law(-5.5, 3, 0.02)}
    flows = [move("at_once", "AA", "DD"), move("same_year", "AA", "DD", "end_of_year"), stay("widow", "DA")]
    request = {"term": 20, "interest": 0.03, "cash_flows": flows, "premium": {"in": ["AA"]}, "times": [0, 4.4]}
    expected = post(PATH, request | {"model": intensities(70, ["AA", "AD", "DA", "DD"], **forces)})
    assert_same(post(PATH, request | {"model": couple}), expected, 1e-10)


def test_a_life_past_its_table_dies_at_once(post):
    model = {"type": "lives", "lives": [{"age": 60, "mortality": {"qx": [0.5, 1], "first_age": 60}}]}
    result = post(PATH, {"model": model, "term": 4, "interest": 0.1, "cash_flows": [move("death", "A", "D")]})
    assert result["reserves"]["A"][2:] == pytest.approx([1, 1, 0])


def test_a_birth_date_stands_for_its_age(post):
    request = {"term": 10, "interest": 0.03, "cash_flows": [stay("pay", "A")]}
    born = {"type": "lives", "lives": [{"birth_date": "1980-05-17", "mortality": "cnsf-2000-i"}]}
    aged = {"type": "lives", "lives": [{"age": 47, "mortality": "cnsf-2000-i"}]}
    dated = request | {"model": born, "start_date": "2027-01-01", "age_basis": "nearest_birthday"}
    assert post(PATH, dated)["present_value"] == post(PATH, request | {"model": aged})["present_value"]
