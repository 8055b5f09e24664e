"""Tells which kind of table a sheet's columns make, and reads it."""

from collections.abc import Sequence

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import MortalityTable, Table
from lifequote.formats.sheets import listed, shown
from lifequote.formats.tables.aggregate import aggregate_table
from lifequote.formats.tables.columns import Column, matching
from lifequote.formats.tables.export import LARGE_IMPROVEMENT
from lifequote.formats.tables.frames import Frame
from lifequote.formats.tables.headers import name_causes, names_improvement, stated_year
from lifequote.formats.tables.other_kinds import decrement_table, improvement_scale
from lifequote.formats.tables.quantities import shape
from lifequote.formats.tables.reading import Reading, unsupported
from lifequote.formats.tables.select import select_layout, select_table


def table_of(frame: Frame, reading: Reading) -> Table:
    table = _table(frame, narrowed(frame.columns, reading), reading)
    if not frame.has_ages:
        _justify_first_age(table, reading)
    return table


def narrowed(columns: Sequence[Column], reading: Reading) -> list[Column]:
    """The columns that the hints `year` and `column` leave."""
    hints, offered = reading.hints, list(columns)
    years = sorted({year for column in columns if (year := stated_year(column.parts))})
    if hints.year is not None and years:
        if hints.year not in years:
            detail = f"The file has no year {hints.year}. It has {listed(map(str, years))}."
            raise InputError("unknown_choice", detail, "/year")
        reading.facts["year"] = hints.year
        offered = [column for column in offered if stated_year(column.parts) == hints.year]
    if hints.column is None:
        return offered
    reading.facts["column"] = hints.column
    several = hints.kind == "decrements" and not matching(offered, hints.column)
    found: list[Column] = []
    for wanted in hints.column.split(",") if several else [hints.column]:
        if not (matches := matching(offered, wanted)):
            names = listed(dict.fromkeys(column.name for column in offered)) or "none"
            raise InputError(
                "unknown_choice", f"There is no column {shown(wanted)}. Besides the ages there is: {names}.", "/column"
            )
        found += matches
    return found


def _table(frame: Frame, offered: list[Column], reading: Reading) -> Table:
    kind = reading.hints.kind
    if kind in (None, "decrements") and (causes := _causes(offered, told=kind is not None)):
        lives = next((column for column in frame.columns if column.meaning == "lx"), None)
        return decrement_table(causes, lives, frame.captions, reading)
    if kind in (None, "improvement") and (scale := _scale_columns(offered, frame.captions, told=kind is not None)):
        return improvement_scale(scale, frame.captions, reading)
    if kind in (None, "select") and (layout := select_layout(offered)):
        return select_table(layout, frame.captions, reading)
    if kind not in (None, "aggregate"):
        raise unsupported(
            f"The columns {listed((column.name for column in offered), 10)} make no table of kind {kind}."
        )
    # The ultimate column of a select table may be listed by issue age, which only the whole layout shows.
    whole = select_layout(frame.columns) if len(offered) < len(frame.columns) or kind else None
    if whole and whole.ultimate and (offered == [whole.ultimate] or reading.hints.column is None):
        table = select_table(whole, frame.captions, reading)
        reading.facts["column"] = whole.ultimate.name
        return MortalityTable(table.first_age, table.qx)
    return aggregate_table(offered, frame.columns, frame.captions, reading)


def _causes(columns: list[Column], told: bool) -> list[Column]:
    if len(columns) > 100:
        return []
    if name_causes([column.name for column in columns]):
        return columns
    rest = [
        column for column in columns if column.meaning != "lx" and column.figures and "total" not in column.name.lower()
    ]
    if name_causes([column.name for column in rest]):
        return rest
    return [column for column in rest if column.meaning != "other" or len(rest) == len(columns)] if told else []


def _scale_columns(columns: list[Column], captions: str, told: bool) -> list[Column]:
    if not told and any(column.meaning in ("qx", "px", "lx", "mx") for column in columns):
        return []
    if named := [column for column in columns if column.meaning == "improvement"]:
        # Beside "Scale G2", a column headed only "IAM 2012" is the table that it projects.
        rates = (other for other in columns if other.meaning is None and shape(other) == "qx")
        return named if told or all(max(other.figures) < LARGE_IMPROVEMENT for other in rates) else []
    unknown = [column for column in columns if column.meaning is None and column.figures]
    if told:
        return unknown or [column for column in columns if column.meaning != "other"]
    by_year = [column for column in unknown if stated_year(column.parts)]
    # Mortality projected with a scale mentions it in its title too, but reaches rates that no scale has.
    small = all(max(column.figures) < LARGE_IMPROVEMENT for column in unknown) or not any(map(shape, unknown))
    negative = sum(figure < 0 for column in by_year for figure in column.figures) >= 3
    return unknown if negative or (small and names_improvement(captions)) else []


def _justify_first_age(table: Table, reading: Reading) -> None:
    """With no ages in the file, only the dip after infancy can show that the first row is age 0."""
    reading.facts["first_age"] = reading.hints.first_age or 0
    if reading.hints.first_age is not None:
        return
    if not (isinstance(table, MortalityTable) and len(table.qx) >= 80 and table.qx[0] > 2 * table.qx[1:6].max()):
        raise InputError(
            "ambiguous_file",
            "The file has no column of ages. Send first_age with the age of its first row.",
            "/first_age",
        )
    reading.warn("ages_assumed", "The file has no ages. Its first rate is an infant's, so it was taken as age 0.")
