import io
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
import xlsxwriter

from lifequote.engine.errors import InputError
from lifequote.formats.sheets import FileLimits, read_book
from tests.table_files import ods_of, text_of, xlsx_of

LIMITS = FileLimits(bytes=10**6, unpacked_bytes=10**6, cells=10**4)
ROWS = [["Año", "Población", "tasa"], ["2020", "Núñez, José", "0,5"], ["2021", "São Paulo", "1.234,5"]]


def rows_of(file):
    return read_book(file.encode() if isinstance(file, str) else file, LIMITS).sheets[0].rows


def code_of(file, **limits):
    with pytest.raises(InputError) as refusal:
        read_book(file, replace(LIMITS, **limits))
    return refusal.value.code


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_any_encoding_and_separator(encoding, separator):
    assert rows_of(text_of(ROWS, separator).encode(encoding)) == ROWS


def test_rows_keep_the_lines_that_an_editor_shows():
    [sheet] = read_book(b'sep=;\r\n\r\na;"two\r\nlines"\r\n;\r\n1;2', LIMITS).sheets
    assert (sheet.rows, sheet.lines) == ([["a", "two\nlines"], ["1", "2"]], [3, 6])


def test_a_comma_is_a_separator_or_a_decimal_mark():
    assert rows_of("0,001\n0,002\n0,003") == [["0,001"], ["0,002"], ["0,003"]]
    assert rows_of("0,1000\n1,990\n2,980") == [["0", "1000"], ["1", "990"], ["2", "980"]]
    assert rows_of("0 0,001\n1 0,002") == [["0", "0,001"], ["1", "0,002"]]


def test_aligned_cells_stay_under_their_columns():
    text = """Age           Male qx  Female qx
98               0.40       0.30
99                          0.35
100 and over     1.00       1.00"""
    assert rows_of(text) == [
        ["Age", "Male qx", "Female qx"],
        ["98", "0.40", "0.30"],
        ["99", "", "0.35"],
        ["100 and over", "1.00", "1.00"],
    ]


def workbook_with(write):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        write(workbook.add_worksheet())
    return file.getvalue()


def test_an_error_cell_is_not_taken_for_an_empty_one():
    assert rows_of(workbook_with(lambda sheet: sheet.write_formula(0, 0, "=1/0", None, "#DIV/0!"))) == [["#DIV/0!"]]
    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
    assert rows_of(
        ods_of([f"<table:table-row>{error}<text:p>#REF!</text:p></table:table-cell></table:table-row>"])
    ) == [["#REF!"]]
    assert rows_of((Path(__file__).parent / "files" / "error-cell.xls").read_bytes())[2] == [99, 0.5, "#ERROR!"]


@pytest.mark.parametrize("corner", [(1_048_575, 16_383), (1_000_000, 90), (2000, 20)])
def test_one_far_away_cell_is_refused(corner):
    assert code_of(workbook_with(lambda sheet: (sheet.write(0, 0, 1), sheet.write(*corner, 1)))) == "file_too_large"


def test_a_repeated_cell_is_counted_as_often_as_it_repeats():
    cell = '<table:table-cell table:number-columns-repeated="90" office:value-type="float" office:value="1"/>'
    assert (
        code_of(ods_of([f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>']))
        == "file_too_large"
    )


def test_limits_of_size_and_cells():
    assert code_of(b"1;2\n" * 100, bytes=399) == "file_too_large"
    assert code_of(b"1;2\n" * 5001) == code_of(b"1 2\n" * 5001) == "file_too_large"
    assert len(rows_of(b"1;2\n" * 5000)) == 5000


@pytest.mark.parametrize(
    ("part", "code"),
    [(b" " * 2 * 10**6, "file_too_large"), (b'<!ENTITY a "b">', "unreadable_file")],
    ids=["large", "entities"],
)
def test_a_workbooks_parts_are_checked_before_they_are_parsed(part, code):
    file = io.BytesIO(xlsx_of({"A": [[1]]}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/extra.xml", part)
    assert code_of(file.getvalue()) == code


@pytest.mark.parametrize(
    "file", [b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0 cut short", b"%PDF-1.7\n", b'a,b\n1,"2\n3,4\n5,6']
)
def test_damaged_files(file):
    assert code_of(file) == "unreadable_file"
