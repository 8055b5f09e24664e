"""`portfolios/test_same_as_single.py` holds the cells equal to `/v1/premiums`."""

import csv
import io
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from lifequote.api.rate_cards import product_cards
from lifequote.workflows import work
from lifequote.workflows.products import saving
from tests.api.quotes.shop import PLAIN, define

CARD = {
    "ages": [40, 60],
    "terms": [10, 20],
    "mortalities": ["sult"],
    "interest": 0.05,
    "benefit": {"type": "endowment", "sum_assured": 1},
}
INDIVIDUAL = {"safety_margin": {"method": "individual", "confidence": 0.9}}


def test_the_standard_ultimate_table(post):
    """A(x:10) and A(x:20) at 5%, from the SOA's Standard Ultimate Life Table."""
    found = [(row["term"], row["age"], row["net_single_premium"]) for row in post("/v1/rate-cards", CARD)["rows"]]
    expected = [(10, 40, 0.61494), (10, 60, 0.62116), (20, 40, 0.38126), (20, 60, 0.41040)]
    assert found == [pytest.approx(cell, abs=5e-6) for cell in expected]


def test_an_age_outside_the_table_is_an_error_in_its_cell(post, refusal):
    card = post("/v1/rate-cards", CARD | {"ages": {"min": 19, "max": 20}, "terms": [10]})
    outside, inside = card["rows"]
    assert (outside["error"]["code"], outside["gross_premium"], "error" in inside) == ("age_outside_table", None, False)
    assert "cells_not_priced" in [warning["code"] for warning in card["warnings"]]
    assert refusal("/v1/rate-cards", CARD | {"ages": [5]})["code"] == "age_outside_table"


def test_files_hold_the_rows_and_a_sheet_for_each_mortality(client, post):
    request = CARD | {"mortalities": {"=men": "emssa-09-male", "women": "emssa-09-female"}}
    premiums = [row["gross_premium"] for row in post("/v1/rate-cards", request)["rows"]]
    rows = list(csv.DictReader(io.StringIO(client.post("/v1/rate-cards?format=csv", json=request).text)))
    assert ([float(row["gross_premium"]) for row in rows], rows[0]["mortality"]) == (premiums, "'=men")
    workbook = CalamineWorkbook.from_filelike(
        io.BytesIO(client.post("/v1/rate-cards?format=xlsx", json=request).content)
    )
    women = [["age", "term 10", "term 20"], [40, *premiums[4::2]], [60, *premiums[5::2]]]
    assert workbook.get_sheet_by_name("women").to_python() == women


@pytest.mark.parametrize(
    ("change", "code", "pointer"),
    [
        ({"terms": None}, "missing_field", "/benefit/term"),
        ({"terms": [0]}, "out_of_range", "/terms"),
        ({"benefit": {"sum_assured": 1}}, "missing_field", "/benefit/type"),
        ({"benefit": {"type": "term"}}, "missing_field", "/benefit/sum_assured"),
        ({"benefit": {"type": "term", "sum_assured": 1, "term": 5}}, "option_not_applicable", "/benefit/term"),
        ({"benefit": {"type": "whole_life", "sum_assured": 1}}, "option_not_applicable", "/terms"),
        ({"premium": {"amount": 5}}, "option_not_applicable", "/premium/amount"),
        ({"premium": {"term": 15}}, "premiums_outlast_cover", "/premium/term"),
        ({"mortalities": ["sult", "sult"]}, "duplicate_name", "/mortalities/1"),
        ({"mortalities": {"a": "nothing"}}, "table_not_found", "/mortalities/a"),
        ({"ages": {"min": 0, "max": 150}, "terms": {"min": 1, "max": 150}}, "too_much_work", ""),
        (
            {"ages": {"min": 0, "max": 99}, "terms": {"min": 1, "max": 150}, "premium": {"frequency": 52}} | INDIVIDUAL,
            "too_much_work",
            "",
        ),
    ],
)
def test_refusals(refusal, change, code, pointer):
    fault = refusal("/v1/rate-cards", CARD | change)
    assert (fault["code"], fault["pointer"]) == (code, pointer)


def test_a_card_that_runs_too_long_is_stopped(refusal, monkeypatch):
    monkeypatch.setattr(work, "MAX_SECONDS_SPENT", 0)
    assert refusal("/v1/rate-cards", CARD)["code"] == "too_much_work"


def quoted(client, code, card, row, **options):
    today = date.today()
    people = [row, *filter(None, [row.get("second_life")])]
    insured = [
        {name: person[name] for name in ("sex", "smoker", "underwriting_class")}
        | {"birth_date": str(today.replace(year=today.year - person["age"], day=1))}
        for person in people
    ]
    amounts = {name: card[name] for name in ("sum_assured", "income") if card[name]}
    years = {name: row.get(name) for name in ("term", "premium_term", "deferral")}
    start = {"start_date": str(today.replace(day=1))}
    body = {"product": code, "insured": insured, "frequency": card["frequency"]} | amounts | years | start | options
    return client.post("/v1/batch", json={"requests": [{"path": "/v1/quotes/preview", "body": body}]}).json()


