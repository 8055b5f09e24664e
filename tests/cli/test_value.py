import io
import json

import polars as pl
import pytest
from typer.testing import CliRunner

from lifequote.cli import build

POLICIES = "policy_id,age,duration,term,sum_assured\nA,40,10,20,100000\nB,60,0,10,100000\n"
BASIS = {"mortality": "sult", "interest": 0.05, "benefit": {"type": "endowment"}}
# 1 - ä(50:10) / ä(40:20), from the SOA's Standard Ultimate Life Table at 5%.
RESERVE = 100000 * (1 - 8.0550 / 12.9935)


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return f"sqlite:///{tmp_path_factory.mktemp('value')}/test.sqlite3"


@pytest.fixture
def value(database, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bases.json").write_text(json.dumps({"only": BASIS}))
    runner, command = CliRunner(env={"LIFEQUOTE_DATABASE_URL": database}), build()

    def run(*arguments, policies=POLICIES):
        (tmp_path / "book.csv").write_text(policies)
        return runner.invoke(command, ["value", "book.csv", *arguments])

    return run


def test_policies_go_to_standard_output_and_totals_to_standard_error(value):
    result = value("--mortality", "sult", "--interest", "0.05", "--type", "endowment")
    assert result.exit_code == 0
    assert pl.read_csv(io.StringIO(result.stdout))["reserve"].to_list() == pytest.approx([RESERVE, 0], abs=1)
    assert "200,000.00" in result.stderr


def test_each_result_goes_to_its_file(value, tmp_path):
    result = value("--bases", "bases.json", "-o", "all.json", "--totals", "totals.csv", "--cash-flows", "flows.csv")
    assert (result.exit_code, result.stdout) == (0, "")
    whole = json.loads((tmp_path / "all.json").read_text())
    assert whole["totals"]["reserve"] == pytest.approx(RESERVE, abs=1)
    assert pl.read_csv(tmp_path / "totals.csv")["reserve"].to_list() == [whole["totals"]["reserve"]]
    assert pl.read_csv(tmp_path / "flows.csv").to_dicts() == whole["cash_flows"]


def test_a_row_left_out_shows_in_the_exit_status(value):
    result = value("--bases", json.dumps({"only": BASIS}), policies=POLICIES + "C,3,0,10,1\n")
    assert (result.exit_code, "line 4: There is no rate at age 3" in result.stderr) == (3, True)


def test_a_refusal_leaves_earlier_results_alone(value, tmp_path):
    (tmp_path / "out.csv").write_text("last month")
    assert value("-o", "out.csv").exception.code == "no_usable_rows"
    assert value("--bases", "bases.json", "-o", "book.csv").exit_code == 2
    assert value("--bases", "bases.json", "-o", "nowhere/out.csv").exit_code == 2
    assert value("--bases", "bases.json", "-o", "out.csv", "--totals", "out.csv").exit_code == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bases.json", "book.csv", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "last month"
