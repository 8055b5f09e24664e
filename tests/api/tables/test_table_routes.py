import csv

import pytest

from lifequote.formats.tables.reader import LIMITS
from tests.conftest import serving
from tests.processes import eventually

RATES, OTHER_RATES = "age,qx\n60,0.01\n61,0.02\n62,1", "age,qx\n60,0.01\n61,0.03\n62,1"


def slugs(client, **query):
    return [table["slug"] for table in client.get("/v1/tables", params=query).json()["items"]]


def fault(response):
    error = response.json()["errors"][0]
    return response.status_code, error["code"], error["pointer"]


def test_filters(client):
    assert slugs(client, q="MEXICO 2000 insured") == ["mex-2000-female", "mex-2000-male"]
    assert slugs(client, country="us", sex="male", kind="select") == ["cso-2017-male-nonsmoker", "cso-2017-male-smoker"]
    assert slugs(client, q="%") == []


def test_pages_add_up_to_the_list(client):
    seen, query = [], {"limit": 7}
    while query.get("cursor", "") is not None:
        page = client.get("/v1/tables", params=query).json()
        seen += [table["slug"] for table in page["items"]]
        query["cursor"] = page["next_cursor"]
    assert seen == slugs(client) == sorted(set(seen))
    assert len(seen) > 21


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("?cursor=abc", (422, "invalid_value", "/cursor")),
        ("?kind=selct", (422, "unknown_choice", "/kind")),
        ("/nothing", (404, "table_not_found", "/slug")),
        ("/a%0Ab?version=1", (404, "table_not_found", "/slug")),
        ("/nothing/versions", (404, "table_not_found", "/slug")),
        ("/sult?version=2", (404, "table_not_found", "/slug")),
        ("/sult?version=99999999999", (422, "out_of_range", "/version")),
        ("/g2-male/life-table", (422, "wrong_table_kind", "")),
        ("/sult/life-table?interest=3.5", (422, "rate_not_decimal", "/interest")),
        ("/sult/life-table?interest=-0.999", (422, "result_not_finite", "/interest")),
        ("/sult/life-table?selection_age=40", (422, "option_not_applicable", "/selection_age")),
    ],
)
def test_refusals(client, path, expected):
    assert fault(client.get(f"/v1/tables{path}")) == expected


def test_a_select_table_has_both_sets_of_rates(client):
    """Table 3291 of the Society of Actuaries' repository."""
    table = client.get("/v1/tables/cso-2017-male-nonsmoker").json()
    assert table["qx"][65 - table["first_age"]] == 0.00796
    assert table["select"]["qx"][40 - table["select"]["first_age"]][24] == 0.00713
    rows = client.get("/v1/tables/cso-2017-male-nonsmoker/life-table?selection_age=40").json()["rows"]
    assert [rows[year]["qx"] for year in (0, 24, 25)] == [0.0002, 0.00713, 0.00796]


def test_the_published_life_table_of_mexico_2000(client):
    """As printed in a paper that prices on this table at 3.5% with R's lifecontingencies."""
    rows = client.get("/v1/tables/mex-2000-male/life-table?interest=0.035").json()["rows"]
    printed = {
        (1, "lx"): 98867.3,
        (0, "ex"): 74.2683316,
        (0, "Cx"): 1094.396135,
        (0, "Mx"): 9641.508531,
        (45, "Mx"): 7048.169191,
        (45, "Dx"): 20224.05,
        (45, "Nx"): 389629.6,
        (65, "Dx"): 8560.453,
    }
    assert {(age, name): rows[age][name] for age, name in printed} == pytest.approx(printed, rel=3e-7)
    discount = 0.035 / 1.035
    for row in rows:
        assert row["Mx"] == pytest.approx(row["Dx"] - discount * row["Nx"])
        assert row["Rx"] == pytest.approx(row["Nx"] - discount * row["Sx"])
        assert row["ex_complete"] == pytest.approx(row["ex"] + 0.5)


def test_a_life_table_that_does_not_close_says_so(fresh_client):
    client, path = fresh_client, "/v1/tables/open/life-table"
    client.put("/v1/tables/open", content="age,qx\n60,0.1\n61,0.5")
    assert client.get(path).json()["rows"][0]["ex"] == pytest.approx(0.9 + 0.45)
    assert [warning["code"] for warning in client.get(path).json()["warnings"]] == ["table_not_closed"]
    closed = client.get(path, params={"close": True, "radix": 10}).json()
    assert (closed["warnings"], sum(row["dx"] for row in closed["rows"])) == ([], pytest.approx(10))
    assert "Dx" not in closed["rows"][0]


