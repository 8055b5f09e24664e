"""What a user may say about a table file, and what the service says it found."""

import re
from dataclasses import fields
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from lifequote.engine.mortality.tables import TableKind
from lifequote.formats.numbers import MARKS, Mark, MarkName
from lifequote.formats.tables.reading import MAX_AGE, Hints, Quantity, SelectAges, Unit
from lifequote.forms.base import Form
from lifequote.forms.results import Output
from lifequote.forms.table_details import ShortText, TableDetailsForm

_UNIT_SPELLINGS = {
    "per_unit": ("perunit", "unit", "decimal", "1"),
    "per_cent": ("percent", "percentage", "%", "100"),
    "per_mille": ("permille", "permil", "mille", "perthousand", "per1000", "‰", "1000"),
    "per_10000": ("per10000", "10000"),
    "per_100000": ("per100000", "100000"),
}


def _unit(value: Any) -> Any:
    spelt = re.sub(r"[-_ ]", "", str(value).lower())
    return next((unit for unit, spellings in _UNIT_SPELLINGS.items() if spelt in spellings), value)


class TableHints(Form):
    """Hints are needed only where the file allows several readings. The refusal then names the one to send."""

    model_config = ConfigDict(strict=False)  # a query gives every value as text

    column: ShortText | None = None
    """The column of rates: its header or some words of it, in any case, or its position from 1, or its letter."""
    sheet: ShortText | None = None
    """The sheet of a workbook: its name, or its position from 1."""
    unit: Annotated[Unit, BeforeValidator(_unit)] | None = None
    """The unit of the rates."""
    quantity: Quantity | None = None
    """What the column holds: chances of dying or of surviving, survivors, or central rates."""
    kind: TableKind | None = None
    """The kind of table. `aggregate` keeps only the ultimate rates of a select table."""
    year: Annotated[int, Field(ge=1600, le=2299)] | None = None
    """The year, where the file has a table for each."""
    age_column: ShortText | None = None
    """The column of ages, named as `column` is."""
    first_age: Annotated[int, Field(ge=0, le=MAX_AGE)] | None = None
    """The age of the first row, where the file has no ages."""
    select_ages: SelectAges | None = None
    """Whether the rows of a select table are ages at issue or attained ages."""
    decimal: MarkName | None = None
    """The decimal mark."""
    expand: bool = False
    """Spread an abridged table's age groups over single ages."""

    @model_validator(mode="before")
    @classmethod
    def _survivors_have_no_unit(cls, data: Any) -> Any:
        """People say `unit=lx` for a column of survivors."""
        if isinstance(data, dict) and data.get("unit") == "lx" and data.get("quantity") in (None, "lx"):
            return {**data, "unit": None, "quantity": "lx"}
        return data

    def table_hints(self) -> Hints:
        given = {hint.name: getattr(self, hint.name) for hint in fields(Hints)}
        given["decimal"] = MARKS.get(self.decimal)
        return Hints(**given)


class TableUpload(TableHints, TableDetailsForm):
    """The hints, and what to say of the table."""

    model_config = ConfigDict(strict=False)


class Inferred(Output):
    """How the file was read. A field that has a hint's name is what that hint would have to say."""

    format: str
    """`text`, `xlsx`, `xls`, `ods`, `xtbml`, `soa_export` or `json`."""
    encoding: str | None = None
    """The encoding of a text file."""
    separator: str | None = None
    """What stands between its cells. A space means aligned columns."""
    decimal: Mark | None = None
    """The decimal mark."""
    sheet: str | None = None
    """The sheet that was read."""
    age_column: str | None = None
    """The column of ages."""
    first_age: int | None = None
    """The age given to the first row of a file with no ages."""
    column: str | None = None
    """The column of rates."""
    year: int | None = None
    """The year that was read."""
    quantity: Quantity | None = None
    """What the column holds."""
    unit: Unit | None = None
    """The unit of the rates in the file."""
    select_ages: SelectAges | None = None
    """The ages by which the file lists its select rates."""
    kind: TableKind
    """The kind of table."""
    notes: list[str]
    """The other things that were concluded or checked, in sentences."""
