import json

import pytest
from typer.testing import CliRunner

from lifequote.cli import build

RATES = "age,qx\n60,0.01\n61,0.02\n62,1"


@pytest.fixture
def tables(database_url):
    runner, command = CliRunner(env={"LIFEQUOTE_DATABASE_URL": database_url}), build()
    return lambda *arguments: runner.invoke(command, ["tables", *map(str, arguments)])


def test_a_folder_imports_past_a_bad_file(tables, tmp_path):
    folder = tmp_path / "desk"
    (folder / "Más").mkdir(parents=True)
    (folder / "Más" / "Tabla Ñ 2020.CSV").write_text(RATES)
    (folder / "broken.csv").write_text(RATES.replace("0.02", "#REF!"))
    (folder / "~$lock.xlsx").write_text("left by Excel")
    assert "not stored" in tables("import", folder, "--dry-run").stdout
    assert len(tables("list", "tabla").stdout.splitlines()) == 1

    result = tables("import", folder, "--prefix", "mx-", "--country", "mx")
    assert (result.exit_code, "Row 3" in result.stderr) == (1, True)
    assert "mx-mas-tabla-n-2020@1 stored" in result.stdout
    assert "1 of 2 files read" in result.stdout
    assert "mx-mas-tabla-n-2020" in tables("list", "--country", "mx").stdout

    (folder / "broken.txt").write_text(RATES)
    assert tables("import", folder).exception.code == "duplicate_name"


def test_export_import_and_show(tables, tmp_path):
    for suffix in ("xlsx", "csv", "json"):
        file = tmp_path / f"copy.{suffix}"
        assert tables("export", "sult@1", "--output", file).exit_code == 0
        assert "sult@1 unchanged" in tables("import", file, "--slug", "sult").stdout
    (tmp_path / "two.csv").write_text("age;men;women\n60;10;8\n61;1000;1000")
    assert (
        tables(
            "import", tmp_path / "two.csv", "--column", "women", "--unit", "per_mille", "--title", "a\x1b[2Jb"
        ).exit_code
        == 0
    )
    assert json.loads(tables("export", "two", "--format", "json").stdout)["qx"] == [0.008, 1]
    shown = tables("show", "two").stdout
    assert ("sex: female" in shown, "0.008" in shown, "\x1b" in shown) == (True, True, False)
