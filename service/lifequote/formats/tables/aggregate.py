"""Picks the one column of mortality that a file means."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.formats.sheets import shown
from lifequote.formats.tables.columns import Column, is_blank, note_column
from lifequote.formats.tables.cross_checks import checked_px_unit, checked_qx_unit
from lifequote.formats.tables.headers import (
    is_bare_symbol,
    is_mere_rate,
    names_central_rates,
    names_chance,
    names_deaths,
    stated_sex,
    stated_year,
)
from lifequote.formats.tables.quantities import named, shape
from lifequote.formats.tables.rates import chances, mortality_table
from lifequote.formats.tables.reading import MAX_AGE, Quantity, Reading, Unit, choose
from lifequote.formats.tables.units import mortality_unit

LONGEST_HINT = 300

_PREFERENCE: tuple[Quantity, ...] = ("qx", "px", "lx", "mx")


def aggregate_table(
    offered: Sequence[Column], everything: Sequence[Column], captions: str, reading: Reading
) -> MortalityTable:
    """`offered` is what the hints leave of `everything`."""
    column, quantity = _chosen(offered, reading)
    if column.meaning is None and reading.hints.quantity is None:
        _refuse_doubtful_shape(column, quantity, captions)
    note_column(column, reading)
    series = column.series()
    unit: Unit = "per_unit"
    if quantity == "qx":
        unit = checked_qx_unit(column, series, everything, captions, reading)
    elif quantity == "mx":
        unit = mortality_unit(column, series, captions, reading)
    elif quantity == "px":
        unit = checked_px_unit(column, series, everything, reading)
    elif _last_survivors_die(column, everything):
        series = replace(series, ages=[*series.ages[:-1], series.ages[-1]._replace(open=True)])
    table = mortality_table(chances(series, quantity, unit, reading), reading)
    empty = [age.start for age, cell in zip(column.ages, column.cells, strict=True) if is_blank(cell)]
    if skipped := [age for age in empty if age < table.first_age or table.qx[-1] < 1]:
        ages = ", ".join(map(str, sorted(skipped)[:10])) + (" and more" if len(skipped) > 10 else "")
        reading.warn("row_skipped", f"Column {shown(column.name)} has no value at age {ages}, so the table is shorter.")
    return table


def _refuse_doubtful_shape(column: Column, quantity: Quantity, captions: str) -> None:
    """Central rates rise as qx does. Life expectancies and annuity factors fall as survivors do."""
    if quantity == "qx" and names_central_rates(captions):
        reason = "The title speaks of central rates, and no header says what the column holds."
        raise choose("quantity", reason, ["mx", "qx"])
    if quantity == "lx" and column.figures[0] < MAX_AGE and column.figures[0] not in (1, 100):
        reason = (
            f"Column {shown(column.name)} falls from {column.figures[0]:g}, as life expectancies or annuity factors "
            "do. It can be read only if it holds survivors."
        )
        raise choose("quantity", reason, ["lx"])


def _last_survivors_die(lives: Column, columns: Sequence[Column]) -> bool:
    deaths = (other for other in columns if other.group == lives.group and other.position == lives.position + 1)
    return any(
        names_deaths(other.header) and other.figures[len(lives.figures) - 1 :] == lives.figures[-1:] for other in deaths
    )


def _chosen(columns: Sequence[Column], reading: Reading) -> tuple[Column, Quantity]:
    hinted = reading.hints.quantity
    unknown = [column for column in columns if column.meaning is None and column.figures]
    if reading.hints.column and len(columns) == 1 and columns[0].meaning == "other" and shape(columns[0]) == "qx":
        unknown = [column for column in columns if max(column.figures) <= 1]  # "Population, female" may head rates
    for quantity in (hinted,) if hinted else _PREFERENCE:
        found = named(columns, quantity)
        if not found and not any(named(columns, other) for other in _PREFERENCE if not hinted):
            found = _without_deaths([column for column in unknown if shape(column) == quantity], unknown)
            if len(found) == 1:
                reading.note(f"Column {shown(found[0].name)} was taken as {quantity} from the shape of its figures.")
        if found:
            found = _without_central_rates(found)
            return only_column(found + _rivals(found, unknown, quantity)), quantity
    if hinted and (rest := unknown or (columns if reading.hints.column else [])):
        return only_column(rest), hinted
    if not unknown:
        names = ", ".join(shown(column.name) for column in columns[:20]) or "none"
        raise InputError(
            "no_table_found",
            f"No column holds qx, px, lx or mx. Besides the ages there is: {names}. If one of them does, send column "
            "and quantity.",
        )
    column = only_column(unknown)
    if reading.hints.kind is None:
        reason = f"The figures of column {shown(column.name)} do not rise with age, as mortality does."
        raise choose("kind", reason, ["aggregate", "improvement", "decrements"])
    return column, "qx"


def _without_central_rates(found: list[Column]) -> list[Column]:
    """Beside a probability of dying, and under the same other headings, a "death rate" is mx."""
    chances = {
        column.parts[:at] + column.parts[at + 1 :]
        for column in found[:50]
        for at, part in enumerate(column.parts)
        if names_chance(part)
    }
    return [
        column
        for column in found
        if not any(
            is_mere_rate(part) and column.parts[:at] + column.parts[at + 1 :] in chances
            for at, part in enumerate(column.parts)
        )
    ]


def _rivals(found: list[Column], unknown: list[Column], quantity: Quantity) -> list[Column]:
    """Other tables whose headers name no quantity: "Women" beside "qx", or "CNSF 2000" beside "qx EMSSA"."""
    taken = set(found)
    one_of_several = (
        bool(found[0].meaning) and not is_bare_symbol(found[0].header) and not names_chance(found[0].header[-1])
    )
    usual = median(found[0].figures or [0])
    return [
        other
        for other in unknown
        if other not in taken
        and (
            stated_sex(other.name)
            or (one_of_several and other.header and usual / 4 < median(other.figures) < usual * 4)
        )
        and shape(other) == quantity
    ]


def _without_deaths(found: list[Column], columns: list[Column]) -> list[Column]:
    """Unlabelled dx rises with age as qx does, but is the fall in a column of survivors."""
    falls = [
        [a - b for a, b in pairwise(column.figures)]
        for column in columns[:20]
        if shape(column) == "lx" and column.figures[0] > 1
    ]
    return [
        column
        for column in found
        if not any(
            all(abs(a - b) <= 1.01 and b > 0.2 * a for a, b in zip(fall[:10], column.figures, strict=False))
            for fall in falls
        )
    ]


def only_column(columns: Sequence[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    years = sorted({year for column in columns if (year := stated_year(column.parts))})
    if len(years) > 1:
        reason = f"The file has a table for each of {len(years)} years, {years[0]} to {years[-1]}."
        if not columns[0].group:
            reason += " If it is an improvement scale, send kind=improvement."
        raise choose("year", reason, map(str, years))
    uses = Counter(column.name for column in columns)
    names = (
        column.name if uses[column.name] == 1 and len(column.name) <= LONGEST_HINT else str(column.position)
        for column in columns
    )
    raise choose("column", "Several columns hold rates.", names)
