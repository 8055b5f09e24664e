"""Reads a file's records in typed chunks. Every row comes out as a record, a bad row or a skipped one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl

from lifequote.engine.arrays import Bools
from lifequote.engine.errors import Caution, InputError
from lifequote.formats.records.ahead import ahead
from lifequote.formats.records.blocks import Block, too_many_rows
from lifequote.formats.records.cells import Column
from lifequote.formats.records.choice_cells import ChoiceReader
from lifequote.formats.records.date_cells import DateReader
from lifequote.formats.records.faults import cell_fault, faulty_cells
from lifequote.formats.records.fields import BadRow, Field, Hints, Reading, RowTally
from lifequote.formats.records.number_cells import NumberReader
from lifequote.formats.records.other_rows import TOTAL_LABELS, OtherRows
from lifequote.formats.records.sources import ROOM_FOR_NOTES, open_source
from lifequote.formats.records.totals import RunningTotals
from lifequote.formats.sheets import shown


@dataclass(frozen=True)
class Chunk:
    """`rows` has `line`, and every field as Float64, Int64, Date, String or Enum. An empty optional cell is null."""

    rows: pl.DataFrame
    bad: Sequence[BadRow]
    done: float  # the share of the file read so far

    def rejecting(self, wrong: pl.Expr | pl.Series | Bools, reason: str) -> "Chunk":
        """With the rows that break a rule of the caller's own moved to `bad`. A null counts as right."""
        mask = self.rows.select(wrong if isinstance(wrong, pl.Expr) else pl.Series(wrong)).to_series().fill_null(False)
        if not mask.any():
            return self
        rejected = [BadRow(line, reason) for line in self.rows["line"].filter(mask)]
        return Chunk(self.rows.filter(~mask), sorted([*self.bad, *rejected]), self.done)


def read_records(
    file: bytes | Path, fields: Sequence[Field], hints: Hints | None = None, *, max_rows: int | None = None
) -> "Records":
    """Finds the header at once. Iterating reads the rows, and may still refuse the file for what it finds there."""
    return Records(file, fields, hints or Hints(), max_rows)


