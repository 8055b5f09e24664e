"""A column of a table file, with the age and the row of each cell."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import Mark, as_float, marks_shown, read_numbers
from lifequote.formats.sheets import Cell, shown
from lifequote.formats.tables.ages import AgeLabel, group_widths
from lifequote.formats.tables.headers import Meaning, meaning, sex_letters, stated_sex, words
from lifequote.formats.tables.reading import MAX_AGE, Reading
from lifequote.formats.text import fold

# What publishers print where a table has no figure.
_NOTHING = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "..", "...", "…", "na", "n/a", "n.a.", "nan", "nd", "n.d.", "null"}
)
_SAMPLE = MAX_AGE + 1  # a longer column repeats ages, and is refused if it is chosen


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NOTHING


@dataclass(frozen=True)
class Series:
    """A column's numbers in order of age, with none missing."""

    name: str
    ages: list[AgeLabel]
    widths: list[int]
    values: list[Decimal]
    lines: list[int]


@dataclass(frozen=True, eq=False)
class Column:
    position: int  # from 1
    header: tuple[str, ...]  # a part for each header row
    ages: list[AgeLabel]
    cells: list[Cell]
    lines: list[int]
    age_header: str = ""
    group: tuple[str, ...] = ()  # which of several tables in the same columns it belongs to: a year, a sex
    file_mark: Mark | None = None  # the decimal mark that the rest of the file shows

    @property
    def parts(self) -> tuple[str, ...]:
        return self.group + self.header

    @property
    def name(self) -> str:
        return " ".join(self.group + (self.header or (str(self.position),)))

    @cached_property
    def meaning(self) -> Meaning | None:
        return meaning(self.header)

    @cached_property
    def mark(self) -> Mark:
        """Where only `1,234` or the like is seen, it is a decimal, unless it makes falling survivors as thousands."""
        if shown_mark := next(iter(marks_shown(self.cells[:_SAMPLE])), self.file_mark):
            return shown_mark
        decimal: Mark = "," if any("," in str(cell) for cell in self.cells[:_SAMPLE]) else "."
        other: Mark = "." if decimal == "," else ","
        grouped = self._figures(other)
        falling = len(grouped) > 1 and all(later <= earlier for earlier, later in pairwise(grouped))
        survivors = falling and self.meaning in (None, "lx", "other") and grouped != self._figures(decimal)
        return other if survivors else decimal

    @cached_property
    def figures(self) -> list[float]:
        """The cells that are numbers, in order of age: enough to judge the column's shape by."""
        return self._figures(self.mark)

    def _figures(self, mark: Mark) -> list[float]:
        values = (as_float(self.cells[index], mark) for index in self._order[:_SAMPLE])
        return [value for value in values if value is not None]

    @cached_property
    def _order(self) -> list[int]:
        return sorted(range(len(self.ages)), key=lambda index: self.ages[index].start)

    def rows(self, indices: Sequence[int]) -> "Column":
        ages, cells, lines = self.ages, self.cells, self.lines
        return replace(
            self, ages=[ages[i] for i in indices], cells=[cells[i] for i in indices], lines=[lines[i] for i in indices]
        )

    def followed_by(self, other: "Column") -> "Column":
        return replace(
            self, ages=self.ages + other.ages, cells=self.cells + other.cells, lines=self.lines + other.lines
        )

    def series(self) -> Series:
        """From the first number to the last. Refuses a gap, a repeated age and a cell that is no number."""
        column = self.rows(self._order)
        widths = group_widths(column.ages, column.lines)
        cells = ["" if is_blank(cell) else cell for cell in column.cells]
        values = read_numbers(cells, column.lines, self.name, self.mark)
        filled = [index for index, value in enumerate(values) if value is not None]
        if not filled:
            raise InputError("missing_rate", f"Column {shown(self.name)} has no numbers.")
        span = slice(filled[0], filled[-1] + 1)
        if None in values[span]:
            empty = values.index(None, filled[0])
            raise InputError(
                "missing_rate",
                f"Row {column.lines[empty]}, column {shown(self.name)}: age {column.ages[empty].start} has no value. "
                "Fill it in.",
            )
        numbers = [value for value in values if value is not None]
        return Series(self.name, column.ages[span], widths[span], numbers, column.lines[span])


def matching(columns: Sequence[Column], wanted: str) -> list[Column]:
    """The columns that a hint names: by header, by position or letter, by some words of the header, or by sex."""
    folded, wanted_words = fold(wanted), words(wanted).split()
    letters = sex_letters([column.name for column in columns])
    rules: list[Callable[[Column], object]] = [
        lambda column: column.name == wanted.strip(),
        lambda column: fold(column.name) == folded,
        lambda column: folded in map(fold, column.parts),
        lambda column: (
            folded.removeprefix("column ").removeprefix("table ") in (str(column.position), _letter(column.position))
        ),
        lambda column: wanted_words and words(column.name).replace(" ", "") == "".join(wanted_words),
        lambda column: wanted_words and _terms(wanted) <= _terms(column.name),
        lambda column: wanted_words and _by_sex(_terms(wanted), {}) <= _by_sex(_terms(column.name), letters),
        lambda column: stated_sex(wanted) and len(wanted_words) == 1 and stated_sex(column.name) == stated_sex(wanted),
    ]
    if len(folded) == 1 and folded.isalpha():  # the m of qx_m comes before the sheet's column M
        rules.insert(3, rules[5])
    return next((found for rule in rules if (found := list(filter(rule, columns)))), [])


def _terms(text: str) -> set[str]:
    """Its words, with a negation joined to the next: `smoker` must not find `non-smoker`."""
    return set(re.sub(r"\b(non|no|nao) (?=\D)", r"\1", words(text)).split())


def _by_sex(terms: set[str], letters: dict[str, str]) -> set[str]:
    return {letters.get(term) or stated_sex(term) or term for term in terms}


def _letter(position: int) -> str:
    return _letter((position - 1) // 26) + chr(ord("a") + (position - 1) % 26) if position else ""


def note_column(column: Column, reading: Reading) -> None:
    reading.facts["column"] = column.name
    if sex := stated_sex(column.name):
        reading.details["sex"] = sex
