"""A column whose cells are each one of a few words."""

from functools import partial

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.records.cells import Column, WholeFile, each_distinct, fill_gaps
from lifequote.formats.records.fields import Field, Hints
from lifequote.formats.records.headers import key

MAX_SPELLINGS = 1000

# What a lone M is, beside each other initial: masculino beside femenino, mujer beside hombre.
_M_BESIDE = {"f": "male", "h": "female"}
_ENGLISH_HEADERS = ("sex", "gender")


class ChoiceReader:
    def __init__(self, field: Field, hints: Hints, whole_file: WholeFile) -> None:
        self._whole_file = whole_file
        self._kind = pl.Enum(list(field.choices))
        self._values = {_key(other): value for value, others in field.choices.items() for other in others}
        self._values |= {_key(value): value for value in field.choices}
        self._values |= {_key(text): value for text, value in hints.choices.items() if value in field.choices}
        self._spellings = {value: self._values[_key(value)] for value in field.choices}
        self._m_in_doubt = {"male", "female"} <= set(field.choices) and "m" not in self._values

    def read(self, column: Column) -> pl.Series:
        """Null where a cell is none of the choices."""
        values = self._known(column)
        if values.null_count() > column.cells.null_count() and len(self._spellings) < MAX_SPELLINGS:
            spellings = column.top().distinct()
            self._spellings |= {cell: value for cell in spellings if (value := self._value(column, cell))}
            values = self._known(column)
        return fill_gaps(values, column, lambda rest: each_distinct(rest, partial(self._value, rest), self._kind))

    def _known(self, column: Column) -> pl.Series:
        """By the very spellings met so far, which is several times quicker than finding a block's own."""
        positions = column.cells.cast(pl.Enum(list(self._spellings)), strict=False).to_physical()
        return pl.Series(list(self._spellings.values()), dtype=self._kind).gather(positions)

    def _value(self, column: Column, cell: str) -> str | None:
        spelling = _key(cell)
        if spelling == "m" and self._m_in_doubt:
            self._values["m"], self._m_in_doubt = self._meaning_of_m(column, cell), False
        return self._values.get(spelling)

    def _meaning_of_m(self, column: Column, cell: str) -> str:
        initials = {_key(other) for part in self._whole_file() for other in _short(part)} & set(_M_BESIDE)
        if not initials and key(column.header) in _ENGLISH_HEADERS:
            return "male"
        if len(initials) != 1:
            raise InputError(
                "ambiguous_choice",
                f"{column.place(cell)} is male beside F, and mujer beside H, "
                f"but the file has {'both' if initials else 'neither'}. "
                "Say which it is, with choices=M=male or choices=M=female.",
                "/choices",
            )
        return _M_BESIDE[initials.pop()]


def _short(column: Column) -> list[str]:
    spellings = column.cells.drop_nulls().unique()
    return spellings.filter(spellings.str.strip_chars().str.len_chars() <= 2).to_list()


def _key(text: str) -> str:
    """Codes that are numbers keep their sign and point, which `key` would drop."""
    text = text.strip().removesuffix(".0")
    return key(text) if any(letter.isalpha() for letter in text[:200]) else text