class Records:
    def __init__(self, file: bytes | Path, fields: Sequence[Field], hints: Hints, max_rows: int | None) -> None:
        self._fields, self._max_rows = fields, max_rows
        self._source = open_source(file, fields, hints, max_rows)
        self._header = self._source.header
        # Where a required field's stand-in is there, a row needs either of them.
        either = {field.name: field.unless for field in fields if field.unless and self.has(field.unless)}
        self._either = [list(filter(self.has, pair)) for pair in either.items()]
        self._present = [replace(f, required=False) if f.name in either else f for f in fields if self.has(f.name)]
        self._numbers = NumberReader(hints.decimal, self._whole_file(lambda field: field.kind in ("number", "whole")))
        self._dates = DateReader(hints, self._whole_file(lambda field: field.kind == "date"))
        self._choices = {
            field.name: ChoiceReader(field, hints, self._whole_file(field.__eq__))
            for field in fields
            if field.kind == "choice"
        }
        self._other_rows = OtherRows(self._header)
        self._encoding_given = hints.encoding is not None
        self._start()

    def _start(self) -> None:
        self._skipped = RowTally()
        self._totals = RunningTotals(self._present, self._header.positions)
        self._doubtful_text: list[Caution] = []

    def has(self, field: str) -> bool:
        return field in self._header.positions

    @property
    def reading(self) -> Reading:
        """Complete once every chunk has been taken."""
        source, header = self._source, self._header
        return Reading(
            source.format,
            source.encoding,
            source.separator,
            source.sheet,
            header.line,
            {name: header.names[position] for name, position in header.positions.items()},
            header.unused,
            self._numbers.mark,
            self._dates.order,
            self._skipped,
            [*self._doubtful_text, *self._totals.warnings],
        )

    def __iter__(self) -> Iterator[Chunk]:
        self._start()
        count, blocks = 0, self._source.blocks()
        # Under a limit, a refusal would have to wait for the block being cut.
        for block in ahead(blocks) if self._max_rows is None else blocks:
            self._refuse_far_too_many(count + self._skipped.count, block)
            chunk = self._chunk(block)
            count += len(chunk.rows) + len(chunk.bad)
            if self._max_rows is not None and count > self._max_rows:
                raise too_many_rows(self._max_rows)
            if len(chunk.rows) or chunk.bad:
                yield chunk
        if not count:
            raise InputError("empty_file", "The file has a header, and no rows under it.")

    def _refuse_far_too_many(self, so_far: int, block: Block) -> None:
        """Before the block is read, since bad rows and notes are slow to tell apart."""
        if self._max_rows is not None:
            room = self._max_rows + ROOM_FOR_NOTES - so_far - len(block.broken)
            if len(block.cells) > room and (~_empty_rows(block.cells)).sum() > room:
                raise too_many_rows(self._max_rows)

    def _column(self, block: Block, field: Field) -> Column:
        position = self._header.positions[field.name]
        return Column(self._header.names[position] or field.name, block.cells[str(position)], block.lines)

    def _whole_file(self, wanted: Callable[[Field], bool]) -> Callable[[], Iterator[Column]]:
        def columns(fields: list[Field]) -> Iterator[Column]:
            every = (self._column(block, field) for block in self._source.blocks() for field in fields)
            return (part for column in every if column.cells.dtype == pl.String for part in (column.top(), column))

        return partial(columns, [field for field in self._present if wanted(field)])

    def _values(self, field: Field, column: Column) -> pl.Series:
        if field.kind == "text":
            text = column.cells.str.strip_chars()
            return text.replace("", None) if (text == "").any() else text
        if field.kind == "choice":
            return self._choices[field.name].read(column)
        return self._dates.read(column) if field.kind == "date" else self._numbers.read(column)

    def _chunk(self, block: Block) -> Chunk:
        values = pl.DataFrame({field.name: self._values(field, self._column(block, field)) for field in self._present})
        faults = pl.DataFrame(
            {f.name: faulty_cells(f, self._column(block, f).cells, values[f.name]) for f in self._present}
        )
        unusable = faults.select(pl.any_horizontal(pl.all())).to_series()
        if (labels := block.cells.get_column("0", default=None)) is not None and labels.dtype == pl.String:
            unusable |= labels.is_in(TOTAL_LABELS).fill_null(False)
        for names in self._either:
            unusable |= values.select(pl.all_horizontal(pl.col(names).is_null())).to_series()
        if not (self._either or any(field.required for field in self._present)):
            unusable |= values.select(pl.all_horizontal(pl.all().is_null())).to_series() & _empty_rows(block.cells)
        rows = values = values.with_columns(line=block.lines)
        bad = list(block.broken)
        if unusable.any():
            rows = rows.filter(~unusable)
            at = unusable.arg_true()
            at = at.filter(~_empty_rows(block.cells[at]))
            bad = sorted([*bad, *self._sort_out(Block(block.cells[at], block.lines[at]), values[at], faults[at])])
        rows = self._without_total(rows, values, bad, block)
        self._doubt_encoding(rows)
        return Chunk(rows.select("line", *map(self._typed, self._fields)), bad, block.done)

    def _without_total(self, rows: pl.DataFrame, values: pl.DataFrame, bad: list[BadRow], block: Block) -> pl.DataFrame:
        if not len(rows):
            return rows
        counted = pl.concat([rows, values.filter(pl.col("line").is_in([row.line for row in bad]))]) if bad else rows
        if not self._totals.ends_in_total(counted, block, line := rows["line"][-1]):
            return rows
        self._skipped.add([BadRow(line, "A total.")])
        return rows.head(-1)

    def _doubt_encoding(self, rows: pl.DataFrame) -> None:
        """No file says which code page it is in, and under the wrong one its names and ids still read as text."""
        encoding = self._source.encoding or "utf-8"
        if self._encoding_given or self._doubtful_text or encoding.startswith("utf"):
            return
        for name in (field.name for field in self._present if field.kind == "text"):
            if len(accented := rows.filter(pl.col(name).str.contains(r"[^\x00-\x7f]"))):
                detail = (
                    f"The file is not UTF-8, and was read as {encoding}: line {accented['line'][0]} has the {name} "
                    f"{shown(accented[name][0])}. If that is garbled, send encoding, such as cp1251 or gbk."
                )
                self._doubtful_text.append(Caution("encoding_assumed", detail))
                return

    def _typed(self, field: Field) -> pl.Expr:
        kinds = {"number": pl.Float64(), "whole": pl.Int64(), "date": pl.Date(), "text": pl.String()}
        kind = kinds.get(field.kind) or pl.Enum(list(field.choices))
        return (pl.col(field.name) if self.has(field.name) else pl.lit(None)).cast(kind).alias(field.name)

    def _sort_out(self, block: Block, values: pl.DataFrame, faults: pl.DataFrame) -> list[BadRow]:
        """The bad rows among those that gave no record. The rest are counted as skipped."""
        bad, skipped, positions = [], [], self._header.positions
        texts = block.cells.select(pl.all().cast(pl.String).str.strip_chars().fill_null("")).iter_rows(named=True)
        for line, text, value, fault in zip(block.lines, texts, values.iter_rows(), faults.iter_rows(), strict=True):
            cells = [text[str(positions[field.name])] for field in self._present]
            incomplete = any(field.required and not cell for field, cell in zip(self._present, cells, strict=True))
            lacking = [names for names in self._either if not any(text[str(positions[name])] for name in names)]
            whole_row = [text.get(str(at), "") for at in range(len(self._header.names))]
            if kind := self._other_rows.kind(whole_row, line, incomplete or bool(lacking)):
                skipped.append(BadRow(line, kind))
            else:
                wrong = (at for at, is_wrong in enumerate(fault) if is_wrong)
                reason = " ".join(cell_fault(self._present[at], cells[at], value[at]) for at in wrong)
                bad.append(BadRow(line, reason or f"The row needs its {' or '.join((lacking or self._either)[0])}."))
        self._skipped.add(skipped)
        return bad


def _empty_rows(cells: pl.DataFrame) -> pl.Series:
    return cells.select(pl.all_horizontal(pl.all().cast(pl.String).str.strip_chars().fill_null("") == "")).to_series()
