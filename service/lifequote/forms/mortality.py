"""Mortality: a stored table, rates in the request, or a law."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, Tag

from lifequote.engine.errors import within
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.forms.adjustments import Adjusted
from lifequote.forms.base import MAX_YEARS, Probability, WholeAge, first_key, told_apart_by
from lifequote.forms.laws import AnyLaw
from lifequote.forms.resolver import Resolver, TableReference

RatesByAge = Annotated[list[Probability], Field(min_length=1, max_length=MAX_YEARS + 1)]


class StoredRates(Adjusted):
    table: TableReference
    """A slug for the latest version, or `slug@version`."""

    def source(self, resolver: Resolver) -> MortalityTable:
        with within("/table"):
            return resolver.table(self.table, MortalityTable)


class GivenRates(Adjusted):
    qx: RatesByAge
    """The chance of dying within the year, at each age in turn."""
    first_age: WholeAge
    """The age of the first rate."""

    def source(self, resolver: Resolver) -> MortalityTable:
        return MortalityTable(self.first_age, np.array(self.qx))


def mortality_tag(value: Any) -> str | None:
    return "<slug>" if isinstance(value, str) else first_key(value, ("table", "qx", "law"))


MortalityForm = Annotated[
    Annotated[TableReference, Tag("<slug>")]
    | Annotated[StoredRates, Tag("<table>")]
    | Annotated[GivenRates, Tag("<qx>")]
    | Annotated[AnyLaw, Tag("<law>")],
    told_apart_by(mortality_tag, 'a table\'s slug such as "cnsf-2000-i", or an object with table, qx or law'),
]


def resolve_mortality(form: MortalityForm, resolver: Resolver) -> Mortality:
    if isinstance(form, str):
        return Mortality(resolver.table(form, MortalityTable))
    return form.resolve(resolver)


def table_reference(form: MortalityForm) -> str | None:
    """The stored table that the form names, if it names one."""
    if isinstance(form, StoredRates):
        return form.table
    return form if isinstance(form, str) else None
