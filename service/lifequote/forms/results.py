"""The base of every response, and what each calculation says about itself."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict

from lifequote.engine.arrays import Floats


class Output(BaseModel):
    """Refuses NaN and Infinity. A field that is never set is left out of the JSON; pass None to send null."""

    model_config = ConfigDict(allow_inf_nan=False, extra="forbid", use_attribute_docstrings=True)


Row = TypeVar("Row", bound=Output)


def rows_of(row: type[Row], **columns: Floats | None) -> list[Row]:
    """A row for each element of the columns. A masked element is null, and so is all of a column that is None."""
    given = {name: column.tolist() for name, column in columns.items() if column is not None}
    nulls = dict.fromkeys(columns)
    return [row(**nulls | dict(zip(given, cells, strict=True))) for cells in zip(*given.values(), strict=True)]


def unless_infinite(value: float) -> float | None:
    return None if value == math.inf else value


class TableUsed(Output):
    slug: str
    """The table's name."""
    version: int
    """The version used. `slug@version` pins it."""
    sha256: str
    """The hash of its rates."""


class Basis(Output):
    model_config = ConfigDict(frozen=True)  # requests on the same tables share one

    engine: str
    """The version of Lifequote."""
    tables: list[TableUsed]
    """Each stored table that the calculation read."""


class Notice(Output):
    code: str
    """A stable name for the warning."""
    detail: str
    """What to know, in a sentence."""


class Result(Output):
    basis: Basis
    """What the figures were worked out with."""
    warnings: list[Notice]
    """Things to know about the result. Often empty."""


class Stamp(TypedDict):
    basis: Basis
    warnings: list[Notice]


def with_nulls(values: Floats) -> list[Any]:
    """As JSON lists, with null for NaN. Only for arrays in which NaN stands for a case that cannot arise."""
    return np.where(np.isnan(values), np.array(None), values + 0.0).tolist()


def as_rows(columns: Mapping[str, Iterable[Any]]) -> list[Any]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def rows_with_nulls(**columns: Any) -> list[Any]:
    """For arrays in which NaN stands for a figure that does not exist. `rows_of` would refuse it."""
    return as_rows({name: with_nulls(np.asarray(column)) for name, column in columns.items()})
