import csv
import io
import json

import pytest
from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook

from lifequote.api.studies import examples
from lifequote.api.studies.amac import AMAC_2023
from lifequote.formats.export import Grid, to_csv, to_xlsx
from tests.support.examples import EXAMPLES

STUDIES = ["law-fits", "graduations", "exposures", "comparisons", "turnover"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def send(client):
    def send(study, file, status=200, **query):
        response = client.post(f"/v1/studies/{study}/file", params=query, content=file)
        assert response.status_code == status, response.text
        return response.json() if status == 200 else response.json()["errors"][0]

    return send


@pytest.fixture(scope="module")
def paths(client):
    return client.get("/openapi.json").json()["paths"]


def examples_of(paths, path, media_type):
    return paths[path]["post"]["requestBody"]["content"][media_type]["examples"].items()


@pytest.mark.parametrize("study", STUDIES)
def test_each_file_example_runs_and_gives_its_own_json_request(client, post, study):
    (example,) = [each for each in EXAMPLES if each.path == f"/v1/studies/{study}/file"]
    response = example.send(client)
    assert response.status_code == 200, response.text
    if study != "exposures":
        assert post(f"/v1/studies/{study}", response.json()["request"])["rows"] == response.json()["rows"]
    chart = example.send(client, params=example.parameters["query"] | {"format": "svg"})
    assert fromstring(chart.text).tag == f"{SVG}svg"


@pytest.mark.parametrize("study", STUDIES)
def test_every_result_comes_as_csv_xlsx_and_a_chart(client, paths, post, study):
    path = f"/v1/studies/{study}"
    for _, example in examples_of(paths, path, "application/json"):
        result = post(path, example["value"])
        files = {kind: client.post(f"{path}?format={kind}", json=example["value"]) for kind in ("csv", "xlsx", "svg")}
        ages = [row["age"] for row in result["rows"]]
        assert [int(row["age"]) for row in csv.DictReader(io.StringIO(files["csv"].text))] == ages
        sheets = CalamineWorkbook.from_filelike(io.BytesIO(files["xlsx"].content)).sheet_names
        assert (sheets[:2], "warnings" in sheets) == (["rows", "summary"], bool(result["warnings"]))
        assert files["svg"].headers["content-type"] == "image/svg+xml"
        crude = [row for row in result["rows"] if row.get("crude_qx")]
        assert len(list(fromstring(files["svg"].text).iter(f"{SVG}circle"))) == len(crude) + bool(crude)


def test_the_warning_of_deaths_alone_is_in_every_format(client):
    chart = client.post("/v1/studies/graduations?format=svg", json=examples.GRADUATIONS["Deaths alone"])
    assert "deaths alone" in fromstring(chart.text).get("aria-label")
    assert "deaths_only" in chart.headers["lifequote-warnings"]


def test_counts_as_people_save_them(send, post, experience):
    rows = list(zip(range(60, 70), experience["deaths"], experience["exposures"], strict=True))
    halves = "".join(
        f"{year};{sex};{age};{f'{deaths / 2:.1f}'.replace('.', ',')};{f'{exposure // 2:,}'.replace(',', '.')}\n"
        for year in (2023, 2024)
        for sex in "HM"
        for age, deaths, exposure in reversed(rows)
    )
    spanish = f"Experiencia\n\nAño;Sexo;Edad;Defunciones;Exposición\n{halves}Total;;;;\n".encode("cp1252")
    workbook = to_xlsx([Grid("Data", ["Age", "Deaths", "Exposed to risk"], rows)])
    wanted = post("/v1/studies/graduations", {"experience": experience})["rows"]
    assert send("graduations", spanish, sex="female")["rows"] == send("graduations", workbook)["rows"] == wanted
    assert "choose one with sex" in send("graduations", spanish, 422)["detail"]


def test_deaths_alone_by_rows_or_by_columns(send, published):
    years = dict(zip((2020, 2021), examples.GRADUATIONS["Deaths alone"]["experience"]["deaths_by_year"], strict=True))
    wide = to_csv(Grid("", ["age", "2020", "2021"], list(zip(range(8), *years.values(), strict=True))))
    long = to_csv(
        Grid("", ["year", "age", "deaths"], [(year, *row) for year in years for row in enumerate(years[year])])
    )
    for file in (wide, long):
        result = send("graduations", file, deaths_only=True, smoothing=0.1, survivor_smoothing=0.1)
        assert result["mortality"]["qx"][:-1] == published("grad.two-stage")
    assert send("graduations", long, 422)["code"] == "missing_column"


def test_a_law_is_fitted_to_a_table_file(send, client):
    fit = send("law-fits", client.get("/v1/tables/sult?format=xlsx").content, law="makeham", to_age=100)
    assert fit["mortality"]["c"] == pytest.approx(1.124)


def test_the_recipe_runs_on_a_file(send, published):
    data = AMAC_2023["experience"]
    rows = list(zip(range(15, 70), data["qx"], data["resignations"], data["dismissals"], strict=True))
    recipe = {name: json.dumps(AMAC_2023[name]) for name in ("rate_segments", "share_segments")}
    result = send("turnover", to_csv(Grid("", ["Edad", "qx", "Renuncias", "Despidos"], rows)), **recipe)
    assert [row["dismissal_qx"] for row in result["rows"]] == published("turn.q-dismissal")


RECORDS = """Sexo,Nacimiento,Alta,Baja,Motivo
H,1960-01-01,2020-01-01,2021-07-02,Defunción
H,1960-01-01,2020-01-01,2019-01-01,Renuncia
H,1960-02-30,2020-01-01,,
M,1960-01-01,2020-01-01,,Vigente
H,1960-01-01,2020-01-01,,Muerte
H,1960-01-01,2021-01-01,2021-07-02,X
"""


def test_bad_records_are_listed_and_in_no_total(send):
    result = send("exposures", RECORDS, end_date="2021-12-31", sex="male", choices="X=dismissal", skip_bad_rows=True)
    assert [row["line"] for row in result["file"]["bad_rows"]] == [3, 4, 6]
    assert (result["lives"], result["deaths"], result["exits"]) == (2, 1, {"dismissal": 1})
    assert result["exposure"] == pytest.approx(1 + 2 * 182 / 365)
    assert result["warnings"][0]["code"] == "rows_left_out"


COUNTS = "age,deaths,exposure\n" + "".join(f"{age},{age},1000\n" for age in range(60, 70))


@pytest.mark.parametrize(
    ("study", "file", "query", "code"),
    [
        ("graduations", COUNTS.replace("62,62", "62,-3"), {}, "bad_row"),
        ("graduations", COUNTS.replace("62,62,1000\n", ""), {}, "missing_age"),
        ("graduations", COUNTS.replace("62,62,1000", "62,62,0"), {}, "zero_exposure"),
        ("graduations", COUNTS, {"deaths_only": True, "exposure_type": "initial"}, "option_not_applicable"),
        ("law-fits", COUNTS, {"law": "gompertz", "unit": "per_mille"}, "option_not_applicable"),
        ("law-fits", COUNTS.replace("exposure", "covered"), {"law": "gompertz"}, "missing_column"),
        ("exposures", RECORDS.replace("Motivo", "Clave"), {"end_date": "2021-12-31"}, "missing_column"),
        ("exposures", RECORDS, {}, "missing_field"),
        ("turnover", COUNTS.replace("exposure", "covered"), {}, "missing_column"),
        ("turnover", "age,qx\n30,0.1\n", {"rate_segments": "[{"}, "invalid_json"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(send, study, file, query, code):
    assert send(study, file, 422, **query)["code"] == code
