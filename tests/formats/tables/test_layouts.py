"""Small files in the layouts that publishers and actuaries use. The rates follow Makeham's law, closed at 100."""

import json
import math
from itertools import pairwise

import pytest

from tests.table_files import AGES, LX, QX, read, refused, text_of, warnings_of, xlsx_of

FEMALE = [round(rate * 0.7, 7) for rate in QX[:-1]] + [1.0]


def plain(header="age,qx", **changes):
    """With the row of `at40` replaced by other text, or dropped by None."""
    lines = [changes.get(f"at{age}", f"{age},{rate}") for age, rate in enumerate(QX)]
    return "\n".join(line for line in [header, *lines] if line is not None)


def columns(header, *values, separator=","):
    return text_of([header.split("|"), *zip(*values, strict=True)], separator)


def times(factor, rates=QX):
    return [round(rate * factor, 9) for rate in rates]


@pytest.mark.parametrize(
    "header",
    [
        "x,q(x)",
        "Edad,Probabilidad de muerte",
        "IDADE,Taxa de mortalidade",
        "Age (years),1qx",
        "AGE,QX",
        "a,Tabla MX 2000",
        None,
    ],
)
def test_headers_in_any_language_or_none(header):
    assert read(plain(header)).qx == QX


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("1000qx", 1000),
        ("qx (‰)", 1000),
        ("Deaths per 1,000", 1000),
        ("qx %", 100),
        ("qx", 1000),
        ("qx", 100),
        ("10000qx", 1e4),
        ("qx por 100.000", 1e5),
    ],
)
def test_every_unit_gives_the_same_hash(header, factor):
    assert read(columns(f"age|{header}", AGES, times(factor))).sha256 == read(plain()).sha256


def test_a_spreadsheets_noise_and_signs_leave_the_hash_alone():
    noisy = xlsx_of({"T": [["age", "qx per mille"], *((age, rate * 1000) for age, rate in enumerate(QX))]})
    signed = columns("age|qx (%)", AGES, [f"{rate:.5f}%" for rate in times(100)])
    shown_as_per_cent = xlsx_of({"T": [["age", "qx (%)"], *enumerate(QX)]})
    assert {read(file).sha256 for file in (noisy, signed, shown_as_per_cent)} == {read(plain()).sha256}


def test_a_unit_that_nothing_settles_is_asked_for():
    file = columns("age|qx", range(40, 60), times(300, QX[40:60]))
    assert refused(file).pointer == "/unit"
    assert read(file, unit="per mille").qx == pytest.approx(times(0.3, QX[40:60]))
    assert refused(plain("age,qx per 1000")).pointer == "/unit"


def test_doubt_about_a_column_is_not_passed_over():
    assert refused(columns("edad|qx|Mujeres", AGES, QX, FEMALE)).pointer == "/column"
    assert refused("Central death rates\n\n" + plain("age,Mexico")).pointer == "/quantity"
    assert "#REF!" in refused(columns("age|qx", AGES, ["#REF!"] * 101)).detail


def test_survival_survivors_and_central_rates():
    assert read("x,lx,dx\n98,40,20\n99,20,15\n100,5,5").qx == [0.5, 0.75, 1]
    assert read(columns("age|px", AGES, [round(1 - rate, 7) for rate in QX])).qx == QX
    assert read(columns("age|lx", range(102), LX)).qx == pytest.approx(QX)
    assert read(columns("age|unnamed", range(102), LX)).qx == pytest.approx(QX)
    assert read(columns("age|mx", AGES, [rate / (1 - rate / 2) for rate in QX])).qx == pytest.approx(QX)


