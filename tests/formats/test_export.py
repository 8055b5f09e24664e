import io
import zipfile
from datetime import date
from decimal import Decimal

from lifequote.formats.export import Grid, to_csv, to_xlsx
from lifequote.formats.sheets import FileLimits, read_book

LIMITS = FileLimits(bytes=10**6, unpacked_bytes=10**6, cells=10**4)
FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "{=1}"]


def test_text_never_becomes_a_formula():
    grid = Grid("=name", FORMULAS, [FORMULAS])
    assert to_csv(grid).decode().splitlines() == ["'=1+1,'+1,'-1+1,'@SUM(A1),' =1,{=1}"] * 2
    workbook = to_xlsx([Grid("a", ["<r><t>b</t></r></is><f>1</f><is><r><t>b</t></r>"], [FORMULAS]), grid])
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        assert not any(b"<f" in archive.read(name) for name in archive.namelist() if "worksheets/" in name)


def test_values_keep_their_type_and_digits():
    row = [0.1 + 0.2, -1, None, float("nan"), Decimal("10.50"), date(2027, 1, 31), "año"]
    grid = Grid("a/b", list("abcdefg"), [row])
    assert to_csv(grid).decode("utf-8-sig").splitlines()[1] == "0.30000000000000004,-1,,,10.50,2027-01-31,año"
    first, second = read_book(to_xlsx([grid, grid]), LIMITS).sheets
    assert first.rows[1] == [0.1 + 0.2, -1, "", "", 10.5, date(2027, 1, 31), "año"]
    assert (first.name, second.name) == ("a b", "a b 2")


def test_nested_records_become_columns():
    grid = Grid.of_records("Schedule", [{"time": 0, "by_state": {"AA": 1}}, {"time": 1, "by_state": {"AD": 2}}])
    assert to_csv(grid) == b"time,by_state.AA,by_state.AD\r\n0,1,\r\n1,,2\r\n"
