"""Rates of leaving by age, and assumptions that differ by sex."""

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, Tag

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.tables import DecrementTable, MortalityTable
from lifequote.engine.pensions.assumptions import AGES
from lifequote.forms.base import Form, Name, Probability, WholeAge, first_key, told_apart_by
from lifequote.forms.mortality import MortalityForm, RatesByAge
from lifequote.forms.resolver import Resolver, TableReference

Resolved = TypeVar("Resolved")


class RateFromAge(Form):
    from_age: WholeAge
    """The first age with this rate. It holds until the next band's."""
    rate: Probability
    """The yearly rate."""


def _rising(bands: list[RateFromAge]) -> list[RateFromAge]:
    if any(first.from_age >= second.from_age for first, second in pairwise(bands)):
        raise InputError("invalid_value", "List the bands by rising from_age, each age once.")
    return bands


class ListedRates(Form):
    rates: RatesByAge
    """The rate at each age in turn."""
    first_age: WholeAge
    """The age of the first."""


class StoredExits(Form):
    table: TableReference
    """A stored table of decrements, or one of single rates, which may be select by years of service."""
    column: Name | None = None
    """The cause to read from a table of decrements."""
    multiplier: Annotated[float, Field(ge=0, le=1000)] = 1
    """On each rate, up to 1."""


def _rates_tag(value: Any) -> str | None:
    plain = {int: "<number>", float: "<number>", str: "<slug>", list: "<bands>"}
    return plain.get(type(value)) or first_key(value, ("table", "rates"))


RatesForm = Annotated[
    Annotated[Probability, Tag("<number>")]
    | Annotated[TableReference, Tag("<slug>")]
    | Annotated[list[RateFromAge], Field(min_length=1, max_length=AGES), AfterValidator(_rising), Tag("<bands>")]
    | Annotated[ListedRates, Tag("<rates>")]
    | Annotated[StoredExits, Tag("<table>")],
    told_apart_by(_rates_tag, "a rate, a table's slug, a list of from_age and rate, or an object with rates or table"),
]


class RatesBySex(Form):
    male: RatesForm
    """For men."""
    female: RatesForm
    """For women."""


class MortalityBySex(Form):
    male: MortalityForm
    """For men."""
    female: MortalityForm
    """For women."""


def _sex_tag(value: Any) -> str:
    paired = isinstance(value, dict) and ("male" in value or "female" in value)
    return "<by sex>" if paired or isinstance(value, RatesBySex | MortalityBySex) else "<for all>"


MemberRates = Annotated[
    Annotated[RatesForm, Tag("<for all>")] | Annotated[RatesBySex, Tag("<by sex>")], told_apart_by(_sex_tag, "rates")
]
MemberMortality = Annotated[
    Annotated[MortalityForm, Tag("<for all>")] | Annotated[MortalityBySex, Tag("<by sex>")],
    told_apart_by(_sex_tag, "mortality"),
]


def for_each_sex(name: str, form: Any, resolve: Callable[[Any], Resolved]) -> tuple[Resolved, Resolved]:
    """Resolves the assumption of this name for men and for women."""
    if not isinstance(form, RatesBySex | MortalityBySex):
        with within(f"/{name}"):
            return (resolve(form),) * 2
    with within(f"/{name}/male"):
        male = resolve(form.male)
    with within(f"/{name}/female"):
        return male, resolve(form.female)


def by_age(values: Floats | list[float], first_age: int) -> Floats:
    """With a place for every age, and NaN at those not given."""
    return np.concatenate([np.full(first_age, np.nan), values, np.full(AGES, np.nan)])[:AGES]


def rates_by_age(form: RatesForm, cause: str, resolver: Resolver) -> dict[str, Floats]:
    """`[years of service, age]` under the cause's name. A table of turnover gives `dismissal` beside the total."""
    if isinstance(form, int | float):
        return {cause: np.full((1, AGES), float(form))}
    if isinstance(form, ListedRates):
        return {cause: by_age(form.rates, form.first_age)[None]}
    if isinstance(form, list):
        starts = [band.from_age for band in form]
        return {cause: by_age(np.repeat([band.rate for band in form], np.diff([*starts, AGES])), starts[0])[None]}
    stored = StoredExits(table=form) if isinstance(form, str) else form
    return {name: rates * stored.multiplier for name, rates in _stored_rates(stored, cause, resolver).items()}


def _stored_rates(form: StoredExits, cause: str, resolver: Resolver) -> dict[str, Floats]:
    if not isinstance(table := resolver.version(form.table).table, DecrementTable):
        form.refuse("column", "the table has one column of rates")
        return {cause: _select_rates(resolver.table(form.table, MortalityTable))}
    columns = {name: by_age(rates, table.first_age)[None] for name, rates in table.rates.items()}
    if form.column is None and cause == "withdrawal" and {"resignation", "dismissal"} <= set(columns) - {cause}:
        return {cause: columns["resignation"] + columns["dismissal"], "dismissal": columns["dismissal"]}
    if (wanted := form.column or cause) not in columns:
        raise InputError(
            "unknown_choice",
            f"'{form.table}' has no column '{wanted}'. Send {{\"table\": ..., \"column\": ...}} with one of "
            f"{', '.join(columns)}.",
        )
    return {cause: columns[wanted]}


def _select_rates(table: MortalityTable) -> Floats:
    ultimate = by_age(table.qx, table.first_age)
    if (select := table.select) is None:
        return ultimate[None]
    return np.array([*(by_age(rates, select.first_age + year) for year, rates in enumerate(select.qx.T)), ultimate])