@pytest.mark.parametrize("mark", [",", "."])
def test_survivors_with_thousands_separators(mark):
    table = read(f"edad;lx\n0;100{mark}000\n1;50{mark}000\n2;1{mark}000\n3;250\n4;0")
    assert table.qx == [0.5, 0.98, 0.75, 1]


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({"at40": None}, "missing_age", "Age 40"),
        ({"at99": None}, "missing_age", "Age 99"),
        ({"at40": "39,0.002"}, "repeated_age", "Row 42"),
        ({"at40": "40,"}, "missing_rate", "Row 42"),
        ({"at40": "40,#REF!"}, "invalid_cell", "Row 42"),
        ({"at100": "100,#DIV/0!"}, "invalid_cell", "Row 102"),
        ({"at0": "0,oops"}, "invalid_cell", "Row 2"),
        ({"at0": "#REF!,0.01"}, "invalid_cell", "Row 2"),
        ({"at0": ",0.01"}, "invalid_cell", "Row 2"),
        ({"at100": "1OO,1"}, "invalid_cell", "Row 102"),
        ({"at40": "40.5,0.002"}, "invalid_cell", "Row 42"),
        ({"at40": "40,0,0017"}, "invalid_cell", "Row 42"),
        ({"at40": '40,"0,0017"'}, "ambiguous_number", "row 42"),
        ({"at40": "40,0.17%"}, "ambiguous_number", "Row 2"),
        ({"at40": "40,1.5"}, "rate_out_of_range", "Row 42"),
        ({"at100": "100,1000"}, "rate_out_of_range", "Row 102"),
        ({"at40": "40,-0.001"}, "rate_out_of_range", "Row 42"),
    ],
)
def test_a_fault_is_refused_by_its_row(change, code, words):
    error = refused(plain(**change))
    assert (error.code, words in error.detail) == (code, True), error.detail


@pytest.mark.parametrize("rates", [(0.1, 1.5, 1), (0.01, 0.02, 1.2), (1.2, 0.3, 0.4)])
def test_a_slip_in_a_short_table_is_not_taken_for_a_unit(rates):
    assert refused(columns("age|qx", range(3), rates)).code == "rate_out_of_range"


def test_what_numpy_saves():
    assert read("\n".join(f"{age:.18e} {rate:.18e}" for age, rate in enumerate(QX))).qx == QX


def test_short_tables():
    assert read("age,qx\n60,0.5").qx == [0.5]
    assert read("60,0.1\n61,1").first_age == 60
    assert read("age,qx\n97,1\n98,1").qx == [1, 1]


def test_qx_is_checked_against_lx():
    mistyped = [*QX[:70], QX[70] * 1.1, *QX[71:]]
    rounded = [round(lives) for lives in LX[:-1]]
    assert "agree" in read(columns("age|qx|lx", AGES, QX, rounded)).inferred.notes[0]
    file = columns("age|qx|lx", AGES, mistyped, rounded)
    assert (refused(file).code, refused(file).detail[:6]) == ("columns_disagree", "Row 72")
    assert warnings_of(file, column="qx") == ["columns_disagree"]
    assert read(file, column="lx").qx[70] == pytest.approx(QX[70], rel=1e-3)
    assert refused(columns("age|qx|lx", AGES, QX, LX[1:])).code == "columns_disagree"


def test_unlabelled_columns_are_told_apart():
    deaths = [lives * rate for lives, rate in zip(LX, QX, strict=False)]
    assert read(text_of(zip(AGES, LX[:-1], deaths, [1 - rate for rate in QX], QX, strict=True))).qx == QX


@pytest.mark.parametrize("rates", [times(0.01)[:-1], [*QX[:50], QX[50] * 10, *QX[51:]], QX[-2::-1], [0.0] * 101])
def test_an_implausible_shape_is_warned_of(rates):
    assert "implausible_rates" in warnings_of(columns("age|qx", range(len(rates)), rates))
    assert warnings_of(plain()) == []


TWO_SEXES = {
    "side by side": columns("Edad|qx hombres|qx mujeres", AGES, QX, FEMALE),
    "each with its ages": columns("Age|Male|  |Age|Female", AGES, QX, [""] * 101, AGES, FEMALE),
    "merged headers": ",Males,,Females,\n" + columns("Age|qx|ex|qx|ex", AGES, QX, [9.5] * 101, FEMALE, [9.5] * 101),
    "headed over the ages": "Males,,,Females,\n" + columns("x|qx| |x|qx", AGES, QX, [""] * 101, AGES, FEMALE),
    "single spaces": "# Age Male qx Female qx\n-----\n" + text_of(zip(AGES, QX, FEMALE, strict=True), " "),
    "one under the other": f"Homens\n{plain()}\n\nMulheres\n{columns('age|qx', AGES, FEMALE)}",
    "long": columns("sex|age|qx", ["male"] * 101 + ["female"] * 101, [*AGES, *AGES], QX + FEMALE),
    "long, by age": text_of(
        [["age", "sex", "qx"], *(row for age in AGES for row in [[age, "male", QX[age]], [age, "female", FEMALE[age]]])]
    ),
    "ages across": text_of([["age", *AGES], ["male", *QX], ["female", *FEMALE]]),
}