def test_each_product_card_has_the_cents_of_its_quotes(client):
    for product in client.get("/v1/products").json()["items"]:
        inputs = product["inputs"]["quote"]
        amount = next({name: inputs[name]["max"]} for name in ("sum_assured", "income") if name in inputs)
        cases = [({"min_age": product["inputs"]["max_age"] - 2}, {})]
        few = {"max_age": 27} if product["inputs"]["lives"] == 2 else {}  # couples are priced one at a time
        cases += [(few, {"frequency": each}) for each in inputs.get("frequency", {}).get("choices", [])[1:][-1:]]
        cases += (
            [({"min_age": 40, "max_age": 40}, {"riders": inputs["riders"]["choices"]})] if "riders" in inputs else []
        )
        for ages, options in cases:
            card = client.get(f"/v1/products/{product['code']}/rate-card", params=amount | ages | options).json()
            for row in card["rows"][:: len(card["rows"]) // 4 + 1]:
                quote = quoted(client, product["code"], card, row, **options)["responses"][0]["body"]
                assert (row["instalment"], row["annual_premium"]) == (quote["instalment"], quote["annual_premium"])


def test_a_class_for_either_sex_is_on_the_card_beside_classes_by_sex(fresh_client):
    classes = [{"smoker": True}, {"sex": "male", "smoker": False}, {"sex": "female", "smoker": False}]
    classes += [{"underwriting_class": "preferred"}]
    rated = [each | {"mortality": {"table": "sult", "multiplier": 1 + at}} for at, each in enumerate(classes)]
    code = define(fresh_client, rate_classes=rated)
    card = fresh_client.get(f"/v1/products/{code}/rate-card?term=10&min_age=60").json()
    assert [(row["sex"], row["smoker"]) for row in card["rows"]] == [(c.get("sex"), c.get("smoker")) for c in classes]
    for row in card["rows"]:
        man = row | {"sex": row["sex"] or "male", "smoker": row["smoker"] is not False}
        assert quoted(fresh_client, code, card, man)["responses"][0]["body"]["instalment"] == row["instalment"]


def test_a_slow_product_card_is_refused_before_any_pricing(fresh_client, monkeypatch):
    monkeypatch.setattr(saving, "try_out", lambda *_: None)
    limits = PLAIN["limits"] | {"age": {"min": 20, "max": 99}, "terms": {"min": 1, "max": 30}}
    couple = {"status": "joint", "dependence": {"common_shock": 0.001}}
    code = define(fresh_client, limits=limits, rate_classes=[{"mortality": "sult"}], frequencies=[1, 52], **couple)
    monkeypatch.delattr(product_cards, "Pricer")
    crowded = fresh_client.get(f"/v1/products/{code}/rate-card?frequency=52").json()
    assert crowded["errors"][0]["code"] == "too_much_work"


@pytest.mark.parametrize(
    ("code", "query", "ages"),
    [
        ("term-us", "term=30", range(18, 56)),  # the cover must end by 85
        ("term-mx", "term=10&min_age=57&riders=waiver_of_premium", range(57, 60)),
        ("last-survivor-mx", "premium_term=10&age_difference=-48", range(73, 76)),
        ("last-survivor-mx", "premium_term=10&age_difference=49", range(25, 27)),
    ],
)
def test_a_product_card_stops_at_the_ages_that_a_quote_refuses(client, code, query, ages):
    card = client.get(f"/v1/products/{code}/rate-card?{query}").json()
    assert {row["age"] for row in card["rows"]} == set(ages)
    last, riders = card["rows"][-1], ["waiver_of_premium"] * ("riders" in query)
    assert quoted(client, code, card, last, riders=riders)["responses"][0]["body"]["instalment"] == last["instalment"]


def test_a_product_card_with_no_cell_left_is_refused(fresh_client):
    code = define(fresh_client, limits=PLAIN["limits"] | {"min_instalment": 5000})
    fault = fresh_client.get(f"/v1/products/{code}/rate-card?format=csv").json()["errors"][0]
    assert (fault["code"], fault["pointer"]) == ("premium_too_small", "/sum_assured")


def test_a_product_card_covers_what_is_on_offer(client):
    rows = client.get("/v1/products/term-mx/rate-card?sum_assured=1000000").json()["rows"]
    assert ({row["age"] for row in rows}, {row["term"] for row in rows}) == (set(range(18, 66)), {10, 15, 20})
    file = client.get("/v1/products/term-mx/rate-card?sum_assured=1000000&format=csv").text
    assert [row["instalment"] for row in csv.DictReader(io.StringIO(file))] == [row["instalment"] for row in rows]
    assert client.get("/v1/products/term-mx/rate-card?format=xlsx").content.startswith(b"PK")


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("term=11", "option_not_offered"),
        ("sum_assured=1", "amount_not_eligible"),
        ("income=1000", "option_not_applicable"),
        ("age_difference=3", "option_not_applicable"),
        ("min_age=90", "out_of_range"),
        ("frequency=5", "unknown_choice"),
        ("version=99", "product_not_found"),
    ],
)
def test_product_card_refusals(client, query, code):
    assert client.get(f"/v1/products/term-mx/rate-card?{query}").json()["errors"][0]["code"] == code
