"""The life table of a stored table, as rows."""

import numpy as np

from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.life_table import life_table
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.forms.resolver import Resolver


def life_table_rows(
    resolver: Resolver, reference: str, radix: float, interest: float | None, selection_age: int | None, close: bool
) -> list[dict[str, float]]:
    table = resolver.table(reference, MortalityTable)
    first_age, qx = table.first_age, table.qx
    if selection_age is not None:
        with within("/selection_age"):
            if table.select is None:
                raise InputError("option_not_applicable", "The table has no select rates. Leave selection_age out.")
            first_age, qx = selection_age, table.rates_from(selection_age)
    if close:
        qx = np.append(qx, 1.0)
    elif qx.max() < 1:
        resolver.warn(
            "table_not_closed",
            f"The rates end at age {first_age + len(qx) - 1} with survivors left, so expectations and sums cover only "
            "the years up to then. close=true gives the next age a rate of 1.",
        )
    columns = {name: values.tolist() for name, values in life_table(first_age, qx, radix, interest).items()}
    columns["age"] = list(map(int, columns["age"]))
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
