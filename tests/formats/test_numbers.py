from decimal import Decimal

import pytest

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import read_numbers


def read(*cells, otherwise=None):
    return read_numbers(cells, range(1, len(cells) + 1), "figures", otherwise)


@pytest.mark.parametrize(
    "cell",
    ["1234.5", "1,234.5", "1.234,5", "1 234,5", "1\xa0234.5", "1'234.5", "1,2345E3", "$1,234.50", "123450%", 1234.5],
)
def test_spellings_of_one_number(cell):
    assert read(cell) == [Decimal("1234.5")]


def test_small_and_negative_numbers():
    assert read(".5", "−0.25", "", "0.001 234", "9.9E-05") == [
        0.5,
        -0.25,
        None,
        Decimal("0.001234"),
        Decimal("0.000099"),
    ]


def test_the_column_settles_a_doubtful_cell():
    assert read("6,487", "0,3")[0] == read("6,487", otherwise=",")[0] == Decimal("6.487")
    assert read("6,487", "1,000,000")[0] == read("6,487", otherwise=".")[0] == 6487


@pytest.mark.parametrize("cells", [("6,487", "12"), ("0,5", "0.5"), ("5%", "5")])
def test_doubt_is_refused(cells):
    with pytest.raises(InputError) as refusal:
        read(*cells)
    assert refusal.value.code == "ambiguous_number"


@pytest.mark.parametrize("cell", ["#REF!", "inf", "NaN", "1e999", "1,23,4", "1_000", "-", "١٢", float("nan")])
def test_what_is_no_number_is_refused_by_its_row(cell):
    with pytest.raises(InputError, match="Row 2"):
        read("1", cell)
