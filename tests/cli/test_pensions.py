import json

import pytest
from typer.testing import CliRunner

from lifequote.api.pensions.examples import CENSUS_FILE, FINAL_SALARY, THREE_MEMBERS
from lifequote.cli import build


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pensions")
    documents = {"plan": FINAL_SALARY, "request": THREE_MEMBERS, "members": THREE_MEMBERS["members"]}
    for name, document in documents.items():
        (folder / f"{name}.json").write_text(json.dumps(document))
    (folder / "census.csv").write_text(CENSUS_FILE)
    (folder / "bad.csv").write_text(CENSUS_FILE + "D,50,5,-3\n")
    return folder


@pytest.fixture
def value(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("LIFEQUOTE_DATABASE_URL", f"sqlite:///{folder / 'db.sqlite3'}")
    return lambda arguments: CliRunner().invoke(build(), ["pensions", "value", *arguments.split()])


@pytest.mark.parametrize(
    "census", ["census.csv --valuation plan.json", "request.json", "members.json --valuation plan.json"]
)
def test_it_prints_the_totals_and_writes_the_result(value, folder, census):
    assert ["liability", "5,353,297.80"] in [
        line.split() for line in value(f"{census} -o out.json").stdout.splitlines()
    ]
    assert len(json.loads((folder / "out.json").read_text())["members"]) == 3


def test_a_bad_row_fails_the_command_unless_it_is_skipped(value, folder):
    refused = value("bad.csv --valuation plan.json -o report.xlsx")
    assert refused.exit_code == 1 and "Line 5: salary must be" in refused.output
    assert not (folder / "report.xlsx").exists()
    skipped = value("bad.csv --valuation plan.json -o report.xlsx --skip-bad-rows")
    assert skipped.exit_code == 3 and "Left out, line 5" in skipped.stderr
    assert (folder / "report.xlsx").read_bytes().startswith(b"PK")


def test_it_does_not_write_over_the_census(value, folder):
    assert value("census.csv --valuation plan.json -o census.csv").exit_code == 2
    assert (folder / "census.csv").read_text() == CENSUS_FILE
