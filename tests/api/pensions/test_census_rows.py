"""How a census is read, checked and reported."""

import csv
import io
import json

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from lifequote.api.pensions.examples import BY_DATES, CENSUS_FILE, FINAL_SALARY, THREE_MEMBERS
from lifequote.formats.export import Grid, to_xlsx

PATH = "/v1/pensions/valuations"
LIABILITY = 5353297.79708  # cen-03
QUICK = {**FINAL_SALARY, "sensitivities": None}
GOOD = {"id": "A", "age": 40, "service": 10, "salary": 1e5}


@pytest.fixture(scope="module")
def upload(client):
    def send(content, valuation=QUICK, **query):
        return client.post(f"{PATH}/file", params={"valuation": json.dumps(valuation), **query}, content=content)

    return send


def test_the_file_example_in_the_openapi_document(client):
    operation = client.get("/openapi.json").json()["paths"][f"{PATH}/file"]["post"]
    (example,) = operation["requestBody"]["content"]["text/csv"]["examples"].values()
    (valuation,) = next(each for each in operation["parameters"] if each["name"] == "valuation")["schema"]["examples"]
    found = client.post(f"{PATH}/file", params={"valuation": valuation}, content=example["value"]).json()
    assert found["totals"]["liability"] == approx(LIABILITY)


def test_a_workbook_gives_the_same(upload):
    header, *rows = csv.reader(io.StringIO(CENSUS_FILE))
    workbook = to_xlsx([Grid("members", header, [[row[0], *map(float, row[1:])] for row in rows])])
    assert upload(workbook).json()["totals"]["liability"] == approx(LIABILITY)


def test_a_spanish_file_by_dates_gives_what_the_json_does(upload, post):
    text = (
        "Censo al cierre\n\n"
        "Clave;Estatus;Sexo;Fecha de nacimiento;Fecha de ingreso;Sueldo mensual;Pensión mensual;Edad del cónyuge;Área\n"
        "1;Activo;M;14/03/1985;01/08/2012;35.000,00;;;Ventas\n"
        "2;Diferido;H;02/11/1971;;;4.000,00;;\n"
        "3;Jubilado;H;20/12/1955;;;15.000,00;66;\n"
    )
    valuation = {name: part for name, part in BY_DATES.items() if name != "members"}
    found = upload(text.encode("cp1252"), valuation).json()
    assert found["totals"] == approx(post(PATH, BY_DATES)["totals"])
    assert [(member["line"], member["age"]) for member in found["members"]] == [(4, 42), (5, 55), (6, 71)]
    assert found["members"][0]["service"] == approx(14 + 152 / 365)
    assert found["warnings"][0] == {
        "code": "columns_not_used",
        "detail": "These columns were not read: 'Área'.",
    }


@pytest.mark.parametrize(
    ("basis", "day", "age"),
    [
        ("last_birthday", "2025-02-27", 44),
        ("last_birthday", "2025-02-28", 45),
        ("nearest_birthday", "2025-08-28", 45),
        ("nearest_birthday", "2025-08-29", 46),
        ("next_birthday", "2025-02-28", 46),
    ],
)
def test_the_age_of_someone_born_on_29_february(post, basis, day, age):
    member = {"birth_date": "1980-02-29", "service": 1, "salary": 1}
    assert (
        post(PATH, {**QUICK, "age_basis": basis, "valuation_date": day, "members": [member]})["members"][0]["age"]
        == age
    )


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"id": "A"}, "same id"),
        ({"salary": -1}, "salary must be"),
        ({"service": -1}, "service must be"),
        ({"service": 120}, "Both are years"),
        ({"salary": None}, "needs a salary"),
        ({"age": None}, "needs an age"),
        ({"pension": 5}, "Give a status"),
        ({"status": "deferred"}, "needs a pension"),
        ({"birth_date": "1970-01-01"}, "over a year from"),
        ({"hire_date": "2030-01-01"}, "after valuation_date"),
        ({"service": 27}, "needs withdrawal at each age from entry"),
        ({"status": "pensioner", "pension": 5, "age": 115}, "outside pensioner_mortality"),
    ],
)
def test_a_bad_member_refuses_the_census_or_is_counted_as_left_out(post, refusal, changes, reason):
    assumptions = {"interest": 0.05, "mortality": "emssa-09-male", "withdrawal": "amac-2023"}
    body = {**QUICK, "assumptions": assumptions, "method": "entry_age_normal", "valuation_date": "2026-12-31"}
    body["members"] = [GOOD, {**GOOD, "id": 2, **changes}]
    fault = refusal(PATH, body)
    assert (fault["code"], fault["pointer"]) == ("bad_row", "/members/1")
    assert reason in fault["detail"]
    found = post(PATH, {**body, "skip_bad_rows": True})
    assert found["totals"] == {**post(PATH, {**body, "members": [GOOD]})["totals"], "rows_left_out": 1}
    assert [row["line"] for row in found["bad_rows"]] == [1]
    assert "rows_left_out" in [warning["code"] for warning in found["warnings"]]


