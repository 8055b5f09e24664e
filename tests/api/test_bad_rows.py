"""Every route that takes a file of records treats its bad rows alike."""

import json

import pytest

from lifequote.api.pensions.examples import CENSUS_FILE, FINAL_SALARY

CLAIMS = "amount\n" + "".join(f"{number**3}\n" for number in range(1, 13))
LIVES = "birth_date,entry_date,exit_date,cause\n1960-01-01,2020-01-01,2021-07-02,death\n"
COUNTS = "age,deaths,exposure\n" + "".join(f"{age},{age},1000\n" for age in range(60, 70))
POLICIES = "age,duration,term,sum_assured\n40,10,20,1000\n"
BASIS = {"mortality": "sult", "interest": 0.05, "type": "term"}

# A path, its query, a good file, and a bad row.
ROUTES = [
    ("/v1/risk/tail-fits/file", {"threshold": 0}, CLAIMS, "-5\n"),
    ("/v1/studies/exposures/file", {"end_date": "2021-12-31"}, LIVES, "1960-01-01,2020-01-01,,death\n"),
    ("/v1/studies/graduations/file", {}, COUNTS, "70+,500,2000\n"),
    ("/v1/pensions/valuations/file", {"valuation": json.dumps(FINAL_SALARY)}, CENSUS_FILE, "D,50,5,-3\n"),
    ("/v1/portfolios/valuations", BASIS, POLICIES, "3,0,10,1000\n"),
]


@pytest.mark.parametrize(("path", "query", "good", "bad"), ROUTES, ids=[route[0] for route in ROUTES])
def test_bad_rows_refuse_the_file_or_are_listed(client, path, query, good, bad):
    def send(file, **more):
        return client.post(path, params=query | more, content=file)

    header, *rows = good.splitlines(keepends=True)
    file, lines = good + 2 * bad, [len(rows) + 2, len(rows) + 3]
    faults = send(file, skip_bad_rows=False).json()["errors"]
    assert [(fault["code"], fault["detail"].split(":")[0]) for fault in faults] == [
        ("bad_row", f"Line {line}") for line in lines
    ]
    assert send(file).status_code == (200 if "portfolios" in path else 422)

    result = send(file, skip_bad_rows=True).json()
    assert [row["line"] for row in result["file"]["bad_rows"]] == lines
    assert "rows_left_out" in [warning["code"] for warning in result["warnings"]]
    assert send(header + bad, skip_bad_rows=True).json()["errors"][0]["code"] == "no_usable_rows"
    if "risk" not in path:  # its result has no rows
        assert "rows_left_out" in send(file, skip_bad_rows=True, format="csv").headers["Lifequote-Warnings"]