def test_the_life_table_as_csv(client):
    path = "/v1/tables/sult/life-table?interest=0.05"
    response = client.get(f"{path}&format=csv")
    assert response.headers["content-disposition"] == 'attachment; filename="sult-life-table.csv"'
    rows = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(response.text.splitlines())]
    assert rows == client.get(path).json()["rows"]


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "path", ["cso-1980-male/life-table?interest=0.05&", "cso-2017-male-smoker?", "g2-male?", "amac-2023?"]
)
def test_a_download_uploads_to_the_same_hash(client, path, format):
    file = client.get(f"/v1/tables/{path}format={format}").content
    stored = client.get(f"/v1/tables/{path.split('/')[0].rstrip('?')}").json()
    assert client.post("/v1/tables/preview", content=file).json()["sha256"] == stored["sha256"]


def test_every_bundled_table_survives_csv(client):
    for table in client.get("/v1/tables").json()["items"]:
        file = client.get(f"/v1/tables/{table['slug']}?format=csv").content
        assert client.post("/v1/tables/preview", content=file).json()["sha256"] == table["sha256"], table["slug"]


def test_the_examples_of_the_openapi_document(fresh_client):
    paths = fresh_client.get("/openapi.json").json()["paths"]
    operations = [(path, *item) for path in paths if path.startswith("/v1/tables") for item in paths[path].items()]
    assert len(operations) == 7
    for path, method, operation in sorted(operations, key=lambda item: item[1] == "delete"):
        examples = {
            item["name"]: item["schema"]["examples"][0]
            for item in operation["parameters"]
            if "examples" in item["schema"]
        }
        bodies = operation.get("requestBody", {}).get("content", {}).get("text/csv", {}).get("examples", {})
        body = next((example["value"] for example in bodies.values()), None)
        response = fresh_client.request(
            method, path.format(slug=examples.pop("slug", "")), params=examples, content=body
        )
        assert response.is_success, response.text
        if body:
            assert response.json()["qx"] == [0.4105, 0.4548, 0.4954, 1]


def test_the_life_of_a_table(fresh_client):
    client, path = fresh_client, "/v1/tables/mine"
    first = client.put(path, content=RATES, params={"country": "mx", "sex": "male", "age_basis": "last_birthday"})
    assert (first.status_code, first.json()["version"], first.json()["country"]) == (201, 1, "MX")
    again = client.put(path, content="Edad;qx ‰\n62;1000\n61;20\n60;10", params={"title": "<b>Mine</b>"})
    assert (again.status_code, again.json()["version"], again.json()["inferred"]["unit"]) == (200, 1, "per_mille")
    assert [client.get(path).json()[name] for name in ("title", "sex")] == ["<b>Mine</b>", "male"]
    assert client.put(path, content=OTHER_RATES, headers={"content-type": "application/json"}).json()["version"] == 2

    assert client.delete(path).status_code == client.delete(path).status_code == 204
    assert "mine" not in slugs(client)
    assert "retired" in client.get(path).json()["detail"]
    pinned = client.get(first.headers["location"]).json()
    assert (pinned["qx"], pinned["retired"]) == ([0.01, 0.02, 1], True)
    assert [table["version"] for table in client.get(f"{path}/versions").json()["items"]] == [1, 2]

    assert client.put(path, content=RATES).json()["version"] == 3
    assert "mine" in slugs(client)


def test_nothing_is_stored_on_an_error_or_a_preview(client):
    before = slugs(client)
    assert client.post("/v1/tables/preview", content=RATES).status_code == 200
    for path, file, expected in [
        ("mine", RATES.replace("0.02", "#REF!"), (422, "invalid_cell", "")),
        ("mine", b"0" * (LIMITS.bytes + 1), (413, "body_too_large", "")),
        ("mine?colum=qx", RATES, (422, "unknown_field", "/colum")),
        ("mine?unit=furlongs", RATES, (422, "unknown_choice", "/unit")),
        ("mine?title=a%00", RATES, (422, "invalid_text", "/title")),
        ("mine?kind=select", RATES, (422, "unsupported_table", "")),
        ("My@Table", RATES, (422, "invalid_slug", "/slug")),
    ]:
        assert fault(client.put(f"/v1/tables/{path}", content=file)) == expected
    assert fault(client.delete("/v1/tables/mine")) == (404, "table_not_found", "/slug")
    assert slugs(client) == before


def test_another_replica_learns_of_each_change(database_url):
    with serving(database_url) as one, serving(database_url) as other:
        for file, title, version in [(RATES, "First", 1), (OTHER_RATES, "Second", 2), (OTHER_RATES, "Amended", 2)]:
            one.put("/v1/tables/mine", content=file, params={"title": title})
            eventually(lambda title=title: other.get("/v1/tables/mine").json()["title"] == title, seconds=10)
            assert other.get("/v1/tables/mine").json()["version"] == version
        one.delete("/v1/tables/mine")
        eventually(lambda: other.get("/v1/tables/mine").status_code == 404, seconds=10)
