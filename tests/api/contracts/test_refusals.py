"""Each bad request gets its code, and a pointer to the field at fault."""

import pytest

LIFE = {"age": 40, "mortality": "cnsf-2000-i"}
BENEFIT = {"type": "term", "sum_assured": 1000, "term": 10}
CONTRACT = {"lives": [LIFE], "interest": 0.05, "benefit": BENEFIT}
COUPLE = {"lives": [LIFE, LIFE], "status": "joint"}
BORN = {"lives": [{"birth_date": "1990-05-17", "mortality": "cnsf-2000-i"}], "start_date": "2027-01-01"}
GOMPERTZ = {"law": "gompertz", "b": 1e-4, "c": 1.1}
FEE = {"name": "fee", "on": "policy", "amount": 5}


def life(**fields):
    return {"lives": [LIFE | fields]}


def benefit(**fields):
    return {"benefit": BENEFIT | fields}


def margin(**fields):
    return {"safety_margin": {"method": "portfolio", "confidence": 0.9} | fields}


CONTRACTS = [
    (life(age=5), "age_outside_table", "/lives/0/age"),
    (life(age=101), "age_outside_table", "/lives/0/age"),
    (life(age=True), "invalid_value", "/lives/0/age"),
    (life(age="40"), "invalid_value", "/lives/0/age"),
    (life(age=None), "missing_field", "/lives/0/age"),
    (life(duration=2), "option_not_applicable", "/lives/0/duration"),
    (life(age=19, duration=5, mortality="cso-2017-male-smoker"), "age_outside_table", "/lives/0/age"),
    (life(mortality="cnsf-2000-i@9"), "table_not_found", "/lives/0/mortality"),
    (life(mortality="cnsf-2000-i@x"), "table_not_found", "/lives/0/mortality"),
    (life(mortality={"table": "g2-male"}), "wrong_table_kind", "/lives/0/mortality/table"),
    (life(mortality={"tabel": "sult"}), "unknown_field", "/lives/0/mortality/tabel"),
    (life(mortality={"qx": [0.1, 1.2], "first_age": 40}), "out_of_range", "/lives/0/mortality/qx/1"),
    (life(mortality={"qx": [0.1], "first_age": 40}), "cover_outside_table", "/lives/0/mortality"),
    (life(mortality={"law": "gomperz"}), "unknown_choice", "/lives/0/mortality/law"),
    (life(mortality={"law": "gompertz", "b": 1e-4}), "missing_field", "/lives/0/mortality/c"),
    (life(mortality=GOMPERTZ | {"fractional": "udd"}), "option_not_applicable", "/lives/0/mortality/fractional"),
    (life(mortality=GOMPERTZ | {"law": "makeham", "a": -0.1}), "negative_force", "/lives/0/age"),
    (life(mortality={"law": "de_moivre", "omega": 40}), "age_outside_table", "/lives/0/age"),
    (
        life(mortality={"law": "polynomial_cdf", "coefficients": [0, -50, 1], "first_age": 0, "omega": 100}),
        "law_not_increasing",
        "/lives/0/mortality",
    ),
    (
        life(mortality={"law": "constant_force", "mu": 0}) | benefit(type="whole_life", term=None) | {"interest": 0},
        "cover_never_ends",
        "",
    ),
    (BORN, "missing_field", "/age_basis"),
    (BORN | {"age_basis": "exact", "start_date": "1980-01-01"}, "out_of_range", "/lives/0/birth_date"),
    (BORN | {"start_date": "01/02/2027"}, "invalid_date", "/start_date"),
    ({"start_date": "2027-01-01"}, "option_not_applicable", "/start_date"),
    ({"lives": [LIFE] * 7}, "wrong_length", "/lives"),
    ({"status": "joint"}, "option_not_applicable", "/status"),
    ({"dependence": {}}, "option_not_applicable", "/dependence"),
    (COUPLE | {"status": "reversionary"}, "unknown_choice", "/status"),
    (COUPLE | {"status": {"at_least": 3}}, "out_of_range", "/status/at_least"),
    (COUPLE | {"premium": {"status": "last_survivor"}}, "premiums_outlast_cover", "/premium/status"),
    ({"interest": -1}, "rate_not_decimal", "/interest"),
    ({"interest": {"yearly": [0.05, 4]}}, "rate_not_decimal", "/interest/yearly/1"),
    ({"interest": "5%"}, "invalid_value", "/interest"),
    (benefit(term=10.5), "whole_number_required", "/benefit/term"),
    (benefit(type="whole_life"), "option_not_applicable", "/benefit/term"),
    (benefit(maturity_amount=1), "option_not_applicable", "/benefit/maturity_amount"),
    (benefit(type="pure_endowment", timing="immediate"), "option_not_applicable", "/benefit/timing"),
    (benefit(sum_assured=[1, 2]), "wrong_length", "/benefit/sum_assured"),
    (benefit(sum_assured=1e308), "out_of_range", "/benefit/sum_assured"),
    (benefit(growth={"amount": -200}), "negative_amount", "/benefit/growth"),
    (benefit(growth={}), "invalid_value", "/benefit/growth"),
    ({"premium": {"frequency": True}}, "unknown_choice", "/premium/frequency"),
    ({"premium": {"deferral": 10}}, "premiums_outlast_cover", "/premium/deferral"),
    (life(age=99) | {"premium": {"deferral": 5}}, "no_premium_payable", "/premium"),
    (benefit(sum_assured=None) | {"premium": {"amount": 4}, "expenses": [FEE]}, "budget_too_small", "/premium/amount"),
    (life(age=99) | benefit(sum_assured=None, deferral=5) | {"premium": {"amount": 4}}, "nothing_to_pay", "/benefit"),
    ({"expenses": [FEE, FEE]}, "duplicate_name", "/expenses/1/name"),
    ({"expenses": [FEE | {"rate": 0.1}]}, "option_not_applicable", "/expenses/0/rate"),
    ({"expenses": [{"name": "all", "on": "premium", "rate": 1}]}, "expenses_exceed_premium", "/expenses"),
    ({"expenses": [{"name": "all", "on": "premium", "rate": 40}]}, "rate_not_decimal", "/expenses/0/rate"),
    (margin(), "missing_field", "/safety_margin/portfolio_size"),
    (margin(method="individual", portfolio_size=5), "option_not_applicable", "/safety_margin/portfolio_size"),
    (
        life(age=95) | margin(method="percentile", confidence=0.9999, portfolio_size=1),
        "margin_unattainable",
        "/safety_margin",
    ),
    ({"times": [0, 10.1]}, "out_of_range", "/times/1"),
    ({"zillmer_rate": 0.03}, "option_not_applicable", "/zillmer_rate"),
    ({"method": "zillmer"}, "missing_field", "/zillmer_rate"),
    ({"method": "full_preliminary_term", "premium": {"term": 1}}, "option_not_applicable", "/method"),
    ({"surrender": {"deduction": 5, "payout_shares": [1]}}, "option_not_applicable", "/surrender/payout_shares"),
    (
        {"lives": [LIFE] * 6, "status": "joint", "dependence": {}, "premium": {"frequency": 52}} | benefit(term=60),
        "too_much_work",
        "",
    ),
]
ANNUITIES = [
    ({"annuity": {"survivor_share": 0.5}}, "option_not_applicable", "/annuity/survivor_share"),
    (COUPLE | {"annuity": {"survivor_share": 0.5}}, "option_not_applicable", "/annuity/survivor_share"),
    (COUPLE | {"status": "reversionary", "annuity": {"guarantee": 5}}, "option_not_applicable", "/annuity/guarantee"),
    ({"annuity": {"term": 5, "guarantee": 6}}, "out_of_range", "/annuity/guarantee"),
    ({"annuity": {"amount": 5}, "price": 100}, "option_not_applicable", "/annuity/amount"),
    ({"annuity": {"deferral": 70}, "price": 100}, "nothing_to_pay", "/annuity"),
    ({"annuity": {"growth": {"amount": 50}}, "price": 100}, "budget_too_small", "/price"),
    ({"annuity": {"growth": {"amount": -0.1}}}, "negative_amount", "/annuity/growth"),
    (
        life(mortality={"qx": [0.1], "first_age": 40}) | {"annuity": {"term": 3}},
        "cover_outside_table",
        "/lives/0/mortality",
    ),
]


