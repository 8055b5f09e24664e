"""A sheet as columns by age, whether its tables stand side by side, one under another, or in long form."""

from dataclasses import dataclass, replace
from itertools import islice, pairwise, zip_longest

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import Mark, marks_shown
from lifequote.formats.sheets import Sheet, listed, shown
from lifequote.formats.tables import age_rows
from lifequote.formats.tables.age_rows import Block, as_text, cell_at
from lifequote.formats.tables.ages import age_label
from lifequote.formats.tables.columns import Column, is_blank, matching
from lifequote.formats.tables.headers import meaning, names_age, stated_year, words
from lifequote.formats.tables.long_form import MAX_SERIES, by_group, too_many_series
from lifequote.formats.tables.reading import Reading, choose
from lifequote.formats.tables.tidying import without_column_numbers
from lifequote.formats.text import SPACES

MAX_COLUMNS = 1000
MAX_AGE_COLUMNS = 12

Panels = dict[int, list[Block]]  # by the position of their age column, which is -1 if there is none


@dataclass(frozen=True)
class Frame:
    columns: list[Column]
    captions: str  # the titles and notes around the table
    has_ages: bool


def upright(sheet: Sheet) -> Sheet:
    """Turned, if its ages run across."""
    by_year = bool(sheet.rows) and stated_year([as_text(sheet.rows[len(sheet.rows) // 2][0])]) is not None
    if len(sheet.rows) >= (MAX_COLUMNS if by_year else 30):
        return sheet
    across = next((at for at, row in enumerate(sheet.rows[:10]) if age_rows.runs_like_ages(row[:200], least=20)), None)
    if across is None or _age_candidates(sheet):
        return sheet
    rows = [list(row) for row in islice(zip_longest(*sheet.rows, fillvalue=""), MAX_COLUMNS)]
    if by_year:
        rows[0][across] = "age"  # the corner names the years below it
    return replace(sheet, rows=rows, lines=list(range(1, len(rows) + 1)))


def holds_table(sheet: Sheet) -> bool:
    sheet = upright(sheet)
    if any(len(block.indices) >= 3 for blocks in _age_candidates(sheet).values() for block in blocks):
        return True
    block = age_rows.block_without_ages(sheet, 0)
    return block is not None and len(block.indices) >= 30


def frame_of(sheet: Sheet, separator: str | None, reading: Reading) -> Frame:
    if any(cell != "" for row in sheet.rows for cell in row[MAX_COLUMNS:]):
        raise InputError("file_too_large", f"The sheet has over {MAX_COLUMNS:,} columns. Send only those you need.")
    sheet = without_column_numbers(sheet)
    panels = _panels(sheet, reading)
    first = min(panels)
    if first >= 0:
        age_rows.check_other_rows(sheet, panels[first], first, reading)
    if separator not in (None, SPACES):
        _refuse_long_rows(sheet, panels[first][0])
    columns = _joined([column for place in panels for column in _panel_columns(sheet, panels, place, reading)])
    mark = _file_mark(columns, reading)
    data = {index for blocks in panels.values() for block in blocks for index in block.indices}
    others = (row for index, row in enumerate(sheet.rows) if index not in data)
    texts = (as_text(cell) for row in islice(others, 40) if len(row) - row.count("") <= 3 for cell in row if cell != "")
    headers = {part for column in columns for part in column.header}
    captions = " ".join([sheet.name, *(text for text in texts if text not in headers)])
    return Frame([replace(column, file_mark=mark) for column in columns], captions, has_ages=first >= 0)


def _age_candidates(sheet: Sheet) -> Panels:
    width = min(max(map(len, sheet.rows), default=0), MAX_COLUMNS)
    # Each candidate costs a pass over the rows, and a very long sheet has one column of ages.
    most_unnamed = min(2 + 20_000 // max(len(sheet.rows), 1), MAX_AGE_COLUMNS)
    found: Panels = {}
    for place in range(width):
        cells = [cell_at(row, place) for row in sheet.rows[: 2000 if place < 20 else 60]]
        headed = any(isinstance(cell, str) and len(cell) < 30 and names_age([cell]) for cell in cells[:30])
        if len(found) < (MAX_AGE_COLUMNS if headed else most_unnamed) and (headed or age_rows.runs_like_ages(cells)):
            found[place] = age_rows.blocks_by_age(sheet, place)
    return {place: blocks for place, blocks in found.items() if blocks}


def _panels(sheet: Sheet, reading: Reading) -> Panels:
    candidates = _age_candidates(sheet)
    as_columns = [Column(at + 1, blocks[0].headers.get(at, ()), [], [], []) for at, blocks in candidates.items()]
    if (wanted := reading.hints.age_column) is not None:
        chosen = matching(as_columns, wanted)[:1]
        if not chosen:
            names = listed(column.name for column in as_columns) or "none"
            raise InputError(
                "unknown_choice", f"No column {shown(wanted)} holds ages. Those that do: {names}.", "/age_column"
            )
    else:
        chosen = [column for column in as_columns if names_age(column.header)] or _unnamed_ages(
            sheet, as_columns, candidates
        )
    if not chosen:
        return {-1: [_ageless_block(sheet, reading)]}
    for left, right in pairwise(chosen):
        if right.position == left.position + 1 and not _same_ages(candidates, [left, right]):
            raise choose("age_column", "Several columns hold ages.", (column.name for column in chosen))
    reading.facts["age_column"] = chosen[0].name
    if wanted is None and not names_age(chosen[0].header):
        reading.note(
            f"No header names the ages. Column {shown(chosen[0].name)} runs as they do, and was taken for them."
        )
    return {column.position - 1: candidates[column.position - 1] for column in chosen}


def _same_ages(candidates: Panels, columns: list[Column]) -> bool:
    return len({tuple(age.start for age in candidates[column.position - 1][0].ages) for column in columns}) == 1


def _unnamed_ages(sheet: Sheet, columns: list[Column], candidates: Panels) -> list[Column]:
    possible = [
        column
        for column in columns
        if meaning(column.header) is None
        and 3 * sum(len(block.indices) for block in candidates[column.position - 1]) >= min(len(sheet.rows), 60)
        and age_rows.runs_like_ages([cell_at(row, column.position - 1) for row in sheet.rows[:2000]])
    ]
    if len(possible) > 1 and not _same_ages(candidates, possible):
        raise choose("age_column", "Several columns could hold the ages.", (column.name for column in possible))
    return possible[:1]


def _ageless_block(sheet: Sheet, reading: Reading) -> Block:
    block = age_rows.block_without_ages(sheet, reading.hints.first_age or 0)
    if block is None:
        raise InputError(
            "no_table_found",
            "No table was found. It needs a column of whole ages and a column of rates, such as age,qx and then "
            "a row for each age.",
        )
    for place, header in block.headers.items():
        if names_age(header):
            cell, line = cell_at(sheet.rows[block.indices[0]], place), sheet.lines[block.indices[0]]
            if age_label(cell):
                raise InputError("no_table_found", "The file has a column of ages, and no rates beside it.")
            raise InputError("invalid_cell", f"Row {line}: {shown(cell)} is not an age in whole years.")
    lines = [sheet.lines[index] for index in block.indices]
    steps = [later - earlier for earlier, later in pairwise(lines)]
    if max(steps) > min(steps):
        line = lines[steps.index(max(steps))] + 1
        raise InputError(
            "missing_rate",
            f"Row {line} has no rate, and with no age column every later age would shift. Remove or fill it.",
        )
    return block


def _refuse_long_rows(sheet: Sheet, block: Block) -> None:
    """`40,0,0017` under `age,qx` would otherwise be a rate of 0."""
    width = len(block.headers) or min(len(sheet.rows[index]) for index in block.indices[:-1] or block.indices)
    for index in block.indices:
        if any(str(cell)[:1].isdigit() for cell in sheet.rows[index][width:]) and (block.headers or width > 1):
            raise InputError(
                "invalid_cell",
                f"Row {sheet.lines[index]} has more cells than the table has columns. If a number holds the "
                "separator, put it in quotes or save the file with semicolons.",
            )


def _panel_columns(sheet: Sheet, panels: Panels, age_place: int, reading: Reading) -> list[Column]:
    blocks = panels[age_place]
    places = _value_places(sheet, panels, age_place)
    if len(blocks) * len(places) > MAX_SERIES:
        raise too_many_series()
    age_header = " ".join(blocks[0].headers.get(age_place, ()))
    titles = [block.title for block in blocks]
    columns: list[Column] = []
    for number, block in enumerate(blocks, 1):
        headers = block.headers or blocks[0].headers
        lines = [sheet.lines[index] for index in block.indices]
        label = block.title if block.title and titles.count(block.title) == 1 else f"table {number}"
        found = [
            Column(place + 1, headers.get(place, ()), block.ages, cells, lines, age_header)
            for place in places
            if not all(map(is_blank, cells := [cell_at(sheet.rows[index], place) for index in block.indices]))
        ]
        found = by_group(found, reading)
        columns += [replace(column, group=(label, *column.group)) for column in found] if len(blocks) > 1 else found
    if len(columns) > MAX_SERIES:
        raise too_many_series()
    return columns


def _value_places(sheet: Sheet, panels: Panels, age_place: int) -> list[int]:
    """The columns up to the next age column. A last column of attained ages belongs to the rates on its left."""
    width = max(len(sheet.rows[index]) for blocks in panels.values() for block in blocks for index in block.indices)
    places = sorted(panels)
    last_headers = panels[places[-1]][0].headers
    trailing = len(places) > 1 and not any(header for place, header in last_headers.items() if place > places[-1])
    if trailing and age_place == places[-1]:
        return [age_place - 1] if age_place - 1 not in panels else []
    end = min((place for place in places if place > age_place), default=min(width, MAX_COLUMNS))
    start = 0 if age_place == places[0] else age_place + 1
    return [place for place in range(start, end - (trailing and end == places[-1])) if place != age_place]


def _joined(columns: list[Column]) -> list[Column]:
    """A table folded to fit a page, with ages 0 to 49 beside 50 to 99, is one table."""
    joined: list[Column] = []
    earlier: dict[str, int] = {}
    for column in columns:
        key = words(column.name)
        before = joined[earlier[key]] if key in earlier else None
        if before and not {age.start for age in before.ages} & {age.start for age in column.ages}:
            joined[earlier[key]] = before.followed_by(column)
        else:
            earlier[key] = len(joined)
            joined.append(column)
    return joined


def _file_mark(columns: list[Column], reading: Reading) -> Mark | None:
    marks = marks_shown(cell for column in columns[:50] for cell in column.cells[:200])
    mark = reading.hints.decimal or (next(iter(marks)) if len(marks) == 1 else None)
    if mark and marks and mark not in marks:
        sample = shown(next(iter(marks.values())))
        raise InputError("ambiguous_number", f"{sample} cannot be read with the decimal mark '{mark}'.", "/decimal")
    if mark:
        reading.facts["decimal"] = mark
    return mark
