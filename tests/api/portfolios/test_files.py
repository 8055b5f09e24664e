import csv
import io
import json
import math
import re
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from python_calamine import CalamineWorkbook

from lifequote.api.portfolios import routes
from lifequote.engine.errors import InputError
from lifequote.formats.export import Grid, to_xlsx
from lifequote.formats.records import text_stream
from lifequote.workflows.portfolios import valuation

PATH = "/v1/portfolios/valuations"
STATED = {
    "valuation_date": "2026-12-31",
    "male_mortality": "emssa-09-male",
    "female_mortality": "emssa-09-female",
    "interest": 0.04,
    "age_basis": "last_birthday",
}
CLEAN = """\
policy_id,type,sex,birth_date,start_date,term,frequency,sum_assured
A-1,endowment,male,1980-05-17,2015-03-31,20,12,500000.5
A-2,term,female,1992-02-29,2021-02-28,10,1,1200000
A-3,whole_life,male,1970-11-02,2026-12-31,,4,300000
"""
SPANISH = """\
Cartera de vida individual al 31/12/2026

Póliza;Tipo de seguro;Sexo;Fecha de nacimiento;Fecha de emisión;Plazo;Forma de pago;Suma asegurada
A-1;Dotal;H;17/05/1980;31/03/2015;20;Mensual;$500.000,50
A-2;Temporal;M;29/02/1992;28/02/2021;10;Anual;1.200.000,00
A-3;Vida entera;H;02/11/1970;31/12/2026;;Trimestral;300.000,00
Total;;;;;;;2.000.000,50
"""
SIMPLE = {"mortality": "cnsf-2000-i", "interest": 0.04, "type": "endowment"}


def figures(result):
    return [{name: cell for name, cell in row.items() if name != "line"} for row in result["policies"]]


def reasons(result):
    return {row["line"]: row["reason"] for row in result["file"]["bad_rows"]}


def code_of(response):
    return response.status_code, response.json()["errors"][0]["code"]


def test_the_documented_example_runs(client):
    body = client.app.openapi()["paths"][PATH]["post"]["requestBody"]["content"]["text/csv"]["examples"]
    for example in body.values():
        response = client.post(PATH, content=example["value"])
        assert (response.json()["totals"]["policies"], response.headers["lifequote-rows-left-out"]) == (3, "0")


def test_dates_give_the_age_at_the_start_and_the_months_in_force(value):
    found = [(row["age"], row["duration"]) for row in value(CLEAN, **STATED)["policies"]]
    assert found == [(34, 11.75), (29, pytest.approx(5 + (10 + 3 / 31) / 12)), (56, 0)]


def test_every_kind_of_file_gives_the_same_figures(client, value):
    typed, parquet = pl.read_csv(CLEAN.encode(), try_parse_dates=True), io.BytesIO()
    typed.write_parquet(parquet)
    workbook = to_xlsx([Grid("Pólizas", typed.columns, typed.rows())])
    for file in (SPANISH.encode("cp1252"), SPANISH.replace(";", "\t").encode("utf-16"), parquet.getvalue(), workbook):
        result = client.post(PATH, content=file, params=STATED).json()
        assert (figures(result), result["totals"]["rows_left_out"]) == (figures(value(CLEAN, **STATED)), 0)


def test_dates_that_read_both_ways_need_a_hint(client):
    file = "age,start_date,term,sum_assured\n40,01/02/2020,20,1000\n"
    query = SIMPLE | {"valuation_date": "2026-02-01"}
    assert code_of(client.post(PATH, content=file, params=query)) == (422, "ambiguous_date")
    result = client.post(PATH, content=file, params=query | {"date_order": "day_first"}).json()
    assert result["policies"][0]["duration"] == 6


