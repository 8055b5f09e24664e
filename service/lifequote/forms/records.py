"""What a user may say about a file of records, and what the answer says about reading it."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import ConfigDict, Field

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import MARKS, Mark, MarkName
from lifequote.formats.records.fields import MAX_LISTED_ROWS, BadRow, DateOrder, Hints, Reading, RowTally
from lifequote.formats.sheets import listed
from lifequote.forms.base import Form
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import Output

HintText = Annotated[str, Field(min_length=1, max_length=200)]
Pairs = Annotated[list[HintText], Field(max_length=100)]


class RecordHints(Form):
    """Query parameters or a command's options. A route adds its own in a subclass: FastAPI takes one query model."""

    model_config = ConfigDict(strict=False)

    sheet: HintText | None = None
    """A workbook's sheet, by name or by position from 1. Needed if several have the columns."""
    encoding: HintText | None = None
    """Of a text file, such as `cp1252`. By default the file shows it."""
    decimal: MarkName | None = None
    """The decimal mark. Needed if every number with one is like `1.234`."""
    date_order: DateOrder | None = None
    """Needed if every date is like `01/02/2024`."""
    latest_year: Annotated[int, Field(ge=1949, le=2300)] | None = None
    """The last year that two digits can stand for: 2030 reads them as 1931 to 2030. Needed for such dates."""
    columns: Pairs = Field(default=[])
    """`field=header`, for a column whose header is not recognised. Repeat it for each."""
    choices: Pairs = Field(default=[])
    """`text=choice`, for a code of the file's own, such as `1=male`. Repeat it for each."""

    def hints(self) -> Hints:
        return Hints(
            self.sheet,
            self.encoding,
            MARKS.get(self.decimal),
            self.date_order,
            self.latest_year,
            _paired("columns", (pair.partition("=") for pair in self.columns), "birth_date=Born on"),
            _paired("choices", (pair.rpartition("=") for pair in self.choices), "1=male"),
        )


class BadRowChoice(Form):
    skip_bad_rows: bool = False
    """Leave bad rows out of every figure. By default they refuse the request. They are listed either way."""


def _paired(hint: str, parts: Iterable[tuple[str, str, str]], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for left, _, right in parts:
        if not (left.strip() and right.strip()) or left.strip() in pairs:
            raise InputError("invalid_value", f"Write each of {hint} once, as in '{example}'.", f"/{hint}")
        pairs[left.strip()] = right.strip()
    return pairs


class RowLeftOut(Output):
    line: int
    """As an editor or a spreadsheet numbers it. In Parquet, the row from 1; in a JSON list, the place from 0."""
    reason: str
    """Why it was left out."""

    @classmethod
    def of(cls, row: BadRow) -> Self:
        return cls(line=row.line, reason=row.reason)


class FileReading(Output):
    format: str
    """`text`, `xlsx`, `xls`, `ods` or `parquet`."""
    encoding: str | None
    """Of a text file."""
    separator: str | None
    """Between the cells of a text file."""
    sheet: str | None
    """The sheet that was read."""
    header_line: int | None
    """The line with the column names."""
    columns: dict[str, str]
    """The header under which each field was found."""
    unused_columns: list[str]
    """The headers of the columns that were not read."""
    decimal: Mark | None
    """The decimal mark, if a number needed it."""
    date_order: DateOrder | None
    """The order of day and month, if a date needed it."""
    skipped_count: int
    """How many rows were totals, notes or the header again."""
    skipped_rows: list[RowLeftOut]
    """The first 1,000 of them."""
    bad_count: int
    """How many records are left out of the result because something is wrong with them."""
    bad_rows: list[RowLeftOut]
    """The first 1,000 of them."""

    @classmethod
    def of(cls, reading: Reading, bad: RowTally) -> Self:
        return cls(
            format=reading.format,
            encoding=reading.encoding,
            separator=reading.separator,
            sheet=reading.sheet,
            header_line=reading.header_line,
            columns=dict(reading.columns),
            unused_columns=list(reading.unused_columns),
            decimal=reading.decimal,
            date_order=reading.date_order,
            skipped_count=reading.skipped.count,
            skipped_rows=[RowLeftOut.of(row) for row in reading.skipped.first],
            bad_count=bad.count,
            bad_rows=[RowLeftOut.of(row) for row in bad.first],
        )


def settle_rows(
    reading: Reading | None, bad: RowTally, resolver: Resolver, *, skip: bool, any_left: bool, within_list: str = ""
) -> None:
    """Passes on the reader's warnings, and refuses the bad rows or, with `skip`, warns of them.

    Rows that came from no file have no `reading`, and `within_list` points to their list in the JSON.
    """
    for caution in reading.warnings if reading else ():
        resolver.warn(caution.code, caution.detail)
    if not bad.count:
        return
    if not skip:
        raise _refusal(bad, "Correct them, or set skip_bad_rows." if any_left else "Correct them.", within_list)
    first = _described(bad.first[0], within_list)
    if not any_left:
        raise InputError("no_usable_rows", f"No row can be used. {first}")
    some = f" The first {MAX_LISTED_ROWS:,} are listed." if bad.count > MAX_LISTED_ROWS else ""
    resolver.warn("rows_left_out", f"Rows left out of every figure: {bad.count:,}.{some} {first}")


def _refusal(bad: RowTally, advice: str, within_list: str = "") -> InputError:
    """A fault for each row that is listed. The first also says how many there are."""
    first, *others = (
        InputError("bad_row", _described(row, within_list), within_list and f"{within_list}/{row.line}")
        for row in bad.first
    )
    return InputError(
        first.code, f"{first.detail} Bad rows in all: {bad.count:,}. {advice}", first.pointer, others=others
    )


def _described(row: BadRow, within_list: str) -> str:
    return f"{'Item' if within_list else 'Line'} {row.line}: {row.reason}"


def warn_of_unused_columns(reading: Reading, resolver: Resolver) -> None:
    """For a file with optional columns, where a header that is not recognised leaves a default in force."""
    if reading.unused_columns:
        resolver.warn("columns_not_used", f"These columns were not read: {listed(reading.unused_columns)}.")