@pytest.mark.parametrize("layout", TWO_SEXES)
def test_two_sexes_need_a_choice(layout):
    file = TWO_SEXES[layout]
    assert (refused(file).code, refused(file).pointer) == ("ambiguous_file", "/column")
    assert read(file, column="male").qx == QX
    female = read(file, column="FEMALE")
    assert (female.qx, female.sex) == (FEMALE, "female")


@pytest.mark.parametrize("hint", ["Población Femenina", "poblacion femenina", "femenina", "3", "c"])
def test_a_column_by_header_or_position(hint):
    assert read(columns("edad|qx varones|Población Femenina", AGES, QX, FEMALE), column=hint).qx == FEMALE


def test_years_need_a_choice():
    long = columns("Year|Age|qx", [2019] * 101 + [2020] * 101, [*AGES, *AGES], QX + FEMALE)
    for file in (long, columns("Age|2019|2020", AGES, QX, FEMALE)):
        assert refused(file).pointer == "/year"
        assert read(file, year=2020).qx == read(file, column="2020").qx == FEMALE
        assert refused(file, year=2021).code == "unknown_choice"


def test_sheets_need_a_choice_but_notes_do_not():
    sheets = {"Notes": [[1, "First note"], [2, "Second"]], "Hombres": list(enumerate(QX))}
    assert read(xlsx_of(sheets)).qx == QX
    file = xlsx_of(sheets | {"Mujeres": list(enumerate(FEMALE))})
    assert "'Hombres', 'Mujeres'" in refused(file).detail
    assert read(file, sheet="mujeres").qx == FEMALE


def test_a_table_folded_to_fit_a_page():
    rows = [[age, QX[age], age + 51, QX[age + 51]] if age < 50 else [age, QX[age]] for age in range(51)]
    assert read(text_of([["Edad", "qx", "Edad", "qx"], *rows])).qx == QX


def test_a_row_counter_is_not_the_age():
    assert read(columns("|age|qx", range(1, 82), AGES[20:], QX[20:])).first_age == 20
    file = text_of(zip(range(1, 82), AGES[20:], QX[20:], strict=True))
    assert refused(file).pointer == "/age_column"
    assert read(file, age_column="2").first_age == 20


def test_a_file_without_ages():
    adults = text_of([["qx"], *([rate] for rate in QX[20:])])
    assert refused(adults).pointer == "/first_age"
    assert read(adults, first_age=20).last_age == 100
    assert warnings_of(text_of([rate] for rate in QX)) == ["ages_assumed"]
    assert refused(adults.replace(f"{QX[40]}\n", "\n"), first_age=20).code == "missing_rate"


@pytest.mark.parametrize("hint", [{"sheet": "x"}, {"year": 2000}, {"first_age": 3}, {"select_ages": "issue"}])
def test_a_hint_that_settles_nothing_is_refused(hint):
    assert refused(plain(), **hint).code == "option_not_applicable"


def test_padding_after_the_last_age_is_dropped():
    assert read(plain() + "\n101,0\n102,0\n103,").qx == QX


EDGES = [0, 1, *range(5, 91, 5)]
GROUP_QX = [1 - LX[end] / LX[start] for start, end in pairwise(EDGES)] + [1]


