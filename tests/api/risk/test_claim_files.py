import pytest

from lifequote.api.risk.examples import CLAIMS
from lifequote.formats.export import Grid, to_xlsx

FITS, PRICES = "/v1/risk/tail-fits", "/v1/risk/tail-prices"
TERMS = {"threshold": 21000, "insureds": 355469, "expected_claims": 284, "cover": "franchise", "limit": 90000}
LOADING = {"loading": "buhlmann", "ruin_probability": 0.01, "return_on_capital": 0.1, "expense_margin": 0.15}
BARE = "".join(f"{amount}\n" for amount in CLAIMS)
SPANISH_ROWS = "".join(f"Cirugía;$ {amount:_}".replace("_", ".") + ",00\r\n" for amount in CLAIMS)

FILES = {
    "a bare list": BARE.encode(),
    "one column with trailing separators": f"amount\n{BARE}".replace("\n", ",\n").encode(),
    "dollars with commas": ("id,Claim Amount\n" + "".join(f'7,"${amount:,.2f}"\n' for amount in CLAIMS)).encode(),
    "a titled Spanish report with a total": (
        f"Siniestros 2023\r\n\r\nServicio;MONTO (MXN)\r\n{SPANISH_ROWS}Total;{sum(CLAIMS)}\r\n".encode("cp1252")
    ),
    "a workbook": to_xlsx([Grid("Claims", ["id", "loss"], list(enumerate(CLAIMS)))]),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(("path", "fields"), [(FITS, {"threshold": 21000}), (PRICES, TERMS | LOADING)])
def test_a_file_gives_what_its_claims_give_as_json(client, post, name, path, fields):
    result = client.post(f"{path}/file", params=fields, content=FILES[name]).json()
    assert result.pop("file")["bad_count"] == 0
    assert result == post(path, fields | {"claims": CLAIMS})


@pytest.mark.parametrize("path", [FITS, PRICES])
def test_the_documented_example_runs(client, path):
    operation = client.app.openapi()["paths"][f"{path}/file"]["post"]
    [example] = operation["requestBody"]["content"]["text/csv"]["examples"].values()
    query = {each["name"]: each["schema"]["examples"][0] for each in operation["parameters"] if each["required"]}
    result = client.post(f"{path}/file", params=query, content=example["value"]).json()
    assert result["tail"]["shape"] == pytest.approx(0.169830354766)


def test_a_bad_row_refuses_the_file_unless_it_may_be_skipped(client):
    file = f"amount\n{BARE}9OO000\n-5\n"
    fault, _ = client.post(f"{FITS}/file?threshold=21000", content=file).json()["errors"]
    assert fault["code"] == "bad_row"
    assert "Line 26" in fault["detail"]
    result = client.post(f"{FITS}/file?threshold=21000&skip_bad_rows=true", content=file).json()
    assert [row["line"] for row in result["file"]["bad_rows"]] == [26, 27]
    assert (result["fit"]["claims"], result["warnings"][0]["code"]) == (24, "rows_left_out")


def test_a_column_can_be_named(client):
    result = client.post(f"{FITS}/file?threshold=21000&columns=amount=Bruto", content=f"Bruto\n{BARE}").json()
    assert result["fit"]["claims_above_threshold"] == 20


@pytest.mark.parametrize(
    ("query", "file", "code", "pointer"),
    [
        ("insureds=100", BARE, "missing_field", "/threshold"),
        ("insureds=100&threshold=nan", BARE, "out_of_range", "/threshold"),
        ("insureds=100&threshold=40000", BARE, "too_few_claims", "/threshold"),
        ("insureds=100&threshold=0&loading=normal", BARE, "missing_field", "/ruin_probability"),
        ("insureds=100&threshold=0&date_order=day_first", BARE, "option_not_applicable", "/date_order"),
        ("insureds=100&threshold=0&limt=5", BARE, "unknown_field", "/limt"),
        ("insureds=100&threshold=0", "", "empty_file", ""),
        ("insureds=100&threshold=0", "paid,incurred\n1,2\n", "ambiguous_column", "/columns"),
    ],
)
def test_refusals(client, query, file, code, pointer):
    response = client.post(f"{PRICES}/file?{query}", content=file)
    fault = response.json()["errors"][0]
    assert (response.status_code, fault["code"], fault["pointer"]) == (422, code, pointer)
