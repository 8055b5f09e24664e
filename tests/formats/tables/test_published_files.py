"""Files as their publishers saved them. They are not ours to commit, so these tests skip without them."""

import json
import os
from pathlib import Path

import pytest

from lifequote.engine.errors import InputError
from lifequote.forms.table_hints import TableUpload
from lifequote.workflows.table_import import preview_table

FOLDER = Path(os.environ.get("LIFEQUOTE_TEST_TABLE_FILES", Path(__file__).parents[4] / "shared" / "table-files"))

pytestmark = pytest.mark.skipif(
    not FOLDER.is_dir(), reason="the publishers' table files are absent: LIFEQUOTE_TEST_TABLE_FILES names their folder"
)

# The hints for each of a file's expected readings. Every other file needs none.
HINTS = {
    "hmd_usa_bltper_5x1.txt": [{"year": 2010, "expand": True}],
    "ssa_period_male_female.csv": [{"column": "male"}, {"column": "Female Death Probability"}],
    "cmi_92series.xls": [{"sheet": "AM92"}, {"sheet": "am92"}],
    "mx_emssa09_hombres_mujeres.csv": [{"column": "qx_hombres"}, {"column": "mujeres"}],
    "mx_michoacan_2019_abridged.csv": [{"expand": True}],
    "es_hombres_mujeres_sheets.xlsx": [{"sheet": "Hombres"}, {"sheet": "2"}],
    "es_pasem2020_no_age_column.csv": [{"column": "PASEM2020_General_M_2ord"}, {"column": "1"}],
    "es_permf2000c_semicolon.csv": [{"column": "qx_m"}, {"column": "QX_F"}],
    "it_2000_lx_only.xlsx": [{"column": "SIM2000"}, {"column": "C"}],
    "soa_mp2018_rates.xlsx": [{"sheet": "Male"}],
}
FILES = json.loads((FOLDER / "expected.json").read_bytes())["files"] if FOLDER.is_dir() else []
READINGS = [
    pytest.param(file["file"], HINTS.get(file["file"], [{}, {}])[index], read, id=f"{file['file']}-{index}")
    for file in FILES
    for index, read in enumerate(file["reads"])
]


def preview(name, hints):
    return preview_table((FOLDER / name).read_bytes(), TableUpload(**hints))


def value_at(table, spot, abridged):
    if "issue_age" in spot:
        return table.select.qx[spot["issue_age"] - table.select.first_age][spot["duration"] - 1]
    row = spot["age"] - table.first_age
    if "rate" in spot:
        return table.rates[row][spot["year"] - table.first_year] if "year" in spot else table.rates[row]
    survival = 1
    for qx in table.qx[row : row + ({0: 1, 1: 4}.get(spot["age"], 5) if abridged else 1)]:
        survival *= 1 - qx
    return 1 - survival


@pytest.mark.parametrize(("name", "hints", "expected"), READINGS)
def test_a_published_file_gives_its_expected_values(name, hints, expected):
    table = preview(name, hints)
    if "issue_age" in expected["spots"][0]:
        assert [table.select.first_age, table.select.first_age + len(table.select.qx) - 1] == expected["ages"]
        assert sum(rate is not None for row in table.select.qx for rate in row) == expected["count"]
    else:
        assert [table.first_age, table.last_age] == expected["ages"]
    for spot in expected["spots"]:
        wanted = spot.get("qx", spot.get("rate"))
        assert value_at(table, spot, expected.get("abridged")) == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "hints", "left_out"),
    [(name, hints[0], hint) for name, hints in HINTS.items() for hint in hints[0]],
)
def test_without_a_needed_hint_the_refusal_names_it(name, hints, left_out):
    with pytest.raises(InputError) as refusal:
        preview(name, {hint: value for hint, value in hints.items() if hint != left_out})
    assert refusal.value.pointer == f"/{left_out}"
    assert left_out in refusal.value.detail


@pytest.mark.parametrize(("name", "hints"), [("xtbml_t2360_am92.xml", {}), ("cmi_92series.xls", {"sheet": "AM92"})])
def test_the_am92_annuity_due_at_select_age_50(name, hints):
    """17.454 at 4%, in the Formulae and Tables of the Institute and Faculty of Actuaries. By issue age it is 17.459."""
    table = preview(name, hints)
    annuity = 0
    for qx in reversed(table.select.qx[50 - table.select.first_age] + table.qx[52 - table.first_age :]):
        annuity = 1 + (1 - qx) * annuity / 1.04
    assert round(annuity, 3) == 17.454
