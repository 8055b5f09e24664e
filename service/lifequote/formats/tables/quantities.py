"""Which of qx, px, lx and mx a column holds, by its header or by its figures."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from lifequote.formats.tables.columns import Column
from lifequote.formats.tables.headers import is_capital_symbol
from lifequote.formats.tables.reading import Quantity


def named(columns: Sequence[Column], quantity: Quantity) -> list[Column]:
    found = [column for column in columns if column.meaning == quantity]
    if quantity != "lx":
        return found
    plain = [column for column in found if not is_capital_symbol(column.header)]
    # With no lx, Lx is survivors only if it starts at a round radix, which years lived never do.
    capitals = [column for column in columns if is_capital_symbol(column.header)]
    return plain or [
        column for column in capitals if column.figures and len(f"{column.figures[0]:.0f}".strip("0")) == 1
    ]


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