@pytest.mark.parametrize("ages", [EDGES, ["<1", "1-4", *(f"{age} a {age + 4}" for age in EDGES[2:-1]), "90 y más"]])
def test_an_abridged_table_is_expanded_only_on_request(ages):
    file = columns("age|nqx", ages, GROUP_QX)
    assert refused(file).code == "abridged_table"
    table = read(file, expand=True)
    assert [math.prod(1 - rate for rate in table.qx[:age]) for age in EDGES] == pytest.approx(
        [LX[age] / LX[0] for age in EDGES]
    )
    assert table.qx[10:85] == pytest.approx(QX[10:85], rel=0.05)
    assert {"table_expanded", "open_age_group"} <= set(warnings_of(file, expand=True))
    assert refused(columns("age|nqx", ages[:9] + ages[10:], GROUP_QX[1:]), expand=True).code == "missing_age"


def select_rate(issue_age, elapsed):
    return round(QX[issue_age + elapsed] * (0.7, 0.85)[elapsed], 9)


BY_ISSUE = [[age, select_rate(age, 0), select_rate(age, 1), QX[age + 2]] for age in range(20, 99)]
BY_ATTAINED = [[age, select_rate(age, 0), select_rate(age - 1, 1), QX[age]] for age in range(20, 100)] + [
    [100, "", "", 1]
]
SELECT = {
    "notation": [["[x]", "q[x]", "q[x]+1", "qx+2"], *BY_ISSUE],
    "issue age": [["Issue age", 1, 2, "Ultimate"], *BY_ISSUE],
    "with attained ages": [
        ["Edad de emisión", "Año 1", "Año 2", "Última", "Edad alcanzada"],
        *([*row, row[0] + 2] for row in BY_ISSUE),
    ],
    "two header rows": [["", "Duration"], ["Issue age", 1, 2, "Ult."], *BY_ISSUE],
    "ultimate below": [
        ["Issue age", 1, 2],
        *(row[:3] for row in BY_ISSUE),
        [],
        ["Age", "Ultimate"],
        *list(enumerate(QX))[22:],
    ],
    "attained notation": [["x", "q[x]", "q[x-1]+1", "qx"], *BY_ATTAINED],
    "attained by title": [["Values of q[x-t]+t"], ["Age x", "Duration 0", "Duration 1", "Durations 2+"], *BY_ATTAINED],
    "long": [
        ["issue_age", "duration", "qx"],
        *(
            [row[0], duration, rate]
            for row in BY_ISSUE
            for duration, rate in zip([1, 2, "ultimate"], row[1:], strict=True)
        ),
    ],
}


@pytest.mark.parametrize("layout", SELECT)
def test_select_layouts(layout):
    table = read(text_of(SELECT[layout]))
    assert table.select.qx[50 - table.select.first_age] == [select_rate(50, 0), select_rate(50, 1)]
    assert table.qx == QX[table.first_age :]
    assert read(text_of(SELECT[layout]), kind="aggregate").qx == table.qx


def test_select_rows_that_could_be_either_age():
    file = text_of([["age", 1, 2, "ultimate"], *BY_ISSUE])
    assert refused(file).pointer == "/select_ages"
    assert read(file, select_ages="issue").first_age == 22
    assert refused(text_of([["issue age", 1, 2], *(row[:3] for row in BY_ISSUE)])).code == "unsupported_table"


def test_improvement_scales():
    rates = [round(0.015 - age / 8000, 6) for age in AGES]
    assert read(columns("edad|factor de mejora", AGES, rates)).rates == rates
    assert refused(columns("age|rate", AGES, rates)).pointer == "/kind"
    assert read(columns("age|rate", AGES, times(100, rates)), kind="improvement", unit="percent").rates == rates
    by_year = read(columns("|2020|2021|2022+", ["≤ 0", *AGES[1:]], rates, times(-1, rates), rates))
    assert (by_year.first_year, by_year.rates[0]) == (2020, [0.015, -0.015, 0.015])
    assert refused(columns("age|2020|2022", AGES, rates, times(-1, rates))).code == "missing_rate"


