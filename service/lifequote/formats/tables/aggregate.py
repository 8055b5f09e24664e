"""Picks the one column of mortality that a file means, and checks it against the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.formats.sheets import shown
from lifequote.formats.tables.columns import Column, Series, is_blank, note_column
from lifequote.formats.tables.headers import (
    is_capital_symbol,
    names_deaths,
    stated_sex,
    stated_unit,
    stated_year,
    words,
)
from lifequote.formats.tables.rates import chances, disagreements, mortality_table
from lifequote.formats.tables.reading import Quantity, Reading, Unit, choose
from lifequote.formats.tables.units import POWERS, declared_unit, mortality_unit

LONGEST_HINT = 300

_PREFERENCE: tuple[Quantity, ...] = ("qx", "px", "lx", "mx")


def aggregate_table(
    offered: Sequence[Column], everything: Sequence[Column], captions: str, reading: Reading
) -> MortalityTable:
    """`offered` is what the hints leave of `everything`."""
    column, quantity = _chosen(offered, reading)
    if (column.meaning, quantity, reading.hints.quantity) == (None, "qx", None) and "central" in words(
        captions
    ).split():
        raise choose(
            "quantity", "The title speaks of central rates, and no header says what the column holds.", ["mx", "qx"]
        )
    note_column(column, reading)
    series = column.series()
    unit: Unit = "per_unit"
    if quantity == "qx":
        unit = _checked_unit(column, series, everything, captions, reading)
    elif quantity == "mx":
        unit = mortality_unit(column, series, captions, reading)
    elif quantity == "px":
        unit = _survival_unit(column, series, reading)
    elif _last_survivors_die(column, everything):
        series = replace(series, ages=[*series.ages[:-1], series.ages[-1]._replace(open=True)])
    table = mortality_table(chances(series, quantity, unit, reading), reading)
    empty = [age.start for age, cell in zip(column.ages, column.cells, strict=True) if is_blank(cell)]
    if skipped := [age for age in empty if age < table.first_age or table.qx[-1] < 1]:
        ages = ", ".join(map(str, sorted(skipped)[:10])) + (" and more" if len(skipped) > 10 else "")
        reading.warn("row_skipped", f"Column {shown(column.name)} has no value at age {ages}, so the table is shorter.")
    return table


def _last_survivors_die(lives: Column, columns: Sequence[Column]) -> bool:
    deaths = (other for other in columns if other.group == lives.group and other.position == lives.position + 1)
    return any(
        names_deaths(other.header) and other.figures[len(lives.figures) - 1 :] == lives.figures[-1:] for other in deaths
    )


def shape(column: Column) -> Quantity | None:
    """What the figures look like, for a column whose header does not say."""
    values = column.figures
    if len(values) < 2 or len({later - earlier for earlier, later in pairwise(values)} - {0, 1, -1}) == 0:
        return None  # a constant, a counter or a year of birth
    falling = sum(later <= earlier for earlier, later in pairwise(values)) >= 0.95 * (len(values) - 1)
    if falling and values[0] >= 1 and values[0] > values[-1]:
        return "lx"
    third = max(len(values) // 3, 1)
    young, old = median(values[:third]), median(values[-third:])
    if max(values) <= 1 and young > 0.8 and old < young:
        return "px"
    return "qx" if old > young and median(values) <= 1000 else None


def _chosen(columns: Sequence[Column], reading: Reading) -> tuple[Column, Quantity]:
    hinted = reading.hints.quantity
    unknown = [column for column in columns if column.meaning is None and column.figures]
    if reading.hints.column and len(columns) == 1 and columns[0].meaning == "other" and shape(columns[0]) == "qx":
        unknown = [column for column in columns if max(column.figures) <= 1]  # "Population, female" may head rates
    for quantity in (hinted,) if hinted else _PREFERENCE:
        found = _named(columns, quantity)
        if not found and not any(_named(columns, other) for other in _PREFERENCE if not hinted):
            found = _without_deaths([column for column in unknown if shape(column) == quantity], unknown)
            if len(found) == 1:
                reading.note(f"Column {shown(found[0].name)} was taken as {quantity} from the shape of its figures.")
        if found:
            # Beside "qx", a column headed only "Women" is a second table.
            found += [
                other for other in unknown if other not in found and stated_sex(other.name) and shape(other) == quantity
            ]
            return only_column(found), quantity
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


def _named(columns: Sequence[Column], quantity: Quantity) -> list[Column]:
    found = [column for column in columns if column.meaning == quantity]
    if quantity != "lx":
        return found
    plain = [column for column in found if not is_capital_symbol(column.header)]
    # With no lx, Lx is survivors only if it starts at a round radix, which years lived never do.
    capitals = [column for column in columns if is_capital_symbol(column.header)]
    return plain or [
        column for column in capitals if column.figures and len(f"{column.figures[0]:.0f}".strip("0")) == 1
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


def _survival_unit(column: Column, series: Series, reading: Reading) -> Unit:
    if unit := declared_unit(column, reading):
        return unit
    usual = median(series.values)
    by_size: Unit = "per_unit" if usual <= 1 else "per_cent" if usual <= 100 else "per_mille"
    reading.facts["unit"] = unit = by_size if usual <= 1 else stated_unit(" ".join(column.header)) or by_size
    return unit


def _checked_unit(
    column: Column, series: Series, everything: Sequence[Column], captions: str, reading: Reading
) -> Unit:
    """The unit of a column of qx, once it is compared with the survivors that go with it."""
    peers = [other for other in everything if other.group == column.group and other is not column]
    named = _named(peers, "lx")
    sex = stated_sex(column.name)
    survivors = [
        lives
        for other in (named or [other for other in peers if other.meaning is None and shape(other) == "lx"])[:12]
        if not (sex and stated_sex(other.name) not in (None, sex)) and (lives := _series_or_none(other))
    ]
    fits = [(disagreements(series, unit, lives), unit, lives) for lives in survivors for unit in POWERS]
    fits = [fit for fit in fits if fit[0][1]]
    if not fits:
        return mortality_unit(column, series, captions, reading)
    (wrong, compared), agreed, lives = min(fits, key=lambda fit: len(fit[0][0]) / fit[0][1])
    related = 2 * len(wrong) < compared
    unit = mortality_unit(column, series, captions, reading, agreed if related else None)
    wrong, compared = disagreements(series, unit, lives)
    if not wrong:
        reading.note(
            f"The rates agree with the survivors in column {shown(lives.name)} at all {compared} ages compared."
        )
    elif related or named:
        chances(series, "qx", unit, reading)  # a rate out of range is the plainer fault
        _report_mismatch(series, lives, wrong, reading)
    return unit


def _series_or_none(column: Column) -> Series | None:
    try:
        return column.series()
    except InputError:
        return None  # a fault in a column that is not read is no reason to refuse the one that is


def _report_mismatch(series: Series, lives: Series, wrong: list[int], reading: Reading) -> None:
    more = f" and {len(wrong) - 1} more" if len(wrong) > 1 else ""
    detail = (
        f"Row {series.lines[wrong[0]]}: at age {series.ages[wrong[0]].start}{more}, the rate in column "
        f"{shown(series.name)} is not that of the survivors in column {shown(lives.name)}."
    )
    if reading.hints.column is None:
        raise InputError(
            "columns_disagree", f"{detail} Correct the file, or send column with the one to trust.", "/column"
        )
    reading.warn("columns_disagree", detail)