@pytest.mark.parametrize(("change", "code", "pointer"), CONTRACTS)
def test_bad_contract(refusal, change, code, pointer):
    fault = refusal("/v1/reserves", CONTRACT | change)
    assert (fault["code"], fault["pointer"]) == (code, pointer), fault


@pytest.mark.parametrize(("change", "code", "pointer"), ANNUITIES)
def test_bad_annuity(refusal, change, code, pointer):
    fault = refusal("/v1/annuities", {"lives": [LIFE], "interest": 0.05} | change)
    assert (fault["code"], fault["pointer"]) == (code, pointer), fault


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (life(mortality="mexico-2012-2021-male"), "table_caveat"),
        (life(mortality="cso-1980-male") | {"age_basis": "last_birthday"}, "age_basis_differs"),
        ({"expenses": [FEE | {"from_year": 11}]}, "expense_never_charged"),
    ],
)
def test_warnings(post, change, code):
    assert [warning["code"] for warning in post("/v1/premiums", CONTRACT | change)["warnings"]] == [code]


def test_a_date_of_birth_prices_as_its_age(post):
    by_date = post("/v1/premiums", CONTRACT | BORN | {"age_basis": "nearest_birthday"})
    assert by_date == post("/v1/premiums", CONTRACT | life(age=37))
