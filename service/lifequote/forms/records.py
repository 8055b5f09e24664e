"""What a user may say about a file of records, and what the answer says about reading it."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import ConfigDict, Field

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import MARKS, Mark, MarkName
from lifequote.formats.records.fields import MAX_LISTED_ROWS, BadRow, DateOrder, Hints, Reading, RowTally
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


def _paired(hint: str, parts: Iterable[tuple[str, str, str]], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for left, _, right in parts:
        if not (left.strip() and right.strip()) or left.strip() in pairs:
            raise InputError("invalid_value", f"Write each of {hint} once, as in '{example}'.", f"/{hint}")
        pairs[left.strip()] = right.strip()
    return pairs


class RowLeftOut(Output):
    line: int
    """As an editor or a spreadsheet numbers it. In Parquet, the row from 1."""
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


def warn_of_rows(reading: Reading | None, bad: RowTally, resolver: Resolver) -> None:
    """`reading` is None for rows that came from no file."""
    for caution in reading.warnings if reading else ():
        resolver.warn(caution.code, caution.detail)
    if bad.count:
        listed = f" The first {MAX_LISTED_ROWS:,} are listed." if bad.count > MAX_LISTED_ROWS else ""
        first = f"Line {bad.first[0].line}: {bad.first[0].reason}"
        resolver.warn("rows_left_out", f"Rows left out of every figure: {bad.count:,}.{listed} {first}")
