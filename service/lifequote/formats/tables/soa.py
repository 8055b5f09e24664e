"""What a file of the Society of Actuaries' repository holds, from its content type and the shape of its parts."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import MortalityTable, Table
from lifequote.formats.sheets import shown
from lifequote.formats.tables.age_rows import as_text
from lifequote.formats.tables.ages import age_label
from lifequote.formats.tables.aggregate import only_column
from lifequote.formats.tables.columns import Column, note_column
from lifequote.formats.tables.headers import stated_sex, stated_year, words
from lifequote.formats.tables.layouts import narrowed
from lifequote.formats.tables.other_kinds import improvement_scale
from lifequote.formats.tables.quantities import shape
from lifequote.formats.tables.rates import chances, mortality_table, require_single_ages, scaled
from lifequote.formats.tables.reading import MAX_AGE, Quantity, Reading, SelectAges, Unit, unsupported
from lifequote.formats.tables.select import says_attained, select_rates, shifted
from lifequote.formats.tables.soa_files import Entry, SoaFile, SoaPart

MAX_PARTS = 100
MAX_ACROSS = 500

# Nothing in these files says how they differ from the rest of the repository. Their names are checked as well,
# since anyone's own XTbML may use the same numbers.
SELECT_BY_ATTAINED_AGE = {"2360", "2361", "2362", "2363"}
ULTIMATE_BY_ISSUE_AGE = {"3601", "3602", "3603", "3604"}


@dataclass(frozen=True)
class _Part:
    description: str
    across: str  # the second axis: "duration", "year", or "" if the part is by age alone
    columns: list[Column]


def soa_table(file: SoaFile, reading: Reading) -> Table:
    content = words(file.about.get("contenttype", "mortality"))
    is_scale = reading.hints.kind == "improvement" or (content == "projection scale" and reading.hints.kind is None)
    if not is_scale and reading.hints.kind is None:
        _require_mortality(file, content)
    if not 0 < len(file.parts) <= MAX_PARTS:
        raise unsupported(f"The file has {len(file.parts)} Table elements, and 1 to {MAX_PARTS} are read.")
    parts = [_part(part, position) for position, part in enumerate(file.parts, 1)]
    _describe(file, reading)
    unit = reading.facts["unit"] = reading.hints.unit or "per_unit"
    if any(part.across == "duration" for part in parts) or _is_one_year_select(parts):
        return _select(file, parts, unit, reading)
    columns = narrowed(_pieces_joined(parts), reading)
    if is_scale:
        return improvement_scale(columns, "", reading)
    column = only_column(columns)
    note_column(column, reading)
    survivors = content == "life table" or (parts[0].across == "year" and shape(column) == "lx")
    quantity: Quantity = reading.hints.quantity or ("lx" if survivors else "qx")
    return mortality_table(chances(column.series(), quantity, unit, reading), reading)


def _require_mortality(file: SoaFile, content: str) -> None:
    name = file.about.get("tablename", "")
    if not re.search(r"mortality|^cso|^life table$|^group life$", content):
        held = shown(file.about["contenttype"])
    elif re.search(r"\b(adjustment|out) factors\b", words(name)):
        held = f"factors ({shown(name)})"
    else:
        return
    raise unsupported(
        f"The file holds {held}, not mortality or an improvement scale. If its figures are yearly rates by age that "
        "you mean to use as a decrement, send kind=aggregate."
    )


def _part(part: SoaPart, position: int) -> _Part:
    if (factor := part.about.get("scalingfactor", "0")) != "0":
        raise unsupported(f"Table {position} has the scaling factor {shown(factor)}. Only 0 has an agreed meaning.")
    depths = {len(entry.keys) for entry in part.entries}
    axes = [words(axis) for axis in part.axes] or ["age"]
    if depths not in ({1}, {2}):
        raise unsupported(f"Table {position} has no values, or they are not on one or two axes.")
    description = " ".join(part.about.get("tabledescription", "").split())[:300]
    # Parts of one file differ in the last words of their descriptions.
    name = " ".join(re.split(r"\.? (?:Basis|Minimum)\b", description)[0].split()[-5:])
    if depths == {1} and axes[0] == "age":
        return _Part(description, "", [_column(position, (name,) if name else (), part.entries)])
    by_year = depths == {2} and set(axes) == {"age", "year"}  # some files declare the two in the wrong order
    if by_year and stated_year([as_text(part.entries[0].keys[1])]) is None:
        raise unsupported(
            f"Table {position} is by age and year, but its years are not calendar years. "
            "Number them as the years in which the rates apply."
        )
    if not by_year and not (depths == {2} and axes[0] == "age" and axes[-1].startswith("du")):
        raise unsupported(
            f"Table {position} is by {shown(' and '.join(axes))}. Only tables by age, by age and select duration, "
            "or by age and calendar year are read."
        )
    across: dict[str, list[Entry]] = defaultdict(list)
    for entry in part.entries:
        across[as_text(entry.keys[1])].append(entry)
    if len(across) > MAX_ACROSS or not all(re.fullmatch(r"[0-9]{1,4}", key) for key in across):
        raise unsupported(f"The second axis of table {position} must have up to {MAX_ACROSS} whole numbers.")
    columns = [_column(position, (key,), across[key]) for key in sorted(across, key=int)]
    return _Part(description, "year" if by_year else "duration", columns)


def _column(position: int, header: tuple[str, ...], entries: list[Entry]) -> Column:
    ages = []
    for entry in entries:
        if (age := age_label(entry.keys[0])) is None:
            raise InputError(
                "invalid_cell", f"Row {entry.line}: {shown(entry.keys[0])} is not an age from 0 to {MAX_AGE}."
            )
        ages.append(age)
    return Column(position, header, ages, [entry.cell for entry in entries], [entry.line for entry in entries])


def _pieces_joined(parts: list[_Part]) -> list[Column]:
    """An abridged table comes in a part for each width of age group."""
    columns = [column for part in parts for column in part.columns]
    ages = [age.start for column in columns for age in column.ages]
    if len(set(ages)) < len(ages) or any(part.across for part in parts):
        return columns
    whole = replace(columns[0], header=())
    for column in columns[1:]:
        whole = whole.followed_by(column)
    return [whole]


def _is_one_year_select(parts: list[_Part]) -> bool:
    return len(parts) == 2 and not parts[0].across and "select" in words(parts[0].description).split()


def _select(file: SoaFile, parts: list[_Part], unit: Unit, reading: Reading) -> MortalityTable:
    if len(parts) != 2 or parts[1].across:
        raise unsupported(
            "A select table needs one part of select rates by single age, and then one of ultimate rates."
        )
    select, [ultimate] = parts[0], parts[1].columns
    durations = [int(column.header[0]) for column in select.columns] if select.across else [1]
    if durations[0] > 1 or durations[-1] - durations[0] >= len(durations):
        raise unsupported("The select durations must run from 0 or 1 with none left out.")
    issue_ages = sorted({age.start for age in select.columns[0].ages})
    if 2 * len(issue_ages) <= issue_ages[-1] - issue_ages[0]:
        raise unsupported("The select rates are for groups of issue ages, and every age is needed.")
    identity, name = file.about.get("tableidentity"), file.about.get("tablename", "")
    attained = (identity in SELECT_BY_ATTAINED_AGE and "92" in name) or says_attained(select.description)
    keyed: SelectAges = reading.hints.select_ages or ("attained" if attained else "issue")
    reading.facts["select_ages"] = keyed
    if keyed == "attained":
        reading.note("The file lists its select rates by attained age. They are stored by age at selection.")
    series = scaled(ultimate.series(), unit)
    if identity in ULTIMATE_BY_ISSUE_AGE and "Manulife" in name and series.ages[0].start == issue_ages[0]:
        reading.note(f"This file lists the ultimate rate of age x + {len(durations)} under age x.")
        series = shifted(series, len(durations))
    require_single_ages(series, "a select table")
    table = mortality_table(series, reading)
    if reading.hints.kind == "aggregate":
        return table
    return MortalityTable(table.first_age, table.qx, select_rates(select.columns, keyed, unit))


def _describe(file: SoaFile, reading: Reading) -> None:
    about, name = file.about, " ".join(file.about.get("tablename", "").split())
    text = words(f"{name} {about.get('tabledescription', '')[:1000]}")
    bases = [
        basis
        for basis, pattern in [
            ("nearest_birthday", r"\b(anb|age nearest)\b"),
            ("last_birthday", r"\b(alb|age last)\b"),
            ("next_birthday", r"\b(anxb|age next)\b"),
        ]
        if re.search(pattern, text)
    ]
    source = (
        f"{about.get('providerdomain', 'XTbML')}, table {about['tableidentity']}" if "tableidentity" in about else None
    )
    found = {
        "title": name,
        "source": source,
        "sex": None if "%" in name else stated_sex(name),  # a blend is named as "80% Male"
        "age_basis": bases[0] if len(bases) == 1 else None,
        "country": _country_code(file.parts[0].about.get("nation", "")),
    }
    reading.details |= {key: value[:300] for key, value in found.items() if value}


def _country_code(nation: str) -> str | None:
    from babel import Locale

    wanted = words(nation[:100]).removesuffix(" of america")
    return next(
        (code for code, name in Locale("en").territories.items() if code.isalpha() and words(name) == wanted), None
    )
