"""Headers and neighbouring columns that once led to another reading than the file's own."""

import json

import pytest

from tests.formats.tables.test_layouts import FEMALE, columns, times
from tests.table_files import AGES, LX, QX, read, refused, text_of, warnings_of

PX = [round(1 - rate, 7) for rate in QX]
MX = [round(rate / (1 - rate / 2), 9) for rate in QX]


@pytest.mark.parametrize("header", ["qx %o", "qx (%0)", "qx 0/00", "qx o/oo", "10^3 qx"])
def test_per_mille_as_a_typewriter_has_it(header):
    found = read(columns(f"Edad|{header}", AGES[18:60], times(1000)[18:60]))
    assert (found.qx, [warning.code for warning in found.warnings]) == (QX[18:60], ["table_not_closed"])


@pytest.mark.parametrize("header", ["mₓ", "nMx"])
def test_central_rates_under_other_symbols(header):
    assert read(columns(f"x|{header}", AGES, MX)).qx == pytest.approx(QX, abs=1e-8)


def test_the_force_of_mortality_is_not_taken_for_qx():
    assert refused(columns("x|μx", AGES, MX)).code == "no_table_found"


@pytest.mark.parametrize("names", [["qx", "qy"], ["qx EMSSA 97", "CNSF 2000-I"], ["Annuitant mortality", "Employee"]])
def test_a_second_table_is_offered_whatever_its_header(names):
    file = columns("|".join(["x", *names]), AGES, QX, FEMALE)
    assert refused(file).choices == names
    assert read(file, column=names[1]).qx == FEMALE


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("Edad|Riesgo de muerte|Tasa de mortalidad", MX),
        ("Age|IAM 2012|Scale G2", [0.01] * 101),
        ("Idade|qx BR-EMS|IC 95% inf", times(0.9)),
    ],
)
def test_a_column_that_only_accompanies_the_rates_is_no_second_table(header, other):
    assert read(columns(header, AGES, QX, other)).qx == QX


@pytest.mark.parametrize(
    ("header", "hint"),
    [
        ("Edad|H|M", "mujeres"),
        ("age|qx_m|qx_f", "female"),
        ("Age|Males Retiree|Females Retiree", "female retiree"),
        ("Edad|qx no fumador|qx fumador", "fumador"),
    ],
)
def test_a_natural_hint_finds_its_column(header, hint):
    assert read(columns(header, AGES, QX, FEMALE), column=hint).qx == FEMALE


def test_a_label_centred_over_its_columns_heads_them_all():
    top = ["", "", "Males", "", "", "Females", ""]
    rows = zip(AGES, QX, MX, MX, FEMALE, MX, MX, strict=True)
    assert read(text_of([top, ["x", *["qx", "mx", "ex"] * 2], *rows]), column="females").qx == FEMALE


@pytest.mark.parametrize("numbers", [["(1)", "(2)", "(3)"], [1, 2, 3], [-1, -2, -3]])
def test_a_row_that_numbers_the_columns(numbers):
    assert read(text_of([["Age", "qx", "lx"], numbers, *zip(AGES, QX, LX, strict=False)])).qx == QX


def test_a_row_for_each_of_many_years_with_the_ages_across():
    rows = [[year, *(FEMALE if year == 1950 else QX)[20:]] for year in range(1900, 1960)]
    found = read(text_of([["Death probabilities"], ["Year", *AGES[20:]], *rows]), year=1950)
    assert (found.first_age, found.qx, found.warnings) == (20, FEMALE[20:], [])


@pytest.mark.parametrize("header", ["qx year 1|qx year 2|qx ultimate", "1st year|2nd year|Ultimate mortality"])
def test_select_years_named_among_other_words(header):
    found = read(columns(f"Issue age|{header}", AGES[20:60], FEMALE[20:60], FEMALE[21:61], QX[22:62]))
    assert (found.first_age, found.qx, found.select.qx[0]) == (22, QX[22:62], FEMALE[20:22])


def test_a_select_grid_alone_is_read_only_if_selection_has_worn_off():
    def grid(second_year):
        return columns("Issue age|1|2|3", AGES[20:99], FEMALE[20:99], second_year[21:100], QX[22:])

    found = read(grid(QX))
    assert (found.first_age, found.qx, found.select.qx[0]) == (22, QX[22:], [FEMALE[20], *QX[21:23]])
    assert warnings_of(grid(QX)) == ["ultimate_assumed"]
    assert refused(grid(FEMALE)).code == "unsupported_table"


@pytest.mark.parametrize(("header", "other"), [("x|px|qx", QX), ("x|px|lx", LX[:101])])
def test_px_is_checked_against_qx_and_lx(header, other):
    assert warnings_of(columns(header, AGES, PX, other)) == []
    slipped = columns(header, AGES, [*PX[:50], PX[50] - 0.001, *PX[51:]], other)
    assert refused(slipped).detail.startswith("Row 52: at age 50, the rate")
    assert warnings_of(slipped, column="px") == ["columns_disagree"] * (header == "x|px|lx")


def test_zeros_that_start_a_column_get_a_warning():
    assert warnings_of(columns("Edad|qx", AGES, [0] * 15 + QX[15:])) == ["implausible_rates"]


@pytest.mark.parametrize("grid", [[[0.1], [None], [0.1]], [[None], [0.1]], [[0.1, None]]])
def test_json_select_rates_with_holes_that_no_sheet_could_keep_are_refused(grid):
    assert (
        refused(json.dumps({"first_age": 0, "qx": [0.5] * 5, "select": {"first_age": 0, "qx": grid}})).pointer
        == "/select/qx"
    )


def test_life_expectancies_are_not_taken_for_survivors():
    expectancies = [round(sum(LX[age + 1 :]) / LX[age] + 0.5, 2) for age in AGES]
    assert refused(columns("Edad|Hombres", AGES, expectancies)).pointer == "/quantity"
    assert read(columns("Edad|Hombres", AGES, times(1e-3, LX[:101]))).qx[:90] == pytest.approx(QX[:90], abs=1e-8)


def test_a_title_of_central_rates_is_not_overlooked():
    file = "Spain: Death rates (period 1x1)\n\n" + columns("Age|Male", AGES, MX)
    assert refused(file).choices == ["mx", "qx"]
    assert read(file, quantity="mx").qx == pytest.approx(QX, abs=1e-8)


def test_one_less_qx_is_px():
    assert read(columns("x|1 - qx", AGES, PX)).qx == QX


def test_ages_alone_are_no_table():
    assert refused(columns("Age", AGES)).code == "no_table_found"


def test_the_route_lists_choices_only_where_there_are_some(client):
    [fault] = client.post("/v1/tables/preview", content=columns("x|Men, 'A'|Women", AGES, QX, FEMALE)).json()["errors"]
    assert (fault["pointer"], fault["choices"]) == ("/column", ["Men, 'A'", "Women"])
    assert "choices" not in client.post("/v1/tables/preview", content="age").json()["errors"][0]


def test_long_form_with_a_column_that_names_the_quantity():
    rows = [[age, name, values[age]] for name, values in [("mx", MX), ("qx", QX), ("lx", LX)] for age in AGES]
    file = text_of([["age", "indicator", "value"], *rows])
    assert read(file).qx == QX
    assert read(file, column="mx").qx == pytest.approx(QX, abs=1e-8)


@pytest.mark.parametrize("separator", [" ", "\t"])
def test_rows_numbered_by_r(separator):
    rows = [[age - 19, age, QX[age]] for age in AGES[20:]]
    found = read(text_of([["age", "qx"], *rows], separator))
    assert (found.first_age, found.qx) == (20, QX[20:])
