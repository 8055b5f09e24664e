"""Finds a total that passes for a record: the last row, holding the sum of those above it."""

from collections.abc import Mapping, Sequence

import polars as pl

from lifequote.engine.errors import Caution
from lifequote.formats.numbers import is_number
from lifequote.formats.records.blocks import Block
from lifequote.formats.records.fields import Field
from lifequote.formats.records.other_rows import says_total

# Among fewer different values, a record may well equal the sum of the others.
VALUES_BEYOND_CHANCE = 10


class RunningTotals:
    def __init__(self, fields: Sequence[Field], positions: Mapping[str, int]) -> None:
        self._positions = {field.name: positions[field.name] for field in fields if field.kind == "number"}
        self._read = set(map(str, positions.values()))
        self._sums = dict.fromkeys(self._positions, 0.0)
        self._seen: set[float] = set()
        self._count = 0
        self.warnings: list[Caution] = []

    def ends_in_total(self, rows: pl.DataFrame, block: Block, last_record: int) -> bool:
        """`rows` are the block's records and bad rows, which a total counts too. `last_record` is a line."""
        ending = rows[(rows["line"] >= last_record).arg_true()].sort("line")
        last = ending.row(0, named=True)
        self._count += len(rows)
        summed = []
        for name, position in self._positions.items():
            self._sums[name] += float(rows[name].sum())
            above = self._sums[name] - float(ending[name].sum())
            if len(self._seen) <= VALUES_BEYOND_CHANCE:
                self._seen.update(rows[name].head(1000))
            if self._count - len(ending) >= 2 and last[name] and abs(last[name] - above) <= 0.005 + 1e-12 * abs(above):
                summed.append(str(position))
        return bool(summed) and self._is_total(block, last_record, summed)

    def _is_total(self, block: Block, line: int, summed: list[str]) -> bool:
        texts = block.cells.select(pl.all().cast(pl.String).str.strip_chars().replace("", None))
        cells = {name: cell for name, cell in texts.filter(block.lines == line).row(0, named=True).items() if cell}
        above = texts.filter((block.lines < line) & texts[summed[0]].is_not_null())
        left_empty = any(name not in cells and not above[name].has_nulls() for name in above.columns if len(above))
        # Columns that are not read may have totals of their own.
        others = [cell for name, cell in cells.items() if name not in summed]
        if any(map(says_total, others)):
            return True
        if others and not (left_empty and self._read.isdisjoint(cells.keys() - summed) and all(map(is_number, others))):
            return False
        is_total = left_empty or len(self._seen) > VALUES_BEYOND_CHANCE
        outcome = "was left out as their total" if is_total else "was kept as a record. If it is their total, remove it"
        self.warnings.append(Caution("unlabelled_total", f"Line {line} is the sum of the rows above, and {outcome}."))
        return is_total