def test_decrements():
    expected = {"Muerte": [0.01, 0.02], "Invalidez": [0.1, 0.2]}
    assert read("edad,Muerte,Invalidez\n30,0.01,0.1\n31,0.02,0.2").rates == expected
    assert read("edad,lx,Muerte,Invalidez\n30,10000,100,1000\n31,8900,178,1780").rates == expected
    file = "age,a,b,c\n30,0.01,0.1,0.3\n31,0.02,0.2,0.4"
    assert list(read(file, kind="decrements").rates) == ["a", "b", "c"]
    assert list(read(file, kind="decrements", column="c,a").rates) == ["c", "a"]


def xtbml(*tables, identity=1, name="Made-up 92 – Female, ANB", content="Insured Lives Mortality"):
    def values(rates):
        return "<Axis>" + "".join(f'<Y t="{key}">{rate}</Y>\n' for key, rate in rates.items()) + "</Axis>"

    def table(cells):
        nested = isinstance(next(iter(cells.values())), dict)
        axes = "".join(f"<AxisDef><AxisName>{axis}</AxisName></AxisDef>" for axis in ["Age", "Duration"][: 1 + nested])
        body = (
            "".join(f'<Axis t="{age}">{values(row)}</Axis>' for age, row in cells.items()) if nested else values(cells)
        )
        return f"<Table><MetaData><Nation>Mexico</Nation>{axes}</MetaData><Values>{body}</Values></Table>"

    about = (
        f"<TableIdentity>{identity}</TableIdentity><ContentType>{content}</ContentType><TableName>{name}</TableName>"
    )
    body = f"<ContentClassification>{about}</ContentClassification>{''.join(map(table, tables))}"
    return f'<?xml version="1.0" encoding="utf-8"?><XTbML>{body}</XTbML>'


def test_xtbml_with_its_metadata():
    table = read(xtbml(dict(enumerate(QX))).encode("utf-16"))
    assert (table.qx, table.sex, table.country, table.age_basis) == (QX, "female", "MX", "nearest_birthday")
    assert refused(xtbml({20: 0.1}, content="Claim Incidence")).code == "unsupported_table"
    assert "Row 2" in refused(xtbml({20: 0.1, 21: 1.2})).detail


def test_the_92_series_is_keyed_by_attained_age():
    parts = {20: {1: 0.1, 2: 0.2}, 21: {1: 0.3, 2: 0.4}}, {22: 0.5, 23: 1}
    assert read(xtbml(*parts)).select.qx == [[0.1, 0.2], [0.3, 0.4]]
    assert read(xtbml(*parts, identity=2360)).select.qx == [[0.1, 0.4], [0.3, None]]


def test_the_soa_export():
    table = read(
        "Table Name:,Made up,\nContent Type:,CSO/CET,\n\nTable # ,1,\n"
        '"Row, Column (if applicable)->AxisName:",Age,Duration\n\nRow\\Column,1,2\n20,0.1,0.2\n21,0.3,\n\n'
        'Table # ,2,\n"Row, Column (if applicable)->AxisName:",Age,\n\nRow\\Column,1,\n22,0.5,\n23,1,\n'
    )
    assert (table.title, table.select.qx, table.qx) == ("Made up", [[0.1, 0.2], [0.3, None]], [0.5, 1])


def test_json():
    assert read(json.dumps([{"age": age, "qx": rate} for age, rate in enumerate(QX)])).qx == QX
    assert refused('{"first_age": 20, "qx": [0.1, NaN]}').pointer == "/qx/1"
    assert refused('{"first_age": 20.5, "qx": [0.1]}').pointer == "/first_age"
    assert refused('{"first_age": 20, "qx": [0.1]}', column="x").code == "option_not_applicable"


@pytest.mark.parametrize(
    ("file", "code"),
    [
        (b"", "empty_file"),
        ("Just some words.\nAnd more.", "no_table_found"),
        ("age,qx\n", "no_table_found"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "cc">]><XTbML>&b;</XTbML>', "unreadable_file"),
        ("<XTbML><Table>", "unreadable_file"),
        ("<html><body></body></html>", "unreadable_file"),
        ("<XTbML>" + "<a>" * 50, "file_too_large"),
        ("[" * 100_000, "unreadable_file"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "unreadable_file"),
    ],
    ids=range(9),
)
def test_what_is_no_table(file, code):
    assert refused(file).code == code