def test_bad_lines_of_a_file_are_in_the_refusal_and_in_every_format(upload):
    text = CENSUS_FILE.replace("B,", "X,forty,1,1\n=1+1,") + "Y,50,5,-3\n"
    assert [fault["detail"][:7] for fault in upload(text).json()["errors"]] == ["Line 3:", "Line 6:"]
    rows = list(csv.DictReader(io.StringIO(upload(text, skip_bad_rows=True, format="csv").text)))
    assert [(row["id"], bool(row["error"])) for row in rows] == [("A", 0), ("", 1), ("'=1+1", 0), ("C", 0), ("", 1)]
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(upload(text, skip_bad_rows=True, format="xlsx").content))
    summary = dict(workbook.get_sheet_by_name("summary").to_python())
    assert [summary["liability"], summary["rows_left_out"]] == approx([LIABILITY, 2])
    assert workbook.sheet_names == ["members", "summary", "by_status", "by_benefit", "payments", "bad_rows"]


@pytest.mark.parametrize(
    ("text", "valuation", "code"),
    [
        ("age,service,salary\n30,-1,5\n", QUICK, "no_usable_rows"),
        ("age,service,salary\nold,1,5\n", QUICK, "no_usable_rows"),
        ("id,salary\nA,5\n", QUICK, "missing_column"),
        ("birth_date,service,salary\n1980-01-31,1,5\n", QUICK, "missing_field"),
        (CENSUS_FILE, THREE_MEMBERS, "unknown_field"),
        ("age,service,salary\n65,1,5\n", {**QUICK, "method": "aggregate"}, "aggregate_undefined"),
    ],
)
def test_files_that_cannot_be_valued_even_without_their_bad_rows(upload, text, valuation, code):
    assert upload(text, valuation, skip_bad_rows=True).json()["errors"][0]["code"] == code


def test_too_much_work_is_refused(upload):
    benefits = [{"name": str(number), "type": "seniority_premium", "daily_salary_cap": 500} for number in range(12)]
    valuation = {**FINAL_SALARY, "plan": {"normal_retirement_age": 65, "benefits": benefits}}
    assert (
        upload("age,service,salary\n" + "20,1,5\n" * 100_000, valuation).json()["errors"][0]["code"] == "too_much_work"
    )


@pytest.mark.parametrize(("basis", "warned"), [("last_birthday", True), ("nearest_birthday", False)])
def test_a_table_on_another_age_basis_gives_a_warning(post, basis, warned):
    body = {**QUICK, "assumptions": {"interest": 0.05, "mortality": "cso-2017-male-smoker"}, "age_basis": basis}
    member = {"birth_date": "1980-05-01", "service": 1, "salary": 1}
    found = post(PATH, {**body, "valuation_date": "2026-12-31", "members": [member]})
    assert ("age_basis_differs" in [warning["code"] for warning in found["warnings"]]) == warned


def test_a_fractional_age_and_a_header_with_no_period_give_warnings(upload):
    found = upload("edad,antigüedad,sueldo\n30.5,3,240000\n".encode()).json()
    assert found["members"][0]["age"] == 31
    assert [warning["code"] for warning in found["warnings"]] == ["salary_taken_as_yearly", "ages_made_whole"]
