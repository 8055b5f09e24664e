import io
from datetime import date, datetime

import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from lifequote.engine.errors import InputError
from lifequote.formats.records import delimited, text_stream
from lifequote.formats.records.fields import BIRTH_DATE_HEADERS, SEX_HEADERS, SEXES, Field, Hints
from lifequote.formats.records.reader import read_records

FIELDS = [
    Field("name", "text", ("nombre",)),
    Field("birth_date", "date", BIRTH_DATE_HEADERS),
    Field("sex", "choice", SEX_HEADERS, choices=SEXES),
    Field("amount", "number", ("suma asegurada",), minimum=0),
    Field("term", "whole", ("plazo",), required=False),
]
HEADER = "name,birth_date,sex,amount,term\n"
CLEAN = HEADER + "José,1990-05-17,male,1250000.5,20\nAna,1985-01-02,female,900,\n"
RECORDS = [("José", date(1990, 5, 17), "male", 1250000.5, 20), ("Ana", date(1985, 1, 2), "female", 900.0, None)]
GOOD = "Ana,1985-01-02,female,900,5\n"


def read(file, fields=FIELDS, **hints):
    records = read_records(file.encode() if isinstance(file, str) else file, fields, Hints(**hints))
    chunks = list(records)
    bad = {row.line: row.reason for chunk in chunks for row in chunk.bad}
    return pl.concat(chunk.rows for chunk in chunks), bad, records.reading


def column(kind, cells, **hints):
    rows, bad, _ = read("id;value\n" + "".join(f"7;{cell}\n" for cell in cells), [Field("value", kind)], **hints)
    return rows["value"].to_list(), list(bad)


def refused(reading, *arguments, **hints):
    with pytest.raises(InputError) as caught:
        reading(*arguments, **hints)
    return caught.value


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    return file.getvalue()


def parquet(**columns):
    file = io.BytesIO()
    pl.DataFrame(columns).write_parquet(file)
    return file.getvalue()


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 300)
    monkeypatch.setattr(delimited, "HEAD_BYTES", 300)
    monkeypatch.setattr(delimited, "SHORT_STRETCH", 80)


