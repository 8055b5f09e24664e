"""Whether rates are per unit, per cent or per mille."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import median

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import has_unit_sign
from lifequote.formats.sheets import shown
from lifequote.formats.tables.columns import Column, Series
from lifequote.formats.tables.headers import stated_unit
from lifequote.formats.tables.plausibility import level
from lifequote.formats.tables.reading import Reading, Unit, choose

POWERS: dict[Unit, int] = {"per_unit": 0, "per_cent": 2, "per_mille": 3, "per_10000": 4, "per_100000": 5}


def per_unit(value: Decimal, unit: Unit) -> Decimal:
    """Exact, so that a table has one hash in every unit."""
    if unit == "per_unit":
        return value
    # A spreadsheet that multiplied by 1000 leaves 0.39599999999999996 for 0.396.
    tidy = Decimal(f"{value:.14e}").normalize()
    return (tidy if len(tidy.as_tuple().digits) <= 12 else value).scaleb(-POWERS[unit])


def declared_unit(column: Column, reading: Reading) -> Unit | None:
    """The unit to scale by, if the user or the cells' own signs settle it."""
    signed = next((str(cell) for cell in column.cells if has_unit_sign(cell)), None)
    if signed is None:
        if unit := reading.hints.unit or ("per_unit" if reading.verbatim else None):
            reading.facts["unit"] = unit
        return unit
    reading.facts["unit"] = "per_cent" if signed.endswith("%") else "per_mille"
    if reading.hints.unit not in (None, reading.facts["unit"]):
        raise InputError(
            "option_not_applicable", f"Cells such as {shown(signed)} carry their unit. Leave unit out.", "/unit"
        )
    return "per_unit"  # reading a number applies its sign


def mortality_unit(column: Column, series: Series, captions: str, reading: Reading, agreed: Unit | None = None) -> Unit:
    """`agreed` is the unit under which the rates match a column of survivors."""
    if unit := declared_unit(column, reading):
        return unit
    values = [float(value) for value in series.values]
    height = level(
        [age.start for age in series.ages], [value / years for value, years in zip(values, series.widths, strict=True)]
    )
    small = max(values) <= 1
    stated = stated_unit(" ".join(column.header))
    if agreed:
        unit = agreed
    elif stated and small and height / 10 ** POWERS[stated] < 0.05:
        # A spreadsheet shows 0.01 as 1% under such a header, and keeps 0.01.
        if stated != "per_cent" or not isinstance(column.cells[0], float):
            raise choose(
                "unit", f"Column {shown(column.name)} is headed {stated}, but its figures look per unit.", POWERS
            )
        unit = "per_unit"
    elif stated:
        unit = stated
    elif (captioned := stated_unit(captions)) and _fits(values, height, captioned):
        unit = captioned
    else:
        unit = _unit_by_size(series, values, height, reading)
    reading.facts["unit"] = unit
    return unit


def _fits(values: Sequence[float], height: float, unit: Unit) -> bool:
    """A title's unit may be that of another column."""
    scale = 10 ** POWERS[unit]
    return max(values) <= scale and 0.1 < height / scale < (30 if max(values) > 1 else 10) and values[-1] != 1


def _unit_by_size(series: Series, values: list[float], height: float, reading: Reading) -> Unit:
    above_one = sum(value > 1 for value in values)
    if 2 * above_one <= len(values) and (above_one < 5 or values[-1] == 1 or height < 10):
        return "per_unit"  # a few figures over 1 are slips, to be refused by their row
    last_age = series.ages[-1].start
    unit: Unit
    if values[-1] == 1000 or (sum(value > 100 for value in values) >= 3 and 250 < height < 5000):
        unit = "per_mille"
    elif (last_age >= 85 and 25 < height < 250) or (values[-1] == 100 and len(values) > 2 and height < 250):
        unit = "per_cent"
    elif 450 < height < 3000 and len(values) >= 10:
        unit = "per_mille"
        reading.warn(
            "unit_assumed", "The rates were taken as per mille from their size alone. If they are not, send unit."
        )
    else:
        index = next(index for index, value in enumerate(values) if value > 1)
        reason = (
            f"Row {series.lines[index]}, column {shown(series.name)}: {values[index]:g} is over 1, "
            "and nothing shows the unit."
        )
        raise choose("unit", reason, POWERS)
    reading.note(f"No unit is stated. The size of the rates shows that they are {unit.replace('_', ' ')}.")
    return unit


def plain_unit(columns: Sequence[Column], captions: str, reading: Reading, largest: float) -> list[Unit]:
    """For rates with no usual size by age. Figures over `largest` need a stated unit."""
    units: list[Unit] = []
    figures = [abs(figure) for column in columns for figure in column.figures if figure]
    large = bool(figures) and (median(figures) > largest or sum(figure > 1 for figure in figures) >= 5)
    for column in columns:
        unit = declared_unit(column, reading)
        if unit is None:
            stated = stated_unit(" ".join(column.header))
            formatted = stated == "per_cent" and isinstance(column.cells[0], float) and not large
            unit = stated or (stated_unit(captions) if large else "per_unit")
            if unit is None or formatted:
                raise choose("unit", f"Nothing settles the unit of column {shown(column.name)}.", POWERS)
            reading.facts["unit"] = unit
        units.append(unit)
    return units
