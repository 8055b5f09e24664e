"""Finds the rows of a sheet that hold a table, and their headers, among titles, notes and page breaks."""

import re
from dataclasses import dataclass
from itertools import islice, pairwise

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import is_number, number
from lifequote.formats.sheets import Cell, Sheet, shown
from lifequote.formats.tables.ages import AgeLabel, age_label
from lifequote.formats.tables.headers import names_age, stated_year
from lifequote.formats.tables.reading import MAX_AGE, Reading

MAX_HEADER_ROWS = 4

_STEPS = (1, 4, 5, 10)


@dataclass(frozen=True)
class Block:
    """Rows under one header. Indices are into the sheet's rows."""

    indices: list[int]
    ages: list[AgeLabel]
    headers: dict[int, tuple[str, ...]]
    title: str


def cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if 0 <= column < len(row) else ""


def as_text(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else " ".join(str(cell)[:300].split())


def runs_like_ages(cells: list[Cell], least: int = 1) -> bool:
    starts = [label.start for label in map(age_label, cells) if label]
    steps = [abs(later - earlier) for earlier, later in pairwise(starts) if later != earlier]
    regular = sum(step in _STEPS for step in steps)
    return regular >= least and 2 * regular >= len(steps) and 4 * len(starts) >= sum(map(is_number, cells[:400]))


def blocks_by_age(sheet: Sheet, column: int) -> list[Block]:
    """One block, unless the ages start again after a break, as when a second table stands under the first."""
    labels = _data_rows(sheet, column)
    pages: list[list[int]] = []
    for index in labels:
        if not pages or sheet.lines[index] > sheet.lines[pages[-1][-1]] + 1:
            pages.append([])
        pages[-1].append(index)
    runs: list[list[int]] = []
    seen: set[int] = set()
    for page in pages:
        ages = {labels[index].start for index in page}
        if not runs or len(ages & seen) >= 3:
            runs.append([])
            seen = set()
        runs[-1] += page
        seen |= ages
    floors = [0, *(run[-1] + 1 for run in runs)]
    return [
        Block(run, [labels[index] for index in run], *_heading(sheet, floor, run[0], column))
        for run, floor in zip(runs, floors, strict=False)
    ]


def block_without_ages(sheet: Sheet, first_age: int) -> Block | None:
    """Rows that are mostly numbers, taken as one age each."""
    found = (
        index for index, row in enumerate(sheet.rows) if _mostly_numbers(row[:50]) and not _is_numbered_header(row)
    )
    indices = list(islice(found, MAX_AGE + 2))
    if len(indices) < 2 or first_age + len(indices) > MAX_AGE + 1 or not any(map(is_number, sheet.rows[indices[1]])):
        return None
    ages = [AgeLabel(first_age + offset) for offset in range(len(indices))]
    return Block(indices, ages, *_heading(sheet, 0, indices[0], -1))


def _mostly_numbers(row: list[Cell]) -> bool:
    return 2 * sum(is_number(cell) or str(cell).startswith("#") for cell in row) > len(row) - row.count("")


def _data_rows(sheet: Sheet, column: int) -> dict[int, AgeLabel]:
    """An age with a number beside it, or in step with such a row. A numbered footnote is neither."""
    labels = {i: label for i, row in enumerate(sheet.rows) if (label := age_label(cell_at(row, column)))}
    kept = {index for index in labels if _has_number(sheet.rows[index], besides=column)}
    if not kept:  # every rate may be an error, which is better refused as that
        kept = {index for index in labels if any(str(cell).startswith("#") for cell in sheet.rows[index])}
    for direction in (1, -1):
        for index in list(labels)[::direction]:
            if index - direction in kept and abs(labels[index].start - labels[index - direction].start) == 1:
                kept.add(index)
    # Figures above the header, such as a radix or a term, are settings and not ages.
    for index, row in enumerate(sheet.rows[: min(kept, default=0) + 20]):
        above = {earlier for earlier in kept if earlier < index} if names_age([as_text(cell_at(row, column))]) else None
        if above is not None and len(above) < min(3, len(kept) - len(above)):
            kept -= above
    return {index: labels[index] for index in sorted(kept)}


def _has_number(row: list[Cell], besides: int) -> bool:
    return any(is_number(cell) for position, cell in enumerate(row) if position != besides and cell != "")


def _is_numbered_header(row: list[Cell]) -> bool:
    """Years or durations across the top."""
    values = [value for cell in row[:60] if (value := number(cell, ".")) is not None]
    whole = all(value == value.to_integral_value() and 0 <= value < 2300 for value in values)
    return len(values) > 1 and whole and all(later - earlier in (1, 5, 10) for earlier, later in pairwise(values))


def check_other_rows(sheet: Sheet, blocks: list[Block], column: int, reading: Reading) -> None:
    """A row that has figures like its neighbour's but no readable age must not drop out unnoticed."""
    data = {index for block in blocks for index in block.indices}
    for index, row in enumerate(sheet.rows):
        neighbour = next((other for other in (index - 1, index + 1) if other in data), None)
        if index in data or neighbour is None or _is_numbered_header(row[column + 1 :]):
            continue
        figures = [place for place, cell in enumerate(sheet.rows[neighbour]) if place > column and is_number(cell)][:3]
        if not figures or not all(is_number(cell_at(row, place)) for place in figures):
            continue
        cell = cell_at(row, column)
        inside = index - 1 in data and index + 1 in data
        under_header = neighbour > index > 0 and names_age([as_text(cell_at(sheet.rows[index - 1], column))])
        if under_header and stated_year([as_text(row[figures[0]])]):
            continue
        if inside or under_header or not isinstance(cell, str) or re.match(r"#|\W{0,2}\d", cell):
            raise InputError(
                "invalid_cell",
                f"Row {sheet.lines[index]}: {shown(cell)} is not an age. Ages are whole years from 0 to {MAX_AGE}, "
                "or labels such as 1-4 and 110+.",
            )
        if not names_age([cell]) and not re.match(r"(?i)total|sum|soma", cell):
            reading.warn("row_skipped", f"Row {sheet.lines[index]} has figures but no age, and was left out.")


def _heading(sheet: Sheet, floor: int, first: int, age_column: int) -> tuple[dict[int, tuple[str, ...]], str]:
    """The header of each column over the row `first`, and the nearest title."""
    data = sheet.rows[first]
    rows: list[list[str]] = []
    index = first - 1
    while index >= floor and len(rows) < MAX_HEADER_ROWS:
        row = [as_text(cell) for cell in sheet.rows[index]]
        detached = bool(rows) and sheet.lines[index] + 1 < sheet.lines[index + 1]
        if detached or _is_title(row, data, age_column) or (rows and _is_setting(row)):
            break
        rows.insert(0, _spread(row, rows[-1], age_column) if rows else row)
        index -= 1
    width = max(map(len, rows), default=0)
    headers = {place: tuple(row[place] for row in rows if place < len(row) and row[place]) for place in range(width)}
    title = " ".join(as_text(cell) for cell in sheet.rows[index][:10] if cell != "") if index >= floor else ""
    return headers, title


def _is_title(row: list[str], data: list[Cell], age_column: int) -> bool:
    filled = [place for place, cell in enumerate(row) if cell]
    if len(filled) > 1 or not filled:
        return False
    if age_column < 0:
        return len(data) - data.count("") > 1
    is_age_header = len(row[filled[0]].split()) <= 3 and names_age([row[filled[0]]])
    return filled[0] <= age_column and not is_age_header


def _is_setting(row: list[str]) -> bool:
    """Such as `interest, 0.05` or `Country:, Mexico`."""
    return any(cell.endswith(":") or re.fullmatch(r"\d*[.,]\d+%?|\d+%", cell) for cell in row)


def _over_repeated_headers(row: list[str], lowest: list[str], age_column: int) -> list[str] | None:
    """Where the lowest headers repeat in groups and each has one label, it is the group's wherever it stands."""
    first = age_column + 1
    if first >= len(lowest) or not lowest[first] or (age_column >= 0 and lowest.count(lowest[age_column]) > 1):
        return None
    edges = [place for place in range(first, len(lowest)) if lowest[place] == lowest[first]]
    spread = list(row)
    for start, end in pairwise([*edges, len(lowest)]):
        labels = [label for label in row[start:end] if label]
        if len(edges) < 2 or len(labels) != 1 or lowest[start + 1 : start + 2] != lowest[first + 1 : first + 2]:
            return None
        spread[start:end] = [labels[0] if header else "" for header in lowest[start:end]]
    return spread


def _spread(row: list[str], lowest: list[str], age_column: int) -> list[str]:
    """A merged cell, such as `Males` over qx and lx, is saved in its first column only."""
    spread = row + [""] * (max(len(lowest), age_column + 2) - len(row))
    over_ages = age_column >= 0 and spread[age_column] and not names_age([spread[age_column]])
    if by_group := _over_repeated_headers(spread, lowest, age_column):
        return by_group
    start = age_column if over_ages and names_age(lowest[age_column : age_column + 1]) else age_column + 1
    if not spread[start]:
        return row
    for place in range(start + 1, len(lowest)):
        if not spread[place] and lowest[place] and not names_age([lowest[place]]):
            spread[place] = spread[place - 1]
    return spread
