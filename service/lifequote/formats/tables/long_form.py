"""Tables in long form, where other columns say which year, sex, duration or quantity a row is for."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import is_number
from lifequote.formats.tables.age_rows import as_text
from lifequote.formats.tables.columns import Column
from lifequote.formats.tables.headers import meaning, names_duration, stated_year
from lifequote.formats.tables.reading import Reading

MAX_SERIES = 20_000  # columns, times the years or other groups that share them


def too_many_series() -> InputError:
    return InputError("file_too_large", f"The sheet holds over {MAX_SERIES:,} series. Send only those you need.")


def by_group(columns: list[Column], reading: Reading) -> list[Column]:
    """Long form, where each age comes again for each year, sex or duration, becomes a column for each group."""
    if not columns:
        return columns
    ages = [age.start for age in columns[0].ages]
    labels = {column: values for column in columns[:20] if (values := _group_labels(column))}
    keys: tuple[Column, ...] = ()
    if len(set(ages)) < len(ages):
        varied = [column for column, values in labels.items() if 1 < len(set(values)) <= len(ages) / 2][:5]
        subsets = [subset for size in (1, 2, 3) for subset in combinations(varied, size)]
        distinct = {subset: len(set(zip(ages, *map(labels.__getitem__, subset), strict=True))) for subset in subsets}
        keys = max(distinct, key=distinct.__getitem__, default=())
        if keys and distinct[keys] < 1.2 * len(set(ages)):
            keys = ()  # an age repeated by a slip, which is refused as such
    elif reading.hints.year is not None:
        keys = tuple(column for column, values in labels.items() if set(values) == {str(reading.hints.year)})
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index in range(len(ages)):
        groups[tuple(labels[key][index] for key in keys)].append(index)
    if len(groups) * len(columns) > MAX_SERIES:
        raise too_many_series()
    if not keys:
        return columns
    rest = [column for column in columns if column not in keys]
    quantity = next((at for at, key in enumerate(keys) if _names_quantities(labels[key])), None)
    return [_in_group(column.rows(indices), group, quantity) for group, indices in groups.items() for column in rest]


def _names_quantities(labels: list[str]) -> bool:
    return len({meaning([label]) for label in list(dict.fromkeys(labels))[:20]} - {None}) > 1


def _in_group(column: Column, group: tuple[str, ...], quantity: int | None) -> Column:
    """The label at `quantity`, such as qx or lx, says what the figures are, as a header does."""
    if quantity is None or column.meaning is not None or not column.figures or len(set(column.cells)) == 1:
        return replace(column, group=group)
    return replace(column, group=group[:quantity] + group[quantity + 1 :], header=(*column.header, group[quantity]))


def _group_labels(column: Column) -> list[str] | None:
    """The cells as text, if the column can tell tables apart: words, years, durations or a few codes."""
    texts = list(map(as_text, column.cells))
    if names_duration(column.header):
        return [f"duration {text}" if text[:1].isdigit() else text for text in texts]
    distinct = set(texts)
    if "" in distinct or column.meaning not in (None, "other"):
        return None
    if all(stated_year([text]) or not is_number(text) for text in distinct):
        return texts
    coded = len(distinct) <= 5 and column.header and all(text.isdigit() for text in distinct)
    return [f"{column.name} {text}" for text in texts] if coded else None