SPANISH = (
    "Cartera al cierre, 2026\n\nNOMBRE;Fecha de Nacimiento;Género;Suma asegurada (MXN);Plazo\n"
    "José;17/05/1990;H;$1.250.000,50;20\n;;;;\nAna;02/01/1985;M;900 MXN;N/A\nTotal;;;1.250.900,50;\nFuente: interna\n"
)
SAVED = {
    "clean": CLEAN.encode(),
    "no last line end": CLEAN.strip().encode(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850")},
    **{repr(end): CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n", "\n\n")},
    **{repr(mark): CLEAN.replace(",", mark).encode() for mark in ("\t", "|", ";", " , ", "   ")},
    "declared separator": ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
    "quoted": "\n".join('"' + line.replace(",", '", "') + '"' for line in CLEAN.splitlines()).encode(),
    "trailing separators": (HEADER + CLEAN.removeprefix(HEADER).replace("\n", ",\n")).encode(),
    "header again": CLEAN.replace("Ana", "\ufeff" + HEADER.upper() + "Ana").encode(),
    "padded with NUL": CLEAN.replace("José", "José\0\0").encode(),
    "ruled": CLEAN.replace("Ana", "-,-,-,-,-\nAna").encode(),
    "spanish": SPANISH.encode("cp1252"),
    "xlsx": workbook(
        Notes=[["Read me"]],
        Data=[
            ["Policies"],
            ["Name", "DOB", "Gender", "Amount", "Term"],
            ["José", datetime(1990, 5, 17, 8), "M", 1250000.5, 20],
            ["Ana", 31049, "F", "900,00"],
        ],
    ),
    "parquet": parquet(
        Name=["José", "Ana"],
        birthDate=[datetime(1990, 5, 17), datetime(1985, 1, 2)],
        sex=pl.Series(["M", "F"], dtype=pl.Categorical),
        amount=[1250000.5, 900],
        term=[20.0, float("nan")],
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_gives_the_same_records_however_it_was_saved(name, tmp_path):
    (path := tmp_path / "any[1].name").write_bytes(SAVED[name])
    for file in (SAVED[name], path):
        rows, bad, _ = read(file)
        assert (rows.drop("line").rows(), bad) == (RECORDS, {})


def test_the_reading_says_what_was_inferred_and_skipped():
    rows, _, reading = read(SAVED["spanish"], FIELDS[:4])
    assert rows["line"].to_list() == [4, 6]
    assert (reading.encoding, reading.separator, reading.header_line) == ("cp1252", ";", 3)
    assert (reading.decimal, reading.date_order, reading.unused_columns) == (",", "day_first", ["Plazo"])
    assert [(row.line, row.reason) for row in reading.skipped.first] == [(7, "A total."), (8, "A note.")]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Luis,1990-02-30,male,1,1", "birth_date must be a date from 1850 to 2300, not '1990-02-30'."),
        ("Luis,1990,male,1,1", "birth_date must be a date"),
        ("Luis,1990-02-03,x,1,1", "sex must be one of 'male', 'female', not 'x'."),
        ("Luis,1990-02-03,male,,1", "amount is empty."),
        ("Luis,1990-02-03,male,-5,2.5", "amount must be at least 0, not -5. term must be a whole number, not 2.5."),
        ("Luis,1990-02-03,male,inf,1", "amount must be a number, not 'inf'."),
        ("Luis,1990-02-03,male,1,#N/A", "term must be a number, not '#N/A'."),
        ("Luis,1990-02-03,male,1,250,10", "The row has 6 cells and the header 5."),
        ("Luis,1990-02-03,male,1,250,", "The row has 6 cells and the header 5."),
        ('"Luis,1990-02-03,male,1,1', "a quote that is not closed"),
        ("Luis", "birth_date is empty."),
        ("Total Play SA,1990-02-31,male,1,1", "birth_date must be a date"),
    ],
)
def test_a_bad_row_has_its_line_and_reason_and_spoils_no_other(row, reason):
    rows, bad, _ = read(HEADER + GOOD * 3 + row + "\n" + GOOD + '"Gil, Eva",1985-01-02,female,900,5\n')
    assert rows["line"].to_list() == [2, 3, 4, 6, 7]
    assert list(bad) == [5]
    assert reason in bad[5]


ROWS = {
    GOOD: "record",
    '"Ana\nMaría",1985-01-02,female,900,5\n': "record",
    "Ana 5'2\",1985-01-02,female,900,5\n": "record",
    "Ana,never,female,900,5\n": "bad",
    "Ana,1985-01-02,female,900,5,6\n": "bad",
    HEADER: "skipped",
    "\n": "empty",
    " , ,,,\n": "empty",
}


@given(st.lists(st.sampled_from(list(ROWS)), max_size=40), st.sampled_from(["\n", "\r\n", "\r"]))
def test_every_line_is_accounted_for_wherever_the_pieces_end(rows, line_end):
    lines, line = {kind: [] for kind in ROWS.values()}, 2
    for row in [GOOD, *rows]:
        lines[ROWS[row]].append(line)
        line += row.count("\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_stream, "PIECE_BYTES", 300)
        patch.setattr(delimited, "SHORT_STRETCH", 80)
        records, bad, reading = read((HEADER + GOOD + "".join(rows)).replace("\n", line_end))
    assert records["line"].to_list() == lines["record"]
    assert list(bad) == lines["bad"]
    assert [row.line for row in reading.skipped.first] == lines["skipped"]


@pytest.mark.parametrize(
    "cell",
    [
        *("1990-05-17", "1990/5/17", "19900517", "17051990", "17.05.1990", "5/17/1990", "33010", "33010.75"),
        *("1990-05-17T23:30:00-06:00", "17/05/1990 12:00:00 a. m.", "17-May-1990", "May 17th, 1990", "17MAY1990"),
        *("jueves, 17 de mayo de 1990", "17 de Maio de 1990", "Thu, 17 May 1990", "1990-may.-17", " 1990-05-17 "),
    ],
)
def test_date_spellings(cell):
    assert column("date", [cell]) == ([date(1990, 5, 17)], [])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((cell, 1234567.5) for cell in ("1,234,567.50", "1.234.567,5", "1 234 567,5", "1'234'567.5", "1.2345675e6")),
        *((cell, 1234.5) for cell in ("$ 1,234.50", "1.234,50 €", "R$ 1.234,50", "usd 1234.5", "$1,234.50 M.N.")),
        *(("(1,234.50)", -1234.5), ("-$12.5", -12.5), ("3,5%", 0.035), ("0,123", 0.123), ("1 234", 1234)),
    ],
)
def test_number_spellings(cell, value):
    assert column("number", [cell]) == ([value], [])


def test_misplaced_separators_are_no_number():
    assert column("number", ["1.5", "12,34,5", "1.2.3", "1 2", "5 USD 5"]) == ([1.5], [3, 4, 5, 6])


@pytest.mark.usefixtures("small_pieces")
class TestDecisionsHoldForTheWholeFile:
    def test_the_last_row_settles_the_first(self):
        assert column("number", ["1.234"] * 200 + ["0,5"])[0] == [1234] * 200 + [0.5]
        assert column("number", ["1.234"] * 200 + ["0.5"])[0] == [1.234] * 200 + [0.5]
        assert column("date", ["01/02/2024"] * 200 + ["01/13/2024"])[0][0] == date(2024, 1, 2)
        assert column("date", ["01/02/2024"] * 200 + ["13/01/2024"])[0][0] == date(2024, 2, 1)

    def test_what_nothing_settles_needs_a_hint(self):
        error = refused(column, "number", ["5"] * 200 + ["1.234"])
        assert (error.code, error.pointer) == ("ambiguous_number", "/decimal")
        assert "'1.234' in line 202" in error.detail
        assert column("number", ["1.234"], decimal=",")[0] == [1234]
        assert refused(column, "date", ["01/01/2024"] * 200 + ["01/02/2024"]).pointer == "/date_order"
        assert column("date", ["01/02/2024"], date_order="month_first")[0] == [date(2024, 1, 2)]

    def test_a_late_contradiction_refuses_the_file_unless_a_hint_makes_it_a_bad_row(self):
        numbers, dates = ["0.5"] * 200 + ["0,5"], ["13/01/2024"] * 200 + ["01/13/2024"]
        assert "mixes decimal marks" in refused(column, "number", numbers).detail
        assert "mixes day-first" in refused(column, "date", dates).detail
        assert column("number", numbers, decimal=".")[1] == column("date", dates, date_order="day_first")[1] == [202]

    def test_a_late_accent_settles_the_encoding(self):
        rows, _, reading = read((HEADER + GOOD * 50 + GOOD.replace("Ana", "Íñigo Peña")).encode("cp1252"))
        assert (rows["name"][-1], reading.encoding) == ("Íñigo Peña", "cp1252")

    @pytest.mark.parametrize(("other", "m_is"), [("F", "male"), ("H", "female")])
    def test_m_is_settled_by_the_other_initial(self, other, m_is):
        only_m = HEADER.replace("sex", "sexo") + GOOD.replace("female", "M") * 50
        assert read(only_m + GOOD.replace("female", other))[0]["sex"][0] == m_is
        assert read(only_m.replace("sexo", "sex"))[0]["sex"][0] == "male"
        assert refused(read, only_m).code == "ambiguous_choice"
        assert read(only_m, choices={"m": m_is})[0]["sex"][0] == m_is

    def test_progress_rises_to_one_and_rows_can_be_limited(self):
        file = (HEADER + GOOD * 50).encode()
        shares = [chunk.done for chunk in read_records(file, FIELDS, max_rows=50)]
        assert (len(shares) > 3, shares, shares[-1]) == (True, sorted(shares), 1)
        assert refused(list, read_records(file, FIELDS, max_rows=49)).code == "file_too_large"


def test_an_upload_of_parquet_is_tried_in_another_process_first():
    one_text_in_every_row = parquet(name=pl.repeat("x" * 3000, 100_000, eager=True))
    assert refused(read, one_text_in_every_row).code == "file_too_large"


def test_a_hint_may_give_one_choices_name_to_another():
    assert read(CLEAN, choices={"male": "female"})[0]["sex"].to_list() == ["female", "female"]


def test_a_spelling_may_first_appear_far_down():
    rows, bad, _ = read(HEADER + GOOD * 600 + GOOD.replace("female", "HOMBRE") + GOOD.replace("female", "?"))
    assert (rows["sex"][-2:].to_list(), list(bad)) == (["female", "male"], [603])


def test_far_too_many_rows_are_refused_before_any_is_read():
    assert refused(read_records, (HEADER + GOOD * 200).encode(), FIELDS, max_rows=50).code == "file_too_large"
    assert len(list(read_records((HEADER + GOOD + ",,,,\n" * 200).encode(), FIELDS, max_rows=50))) == 1


def test_a_year_of_two_digits_needs_its_century():
    assert refused(column, "date", ["17-May-90"]).pointer == "/latest_year"
    assert refused(column, "date", ["17/05/90"], latest_year=2030).pointer == "/date_order"
    days, _ = column("date", ["17/05/31", "17-may-30"], latest_year=2030, date_order="day_first")
    assert days == [date(1931, 5, 17), date(2030, 5, 17)]


def test_a_single_column_may_have_commas_no_header_and_a_total():
    amounts = [Field("amount", "number")]
    assert read("amount\n1,234.50\n12\n", amounts)[0]["amount"].to_list() == [1234.5, 12]
    assert read("10,5\n12\n", amounts)[0].rows() == [(1, 10.5), (2, 12)]
    assert read("claim,amount\na,1\nb,2\nTOTAL,3\n", amounts)[0]["amount"].to_list() == [1, 2]


def test_a_caller_rejects_rows_by_its_own_rules():
    (chunk,) = read_records(CLEAN.encode(), FIELDS)
    chunk = chunk.rejecting(pl.col("term") > 10, "Too long.")
    assert (chunk.rows["name"].to_list(), [(row.line, row.reason) for row in chunk.bad]) == (
        ["Ana"],
        [(2, "Too long.")],
    )


def test_hints_name_a_column_and_a_sheet():
    assert read(CLEAN.replace("amount", "SA"), columns={"amount": "sa"})[0].drop("line").rows() == RECORDS
    two = workbook(A=[["amount"], [1.234]], B=[["amount"], [2.345]])
    assert refused(read, two, [Field("amount", "number")]).code == "ambiguous_sheet"
    assert read(two, [Field("amount", "number")], sheet="b")[0].rows() == [(2, 2.345)]


@pytest.mark.parametrize(
    ("file", "hints", "code"),
    [
        (b"", {}, "empty_file"),
        (HEADER, {}, "empty_file"),
        (CLEAN.replace("amount", "amount (thousands)"), {}, "missing_column"),
        (CLEAN, {"columns": {"term": "years"}}, "missing_column"),
        (CLEAN.replace("term", "AMOUNT"), {}, "ambiguous_column"),
        (CLEAN + "name,birth_date,sex,term,amount\n", {}, "ambiguous_column"),
        (CLEAN, {"columns": {"salary": "amount"}}, "unknown_choice"),
        (CLEAN, {"encoding": "zlib"}, "unknown_choice"),
        (CLEAN, {"sheet": "1"}, "option_not_applicable"),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "unreadable_file"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), {}, "unreadable_file"),
        (SAVED["parquet"][:-20], {}, "unreadable_file"),
        (SAVED["xlsx"][:-200], {}, "unreadable_file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(file, hints, code):
    assert refused(read, file, **hints).code == code


CLAIMS = [Field("id", "text", required=False), Field("amount", "number")]
TWELVE = [101.25 * number for number in range(1, 13)]  # their sum is 7,897.5


@pytest.mark.parametrize(
    ("file", "amounts", "warned"),
    [
        ("id,amount\na,10.5\nb,20\n,30.5\nFuente: interna\n", [10.5, 20], True),
        ("id,amount\na,10\nb,20\nTotal de siniestros,30\n", [10, 20], False),
        ("date,id,amount\nmay,a,10\njune,b,20\n,Suma,30\n", [10, 20], False),
        ("amount\n" + "".join(f"{amount}\n" for amount in [*TWELVE, 7897.5]), TWELVE, True),
        ("amount\n" + "100\n" * 12 + "1200\n", [100] * 12 + [1200], True),
        ("id,amount,note\n" + "a,100,x\n" * 12 + "b,1200,\n", [100] * 12 + [1200], False),
        ("id,amount,paid\na,10,1\nb,20,2\n,30,3\n", [10, 20], True),
        ("amount\n10\n20\n30\n", [10, 20, 30], True),
        ("id,amount\na,10\nb,20\nc,30\n", [10, 20, 30], False),
        ("id,amount\na,10\nb,20\n,31\n", [10, 20, 31], False),
    ],
)
@pytest.mark.parametrize("container", ["text", "workbook"])
def test_a_last_row_that_sums_the_others_is_a_total_only_with_more_to_show_for_it(file, amounts, warned, container):
    if container == "workbook":
        file = workbook(Claims=[line.split(",") for line in file.splitlines()])
    rows, bad, reading = read(file, CLAIMS)
    assert (rows["amount"].to_list(), bad) == (amounts, {})
    assert [warning.code for warning in reading.warnings] == ["unlabelled_total"] * warned


def test_a_total_is_found_under_many_blocks(monkeypatch):
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 64)
    rows, _, reading = read("id,amount\n" + "".join(f"c{n},{n}\n" for n in range(1, 101)) + ",5050\n", CLAIMS)
    assert (rows["amount"].sum(), reading.skipped.count) == (5050, 1)


@pytest.mark.parametrize(("name", "encoding"), [("Ж-1", "cp1251"), ("保1", "gbk"), ("Ж-1", "koi8-r")])
@pytest.mark.parametrize("separator", [",", "    "])
def test_an_assumed_code_page_is_reported_and_the_hint_corrects_it(name, encoding, separator):
    file = f"id,amount\n{name},5\nB-2,7\n".replace(",", separator).encode(encoding)
    reading = read(file, CLAIMS)[2]
    [warning] = reading.warnings
    assert warning.code == "encoding_assumed"
    assert reading.encoding in warning.detail
    rows, _, reading = read(file, CLAIMS, encoding=encoding)
    assert (rows["id"][0], reading.warnings) == (name, [])
