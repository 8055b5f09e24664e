import hashlib
import json

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from lifequote.cli import build


@pytest.fixture
def run(database_url, monkeypatch, tmp_path):
    monkeypatch.setenv("LIFEQUOTE_DATABASE_URL", database_url)
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(build(), ["studies", *line.split()])


def test_one_commands_output_is_the_next_ones_input(run, tmp_path, services):
    count = 4000
    births = np.datetime64("1940-01-01") + np.arange(count)
    causes = ["death", "resignation", "dismissal", "dismissal"] * (count // 4)
    lives = {"birth_date": births, "entry_date": births + 20_000, "exit_date": births + 20_001 + np.arange(count)}
    pl.DataFrame({**lives, "cause": causes}).write_parquet(tmp_path / "lives.parquet")

    assert run("exposures lives.parquet --expected sult -o counts.csv -o counts.svg -o counts.xlsx").exit_code == 0
    assert pl.read_csv(tmp_path / "counts.csv")["deaths"].sum() == count / 4
    graduated = run("graduate counts.csv --smoothing 10 --save own --title Ours")
    assert "own@1 stored" in graduated.stderr
    stored = services.tables.get("own")
    assert stored.table.qx.tolist() == json.loads(graduated.stdout)["mortality"]["qx"]
    assert (
        stored.details.provenance["file_sha256"] == hashlib.sha256((tmp_path / "counts.csv").read_bytes()).hexdigest()
    )
    assert json.loads(run("fit counts.csv --law gompertz").stdout)["actual_to_expected"] == pytest.approx(1)
    assert json.loads(run("turnover counts.csv --from-age 55 --to-age 64").stdout)[
        "overall_resignation_share"
    ] == pytest.approx(1 / 3, abs=0.01)
    (tmp_path / "own.csv").write_text("age,qx\n" + "".join(f"{54 + n},{q}\n" for n, q in enumerate(stored.table.qx)))
    assert json.loads(run("compare own.csv --second own").stdout)["distance"] == pytest.approx(0)


def test_wrong_options_stop_the_command_before_it_reads(run, tmp_path):
    (tmp_path / "counts.csv").write_text("kept")
    assert run("graduate counts.csv -o counts.csv").exit_code == run("graduate counts.csv -o out.pdf").exit_code == 2
    assert run("graduate counts.csv --title Ours").exception.code == "option_not_applicable"
