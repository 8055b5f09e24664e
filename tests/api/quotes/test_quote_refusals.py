from datetime import UTC, datetime, timedelta

import pytest

from tests.api.quotes.shop import LIMITS, TERM_MX, WOMAN, aged, asking, define, fault, preview

ANNUITY_MX = {"product": "annuity-mx", "sum_assured": None, "term": None, "frequency": None, "income": 120000}
ANNUITY_MX |= {"insured": [WOMAN | {"birth_date": "1960-01-01"}]}


def woman(**changes):
    return {"insured": [WOMAN | changes]}


@pytest.mark.parametrize(
    ("changes", "code", "pointer", "mentions"),
    [
        (woman(birth_date="2009-01-02"), "age_not_eligible", "/insured/0/birth_date", "18 to 65 (limits.age)"),
        (woman(birth_date="1961-01-01"), "age_not_eligible", "/insured/0/birth_date", "it is 66"),
        (woman(birth_date="2028-01-01"), "age_not_eligible", "/insured/0/birth_date", "before the start"),
        (woman(birth_date="17/05/1990"), "invalid_date", "/insured/0/birth_date", "year-month-day"),
        (woman(sex=None), "missing_field", "/insured/0/sex", "depend on sex"),
        (woman(smoker=None), "missing_field", "/insured/0/smoker", "depend on smoker"),
        (woman(smoker="no"), "invalid_value", "/insured/0/smoker", "boolean"),
        (woman(smokes=True), "unknown_field", "/insured/0/smokes", "Did you mean 'smoker'"),
        (woman(underwriting_class="gold"), "no_rate_class", "/insured/0/underwriting_class", "must be standard"),
        (woman(table_rating=9), "rating_not_eligible", "/insured/0/table_rating", "limits.max_table_rating"),
        (woman(flat_extras=[{"rate": 0.015}] * 2), "rating_not_eligible", "/insured/0/flat_extras", "0.02"),
        (woman(flat_extras=[{"rate": 5}]), "rate_not_decimal", "/insured/0/flat_extras/0/rate", "0.005"),
        ({"insured": [WOMAN, WOMAN]}, "wrong_length", "/insured", "one person"),
        ({"term": 25}, "option_not_offered", "/term", "10, 15 or 20 (limits.terms)"),
        ({"term": None}, "missing_field", "/term", "10, 15 or 20"),
        ({"premium_term": 10}, "option_not_offered", "/premium_term", "must be 20"),
        ({"frequency": 52}, "option_not_offered", "/frequency", "1, 2, 4 or 12"),
        ({"frequency": True}, "invalid_value", "/frequency", "integer"),
        ({"sum_assured": 49999.99}, "amount_not_eligible", "/sum_assured", "limits.sum_assured"),
        ({"sum_assured": "100000.005"}, "too_many_decimals", "/sum_assured", "MXN has 2"),
        ({"sum_assured": "1,000,000"}, "invalid_value", "/sum_assured", "separators"),
        ({"sum_assured": 1e308}, "out_of_range", "/sum_assured", "1,000,000,000,000"),
        ({"sum_assured": True}, "invalid_value", "/sum_assured", "a number"),
        ({"sum_assured": None}, "missing_field", "/sum_assured", "budget"),
        ({"budget": {"instalment": 500}}, "option_not_applicable", "/sum_assured", "budget"),
        ({"sum_assured": None, "budget": 500}, "invalid_value", "/budget", "annual_premium"),
        ({"income": 5000}, "option_not_applicable", "/income", "sum_assured"),
        ({"deferral": 5}, "option_not_applicable", "/deferral", "no annuity"),
        ({"product": "term-mex"}, "product_not_found", "/product", "term-mx"),
        ({"product": "term-mx@0"}, "product_not_found", "/product", "term-mx@1"),
        (
            {"riders": ["waiver_of_premium"]} | woman(birth_date="1967-01-01"),
            "rider_not_available",
            "/riders/0",
            "under 60",
        ),
        (
            {"product": "term-us"} | woman(smoker=True, underwriting_class="preferred"),
            "no_rate_class",
            "/insured/0/underwriting_class",
            "standard",
        ),
        ({"product": "term-us"} | woman(birth_date="1961-01-01"), "age_at_end_not_eligible", "/term", "19 at most"),
        (ANNUITY_MX | {"frequency": 12}, "option_not_applicable", "/frequency", "income_frequency"),
        (ANNUITY_MX | {"term": 10}, "option_not_applicable", "/term", "for life"),
        (ANNUITY_MX | {"deferral": 21}, "option_not_offered", "/deferral", "from 0 to 20"),
        (ANNUITY_MX | {"riders": ["accidental_death"]}, "rider_not_available", "/riders/0", "offers none"),
    ],
)
def test_a_refusal_names_its_rule(shop, changes, code, pointer, mentions):
    response = shop.post("/v1/quotes", json=TERM_MX | changes)
    assert fault(response) == (code, pointer)
    assert mentions in response.json()["detail"]


@pytest.mark.parametrize("birth_date", ["2009-01-01", "1961-01-02"])
def test_the_first_and_last_days_of_eligibility(shop, birth_date):
    assert preview(shop, TERM_MX | woman(birth_date=birth_date))["insured"][0]["age"] in (18, 65)


def test_a_start_date_is_free_unless_the_product_limits_it(shop):
    def warnings(body):
        return [warning["code"] for warning in preview(shop, body)["warnings"]]

    assert "start_date_in_past" in warnings(TERM_MX | {"start_date": "2020-01-01"})
    today = datetime.now(UTC).date()
    code = define(shop, limits=LIMITS | {"days_back": 10, "days_ahead": 30})
    body = asking(code, insured=[aged(2030 - today.year + 40)], start_date=None)
    assert (preview(shop, body)["start_date"] >= str(today), warnings(body)) == (True, [])
    for days in (-11, 32):
        response = shop.post("/v1/quotes", json=body | {"start_date": str(today + timedelta(days))})
        assert fault(response) == ("start_date_not_eligible", "/start_date")
