"""Compares two tables."""

from dataclasses import asdict

import numpy as np

from lifequote.engine.errors import InputError, within
from lifequote.engine.studies.comparison import Side, compare, distance_test
from lifequote.engine.studies.experience import quotient
from lifequote.engine.studies.rates import first_age_of, yearly_rates
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_with_nulls
from lifequote.forms.studies.base import or_null
from lifequote.forms.studies.comparisons import ComparedTable, ComparisonRequest, ComparisonResult
from lifequote.workflows.studies.findings import studied_mortality


def compare_tables(request: ComparisonRequest, resolver: Resolver) -> ComparisonResult:
    forms = {"/first": request.first, "/second": request.second}
    mortalities = {pointer: studied_mortality(form, pointer, resolver) for pointer, form in forms.items()}
    from_age = max(map(first_age_of, mortalities.values())) if request.from_age is None else request.from_age
    tables = []
    for pointer, mortality in mortalities.items():
        with within(pointer):
            tables.append(yearly_rates(mortality, from_age))
    if request.to_age is not None and request.to_age < from_age:
        raise InputError("age_outside_table", f"The two tables have rates only from age {from_age}.", "/to_age")
    found = compare(tables[0], tables[1], request.to_age)
    ages, first, second = found.ages, found.first, found.second
    if np.isnan(first.expectancies[0] + second.expectancies[0]):
        resolver.warn(
            "table_not_closed",
            f"A table ends with survivors left, so it has no life expectancy, and the comparison stops at age "
            f'{ages[-1]}. "close": true gives the age after its last a rate of 1.',
        )
    sizes, below = (request.sample_size, request.second_sample_size), ages[found.gaps < 0]
    findings = {
        "distance": found.distance,
        "distance_age": found.distance_age,
        "test": sizes[0] and asdict(distance_test(found.distance, sizes[0], sizes[1], request.significance)),
        "last_age_first_below": int(below[-1]) if len(below) else None,
        "first": _summary(first),
        "second": _summary(second),
        "rows": rows_with_nulls(
            age=ages,
            first_qx=first.rates,
            second_qx=second.rates,
            ratio=quotient(first.rates, second.rates),
            first_survival=first.survival,
            second_survival=second.survival,
            first_life_expectancy=first.expectancies,
            second_life_expectancy=second.expectancies,
        ),
    }
    return ComparisonResult.model_validate({**findings, **resolver.stamp()})


def _summary(side: Side) -> ComparedTable:
    return ComparedTable(life_expectancy=or_null(side.expectancies[0]), temporary_life_expectancy=side.years_lived)