def test_totals_add_up_and_variances_add(value):
    result = value(CLEAN, **STATED, group_by=["sex"], confidence=0.995)
    first, second, third = result["policies"]
    women, men = sorted(result["groups"], key=lambda group: group["group"]["sex"])
    assert (men["policies"], men["reserve"]) == (2, pytest.approx(first["reserve"] + third["reserve"]))
    assert women["net_premium"] == second["net_premium"]
    spread = math.hypot(*(row["loss_sd"] for row in result["policies"]))
    assert (result["totals"]["loss_sd"], result["totals"]["margin"]) == pytest.approx((spread, 2.5758293 * spread))


def test_each_bad_row_has_its_line_and_reason_and_is_in_no_total(value):
    good = {"age": 40, "start_date": "2020-06-30", "term": 20, "sum_assured": 1000}
    faults = [
        ({"sum_assured": "lots"}, "must be a number"),
        ({"sum_assured": 0}, "above 0"),
        ({"age": 5}, "no rate at age 5"),
        ({"age": ""}, "needs its age"),
        ({"age": 99}, "cannot be alive"),
        ({"term": 5}, "had ended"),
        ({"term": ""}, "needs its term"),
        ({"start_date": "2027-01-01"}, "starts after"),
        ({"start_date": ""}, "start_date or a duration"),
        ({"duration": 12}, "over a year from"),
        ({"birth_date": "1970-01-01"}, "over a year from"),
        ({"age": "", "birth_date": "1970-01-01"}, "needs age_basis"),
        ({"age": "", "birth_date": "2021-01-01"}, "within the 150 years"),
        ({"premium_term": 25}, "cover ends at time 20"),
        ({"premium_term": 5, "frequency": "única"}, "single premium"),
        ({"interest": 4}, "send 0.04"),
        ({"mortality": "cnsf-2000"}, "nearest names"),
        ({"product": "nothing"}, "No product"),
        ({"product": "annuity-mx"}, "of type annuity"),
        ({"age_2": 30}, "second life"),
    ]
    options = SIMPLE | {"valuation_date": "2026-12-31"}
    result = value([good, *(good | change for change, _ in faults), good], **options)
    for line, (_, words) in enumerate(faults, 3):
        assert words in reasons(result)[line]
    clean = value([good, good], **options)
    assert result["totals"] == clean["totals"] | {"rows_left_out": len(faults)}
    assert result["cash_flows"] == [pytest.approx(year) for year in clean["cash_flows"]]
    assert "rows_left_out" in [warning["code"] for warning in result["warnings"]]


def test_a_policy_counted_twice_is_warned_of_across_chunks(value, monkeypatch):
    def warned(ids, **last):
        rows = [{"policy_id": each, "age": 40, "duration": 1, "term": 10, "sum_assured": 1000} for each in ids]
        result = value([*rows[:-1], rows[-1] | last], **SIMPLE)
        return [each["detail"] for each in result["warnings"] if each["code"] == "repeated_policy_id"]

    monkeypatch.setattr(text_stream, "PIECE_BYTES", 200)
    monkeypatch.setattr(valuation, "ROWS_AT_ONCE", 1)
    (detail,) = warned([*range(40), 7, " 3", 7])
    assert detail.startswith("3 rows have") and detail.endswith("lines 5 and 43; 9 and 42.")
    assert not warned([*range(40), "", "", "07"])
    assert not warned([1, 2, 1], duration=11), "a row that is left out is not counted twice"


def test_chunks_give_what_one_pass_gives(value, monkeypatch):
    rows = [
        {"age": 8 + row % 50, "duration": row % 11, "term": 10 + row % 3, "sum_assured": row or "?", "group": row % 4}
        for row in range(300)
    ]
    whole = value(rows, **SIMPLE)
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 700)
    monkeypatch.setattr(valuation, "ROWS_AT_ONCE", 1)
    chunked = value(rows, **SIMPLE)
    assert (chunked["policies"], chunked["file"]) == (whole["policies"], whole["file"])
    assert chunked["totals"] == pytest.approx(whole["totals"])
    assert [each["reserve"] for each in chunked["groups"]] == pytest.approx(
        [each["reserve"] for each in whole["groups"]]
    )
    monkeypatch.setattr(valuation, "MAX_LISTED_POLICIES", 299)
    assert value(rows, **SIMPLE)["policies"] is None


