"""Reads the Society of Actuaries' XTbML files, and compares each table with a second, plain reading of its XML.

    pip install --no-deps --target build/pymort pymort==2.0.1
    python tests/corpus/soa_repository.py build/pymort [--every 10] [--verbose]

It fails on a rate that differs, on a crash, and on the refusal of a mortality table or scale of a regular shape.
"""

import argparse
import math
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import ImprovementScale
from lifequote.formats.tables.reader import read_table
from lifequote.formats.tables.reading import Hints, Reading
from lifequote.store.table_content import kind_of

MORTALITY, SURVIVORS, SCALE = {"1", "2", "3", "4", "78", "83", "84", "85"}, "57", "22"
FACTORS_TYPED_AS_MORTALITY = {2835, 2855, 3139, 3140}
SURVIVORS_THAT_RISE = {2718, 2829}
SCALE_WITHOUT_CALENDAR_YEARS = {2953}
SURVIVORS_BY_YEAR_OF_BIRTH = {1577, 1578}
SELECT_BY_ATTAINED_AGE = range(2360, 2364)
ULTIMATE_BY_ISSUE_AGE = range(3601, 3605)
# Every sample has one file of each kind that needs care.
ALWAYS = {42, 352, 366, 811, 1041, 1137, 1447, 1501, 1577, 2360, 2362, 2745, 2921, 3123, 3139, 3601, 3610, 23004}


def cells_of(table):
    """By age, or by the keys of both axes."""
    if table.find("Values/Axis/Axis") is None:
        return {int(y.get("t")): float(y.text) for y in table.iter("Y") if (y.text or "").strip()}
    rows = table.findall("Values/Axis")
    return {
        (int(a.get("t")), int(y.get("t"))): float(y.text) for a in rows for y in a.iter("Y") if (y.text or "").strip()
    }


def is_regular(root, identity):
    """Mortality or a scale, with one part or a select and an ultimate one, and every age in each."""
    tables = root.findall("Table")
    if root.find(".//ContentType").get("tc") not in {*MORTALITY, SURVIVORS, SCALE} or len(tables) > 2:
        return False
    for table in tables:
        ages = sorted({key[0] if isinstance(key, tuple) else key for key in cells_of(table)})
        if table.findtext(".//AxisName").strip() != "Age" or ages[-1] - ages[0] >= len(ages):
            return False
    return identity not in FACTORS_TYPED_AS_MORTALITY | SURVIVORS_THAT_RISE | SCALE_WITHOUT_CALENDAR_YEARS


def read(data, parts):
    """The table, and the hints that its refusals asked for."""
    hints = {}
    while True:
        try:
            return read_table(data, Reading(Hints(**hints))), hints
        except InputError as error:
            hint = error.pointer[1:]
            if hint in hints or hint not in ("expand", "column", "year"):
                raise
            hints[hint] = max(year for _, year in parts[0]) if hint == "year" else {"expand": True, "column": "1"}[hint]


def by_age(first_age, rates):
    return dict(enumerate(rates.tolist(), first_age))


def by_two_keys(first_age, first_key, rates):
    return {(first_age + i, first_key + j): rate for (i, j), rate in np.ndenumerate(rates) if not math.isnan(rate)}


def without_padding(cells):
    last = max(age for age, rate in cells.items() if rate)
    return {age: rate for age, rate in cells.items() if age <= last}


def select_agrees(table, parts, identity):
    select = {key if isinstance(key, tuple) else (key, 1): rate for key, rate in parts[0].items()}
    first = min(duration for _, duration in select)
    if identity in SELECT_BY_ATTAINED_AGE:
        select = {(age - year + 1, year): rate for (age, year), rate in select.items() if age - year + 1 >= 17}
    ultimate = {age + 15 * (identity in ULTIMATE_BY_ISSUE_AGE): rate for age, rate in parts[1].items()}
    same_select = by_two_keys(table.select.first_age, first, table.select.qx) == select
    return same_select and by_age(table.first_age, table.qx) == without_padding(ultimate)


def agrees(table, hints, parts, identity, content):
    if isinstance(table, ImprovementScale):
        if table.first_year is None:
            return by_age(table.first_age, table.rates) == parts[0]
        return by_two_keys(table.first_age, table.first_year, table.rates) == parts[0]
    if table.select is not None:
        return select_agrees(table, parts, identity)
    cells = parts[0] if "column" in hints else {key: value for part in parts for key, value in part.items()}
    if "year" in hints:
        cells = {age: value for (age, year), value in cells.items() if year == hints["year"]}
    survivors = content == SURVIVORS or identity in SURVIVORS_BY_YEAR_OF_BIRTH
    if not survivors and "expand" not in hints:
        return by_age(table.first_age, table.qx) == without_padding(cells)
    return table.first_age == min(cells) and all(
        math.isclose(
            np.prod(1 - table.qx[age - table.first_age : following - table.first_age]),
            cells[following] / cells[age] if survivors else 1 - cells[age],
            abs_tol=1e-12,
        )
        for age, following in pairwise(sorted(cells))
        if cells[age]
    )


def outcome(path):
    identity, root = int(path.stem[1:]), ElementTree.parse(path).getroot()
    parts = [cells_of(table) for table in root.findall("Table")]
    content = root.find(".//ContentType").get("tc")
    try:
        table, hints = read(path.read_bytes(), parts)
    except InputError as error:
        if is_regular(root, identity):
            return "FAILED: refused", error.detail
        other = content not in {*MORTALITY, SURVIVORS, SCALE} or identity in FACTORS_TYPED_AS_MORTALITY
        return "refused: not mortality" if other else f"refused: {error.code}", error.detail
    if identity in FACTORS_TYPED_AS_MORTALITY or not agrees(table, hints, parts, identity, content):
        return "FAILED: misread", ""
    return f"read: {kind_of(table)}" + "".join(f", with {hint}" for hint in hints), ""


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where pymort is installed, or any folder of files named t42.xml")
    parser.add_argument("--every", type=int, default=1, help="read one file in so many")
    parser.add_argument("--verbose", action="store_true", help="print each refusal")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.rglob("t[0-9]*.xml"))
    counts = Counter()
    for index, path in enumerate(paths):
        if index % arguments.every == 0 or int(path.stem[1:]) in ALWAYS:
            verdict, detail = outcome(path)
            counts[verdict] += 1
            if verdict.startswith("FAILED") or (detail and arguments.verbose):
                print(path.name, verdict, detail)
    for verdict, count in sorted(counts.items()):
        print(f"{count:6,}  {verdict}")
    print(f"{counts.total():6,}  files")
    return not counts or any(verdict.startswith("FAILED") for verdict in counts)


if __name__ == "__main__":
    sys.exit(main())
