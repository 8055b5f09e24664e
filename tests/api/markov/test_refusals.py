"""What has no meaning, or is too large, is refused with its place and its cause."""

import pytest

from .models import PATH, intensities, move, stay

SICKNESS = intensities(healthy_sick=0.1, sick_healthy=1, sick_dead=0.1)
YEARLY = {"type": "matrices", "states": ["sick", "dead"], "matrices": [[[0.9, 0.1], [0, 1]]]}
LEAVING = {"type": "decrements", "age": 40, "first_age": 40, "rates": {"death": [0.1] * 10}}
CERTAIN = {"qx": [1], "first_age": 50}
OPEN = {"qx": [0.1, 0.1], "first_age": 50}
SIX = {"type": "lives", "lives": [{"age": 30, "mortality": "cnsf-2000-i"}] * 6, "dependence": {}}


def paying(*flows, **changes):
    return {"cash_flows": list(flows), **changes}


@pytest.mark.parametrize(
    ("changes", "code", "pointer"),
    [
        ({"initial_state": "helthy"}, "unknown_state", "/initial_state"),
        ({"initial_duration": 1}, "option_not_applicable", "/initial_duration"),
        ({"durations": [1]}, "option_not_applicable", "/durations"),
        ({"start_date": "2027-01-01"}, "option_not_applicable", "/start_date"),
        ({"times": [1, 11]}, "out_of_range", "/times/1"),
        ({"premium": {"in": ["healthy"], "amount": 5}}, "unknown_field", "/premium/amount"),
        ({"premium": {"in": ["sick"]}, "initial_state": "dead"}, "nothing_to_pay", "/premium"),
        ({"premium": {"in": ["healthy"], "growth": {"amount": 9}}}, "negative_amount", "/premium/growth"),
        (paying(stay("a", "ill")), "unknown_state", "/cash_flows/0/in/0"),
        (paying(stay("a", "sick", "sick")), "duplicate_name", "/cash_flows/0/in/1"),
        (paying(stay("a", "sick"), stay("a", "healthy")), "duplicate_name", "/cash_flows/1/name"),
        (paying({"name": "a"}), "missing_field", "/cash_flows/0/in"),
        (paying(stay("a", "sick", to=["dead"])), "option_not_applicable", "/cash_flows/0/to"),
        (paying(stay("a", "sick", timing="immediate")), "unknown_choice", "/cash_flows/0/timing"),
        (paying(stay("a", "sick", at=11)), "out_of_range", "/cash_flows/0/at"),
        (paying(stay("a", "sick", at=1, frequency=12)), "option_not_applicable", "/cash_flows/0/frequency"),
        (paying(stay("a", "sick", deferral=5, term=6)), "out_of_range", "/cash_flows/0/term"),
        (paying(stay("a", "sick", amount=[1, 2])), "wrong_length", "/cash_flows/0/amount"),
        (paying(stay("a", "sick", growth={"amount": -1})), "negative_amount", "/cash_flows/0/growth"),
        (paying(stay("a", "dead"), term=None), "missing_field", "/cash_flows/0/term"),
        (paying(stay("a", "sick", growth={"rate": 0.5}), term=None), "cover_never_ends", "/term"),
        (paying(move("a", "sick", "dead", None)), "missing_field", "/cash_flows/0/timing"),
        (paying(move("a", "sick", "sick")), "invalid_value", "/cash_flows/0/to"),
        (paying(move("a", "sick", "dead", waiting_period=1)), "option_not_applicable", "/cash_flows/0/waiting_period"),
        ({"model": intensities(healthy_sick=1, sick_healthy=1), "term": None}, "missing_field", "/term"),
        ({"model": intensities(sick_sick=1)}, "invalid_value", "/model/transitions/0/to"),
        ({"model": intensities(sick_dead=-1)}, "out_of_range", "/model/transitions/0/intensity"),
        ({"model": intensities(sick_dead=True)}, "invalid_value", "/model/transitions/0/intensity"),
        ({"model": intensities(sick_dead=OPEN)}, "cover_outside_table", "/model/transitions/0/intensity"),
        ({"model": intensities(sick_dead=OPEN), "term": None}, "cover_outside_table", "/model/transitions/0/intensity"),
        (
            {"model": intensities(sick_dead=CERTAIN | {"fractional": "udd"})},
            "option_not_applicable",
            "/model/transitions/0/intensity/fractional",
        ),
        (
            {"model": intensities(sick_dead=[(1, 2)])},
            "out_of_range",
            "/model/transitions/0/by_duration/0/from_duration",
        ),
        ({"model": SICKNESS | {"transitions": SICKNESS["transitions"] * 2}}, "duplicate_name", "/model/transitions/3"),
        ({"model": intensities(healthy_sick=CERTAIN, sick_healthy=CERTAIN)}, "endless_moves", ""),
        (paying(stay("a", "sick", frequency=52), model=intensities(sick_healthy=1e6), term=50), "too_much_work", ""),
        (paying(stay("a", "AAAAAA", frequency=52), model=SIX, term=None), "too_much_work", ""),
        (paying(stay("a", "sick", frequency=12), model=YEARLY), "yearly_steps_only", "/cash_flows/0/frequency"),
        (paying(stay("a", "sick", at=0.5), model=YEARLY), "yearly_steps_only", "/cash_flows/0/at"),
        (
            paying(stay("a", "sick", waiting_period=1), model=YEARLY),
            "yearly_steps_only",
            "/cash_flows/0/waiting_period",
        ),
        ({"model": YEARLY, "times": [0.5]}, "yearly_steps_only", "/times/0"),
        ({"model": YEARLY | {"matrices": [[[0.9, 0.2], [0, 1]]]}}, "row_sum_not_one", "/model/matrices/0/0"),
        ({"model": YEARLY | {"matrices": [[[1], [0, 1]]]}}, "wrong_length", "/model/matrices/0"),
        ({"model": YEARLY | {"matrices": YEARLY["matrices"] * 2}}, "wrong_length", "/model/matrices"),
        (paying(move("a", "active", "death"), model=LEAVING), "yearly_steps_only", "/cash_flows/0/timing"),
        ({"model": LEAVING, "term": 11}, "cover_outside_table", "/model/rates/death"),
        ({"model": LEAVING | {"age": 39}}, "age_outside_table", "/model/age"),
        ({"model": LEAVING | {"first_age": None}}, "missing_field", "/model/first_age"),
        ({"model": LEAVING | {"rates": {"a": [0.6], "b": [0.6]}}}, "rates_exceed_one", "/model"),
        ({"model": LEAVING | {"rates": {"active": [1]}}}, "duplicate_name", "/model/rates/active"),
        ({"model": LEAVING | {"table": "cnsf-2000-i"}}, "wrong_table_kind", "/model/table"),
    ],
)
def test_refusal(refusal, changes, code, pointer):
    fault = refusal(PATH, {"model": SICKNESS, "term": 10, "interest": 0.05} | changes)
    assert (fault["code"], fault["pointer"]) == (code, pointer), fault


def test_a_waiting_period_over_linked_states_warns_that_it_restarts(post):
    flows = [stay("pay", "healthy", "sick", waiting_period=1)]
    result = post(PATH, {"model": SICKNESS, "term": 3, "interest": 0, "cash_flows": flows})
    assert [warning["code"] for warning in result["warnings"]] == ["duration_restarts"]


def test_a_claim_on_a_move_that_does_not_exist_warns(post):
    flows = [move("direct", "healthy", "dead"), move("within a year", "healthy", "dead", "end_of_year")]
    (warning,) = post(PATH, {"model": SICKNESS, "term": 3, "interest": 0, "cash_flows": flows})["warnings"]
    assert warning["code"] == "flow_never_paid"
    assert "'direct'" in warning["detail"]