def test_a_chunk_of_nothing_but_bad_rows_is_passed_over(value, monkeypatch):
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 100)
    monkeypatch.setattr(valuation, "ROWS_AT_ONCE", 1)
    good = {"age": 40, "duration": 1, "term": 10, "sum_assured": 1000}
    rows = [good | change for change in ({"age": "?"}, {"term": ""}, {"duration": ""}) for _ in range(30)]
    totals = value([*rows, good], **SIMPLE)["totals"]
    assert (totals["policies"], totals["rows_left_out"]) == (1, 90)


def test_a_stored_product_gives_the_reserves_of_its_quote(client, value):
    products = [each for each in client.get("/v1/products").json()["items"] if each["type"] != "annuity"]
    for product in products:
        inputs = product["inputs"]
        chosen = {
            name: inputs["quote"][name]["choices"][-1]
            for name in ("term", "premium_term", "frequency")
            if name in inputs["quote"]
        }
        rating = inputs["insured"]["table_rating"]["choices"][1] if "table_rating" in inputs["insured"] else 0
        people = [
            {"birth_date": "1984-03-09", "sex": sex, "smoker": False, "table_rating": rating}
            for sex in ("male", "female")
        ]
        people, amount = people[: inputs["lives"]], 2 * float(inputs["quote"]["sum_assured"]["min"])
        start = date.today().replace(day=min(date.today().day, 28))
        request = {"product": product["code"], "insured": people, "sum_assured": amount, "start_date": str(start)}
        quote = client.post("/v1/quotes/preview?include=schedule", json=request | chosen).json()
        row = {name: cell for name, cell in request.items() if name != "insured"} | chosen
        row |= {
            name + suffix: cell for suffix, each in zip(("", "_2"), people, strict=False) for name, cell in each.items()
        }
        result = value([row], valuation_date=start.replace(year=start.year + 6))
        assert result["policies"][0]["reserve"] == pytest.approx(float(quote["schedule"][6]["reserve"]), abs=0.006)
        assert (result["currency"], result["products"]) == (product["currency"], [quote["product"]])
    assert len(products) >= 4


def test_an_option_comes_before_a_product_and_a_cell_before_both(value, post):
    row = {
        "product": "TERM-MX",
        "sex": "female",
        "smoker": "no",
        "age": 40,
        "term": 20,
        "duration": 5,
        "sum_assured": 1e6,
    }
    found = value([row, row | {"interest": 0.06}], mortality="sult", interest=0.02, method="net")["policies"]
    assert found[0]["net_premium"] > found[1]["net_premium"] > 0
    assert found[0]["net_premium"] < value([row], mortality="cnsf-2000-i", interest=0.02)["policies"][0]["net_premium"]
    assert found[1] | {"line": 2} == value([row], mortality="sult", interest=0.06, method="net")["policies"][0]


def test_currencies_are_never_added_up(client, value):
    dollars = next(each["code"] for each in client.get("/v1/products").json()["items"] if each["currency"] == "USD")
    row = {"sex": "male", "smoker": "no", "age": 40, "term": 20, "duration": 5, "sum_assured": 1e6}
    with pytest.raises(InputError) as raised:
        value([row | {"product": "term-mx"}, row | {"product": dollars}])
    assert raised.value.code == "mixed_currencies"


def test_csv_holds_every_row_in_order_and_no_formula(client):
    file = "policy_id,age,duration,term,sum_assured\n=cmd,40,5,20,1000\nB,x,5,20,1000\nÑ,5,5,20,1000\n"
    response = client.post(PATH, content=file, params=SIMPLE | {"format": "csv"})
    rows = list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
    assert [(row["line"], row["policy_id"], bool(row["reserve"]), bool(row["error"])) for row in rows] == [
        ("2", "'=cmd", True, False),
        ("3", "", False, True),
        ("4", "Ñ", False, True),
    ]
    assert (response.headers["lifequote-policies-valued"], response.headers["lifequote-rows-left-out"]) == ("1", "2")


def test_totals_and_cash_flows_come_as_files(client, value):
    result = value(CLEAN, **STATED)

    def table(name):
        return pl.read_csv(client.post(PATH, content=CLEAN, params=STATED | {"format": "csv", "table": name}).content)

    assert table("totals")["reserve"].to_list() == [each["reserve"] for each in [*result["groups"], result["totals"]]]
    assert table("cash_flows").to_dicts() == result["cash_flows"]
    content = client.post(PATH, content=CLEAN, params=STATED | {"format": "xlsx"}).content
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert workbook.sheet_names == ["Policies", "Totals", "Cash flows", "Basis"]
    assert workbook.get_sheet_by_index(0).to_python()[1][8] == result["policies"][0]["reserve"]


@pytest.mark.parametrize(
    ("file", "query", "code", "pointer"),
    [
        ("", STATED, "empty_file", ""),
        (CLEAN, {"interest": 0.04}, "missing_field", "/valuation_date"),
        (CLEAN, {"valuation_date": "2026-12-31"}, "no_usable_rows", ""),
        (CLEAN, STATED | {"interest": 4}, "rate_not_decimal", "/interest"),
        (CLEAN, STATED | {"male_mortality": "nothing"}, "table_not_found", "/male_mortality"),
        (CLEAN, STATED | {"product": "nothing"}, "product_not_found", "/product"),
        (CLEAN, STATED | {"group_by": "smoker"}, "missing_column", "/group_by"),
        (CLEAN, STATED | {"table": "totals"}, "option_not_applicable", "/table"),
        (CLEAN, STATED | {"bases": "{"}, "invalid_json", "/bases"),
        (CLEAN, STATED | {"bases": json.dumps({"a": {"intrest": 0.04}})}, "unknown_field", "/bases/a/intrest"),
        (CLEAN.replace("start_date", "since"), STATED, "missing_column", "/columns"),
        ("age,duration,sum_assured\n40,1,1\n", STATED, "option_not_applicable", "/valuation_date"),
    ],
)
def test_a_fault_of_the_request_refuses_it(client, file, query, code, pointer):
    response = client.post(PATH, content=file, params=query)
    assert (*code_of(response), response.json()["errors"][0]["pointer"]) == (422, code, pointer)


def test_too_large_a_body_and_too_long_a_valuation_are_refused(client, monkeypatch):
    monkeypatch.setattr(routes, "MAX_SECONDS", 0)
    assert code_of(client.post(PATH, content=CLEAN, params=STATED)) == (422, "too_much_work")
    monkeypatch.setattr(routes, "MAX_FILE_BYTES", 100)
    assert code_of(client.post(PATH, content=CLEAN, params=STATED)) == (413, "body_too_large")


def test_the_same_file_gives_the_same_totals_to_the_last_digit(value):
    rows = [{"group": f"G{n}", "age": 20 + n, "term": 20, "duration": n % 19, "sum_assured": 1.5**n} for n in range(40)]
    first, *others = (value(rows, **SIMPLE) for _ in range(6))
    assert len(first["groups"]) == 40
    assert others == [first] * 5


def test_the_examples_of_the_manual_run(client, value):
    page = (Path(__file__).parents[3] / "docs/portfolios.md").read_text()
    batch, card, bases, pension = re.findall(r"```json\n(?:POST (\S+)\n)?(.*?)```", page, re.DOTALL)
    answers = client.post(batch[0], content=batch[1]).json()["responses"]
    assert [answer["status"] for answer in answers] == [200, 422]
    assert len(client.post(card[0], content=card[1]).json()["rows"]) == 41 * 3 * 2
    book, annuities = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    assert value(annuities, json.loads(pension[1]))["totals"]["income"] == 360_000
    assert value(book, json.loads(bases[1]), valuation_date="2026-12-31")["totals"]["policies"] == 3
