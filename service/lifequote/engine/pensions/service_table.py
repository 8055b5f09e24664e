"""The chances of staying in service, and of leaving it by each cause."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, Ints, ratio
from lifequote.engine.errors import InputError, within
from lifequote.engine.markov.decrements import dependent_rates
from lifequote.engine.pensions.assumptions import AGES, ULTIMATE, Assumptions
from lifequote.engine.pensions.plan import Cause


@dataclass(frozen=True)
class ServiceTable:
    """Each array is `[row, years from the row's start]`. Retirement opens a year, and other exits close it."""

    working: Floats  # in service after that day's retirements, and so paid for the year
    rates: dict[Cause, Floats]  # of retiring that day, and the dependent rates of the year that follows
    exits: dict[Cause, Floats]  # the chance, seen from the start, of leaving on that day


def service_table(assumptions: Assumptions, sex: Ints, ages: Ints, service: Ints, deaths: Floats) -> ServiceTable:
    """`ages`, whole years of `service` and the table's rate of `deaths` are by row and year, and `sex` by row."""
    sex, ages = sex[:, None], ages.clip(0, AGES - 1)
    service = service.clip(0, assumptions.withdrawal.shape[1] - 1)
    retiring = assumptions.retirement[sex, ages]
    given = np.stack([deaths, assumptions.disability[sex, ages], assumptions.withdrawal[sex, service, ages]])
    given = np.where(retiring < 1, given, 0.0)
    for name, rates in (("disability", given[1]), ("withdrawal", given[2])):
        if np.isnan(rates).any():
            detail = f"{name} has no rate at age {ages[np.isnan(rates)].min()}. Give one for each age in service."
            raise InputError("age_outside_table", detail, f"/assumptions/{name}")
    if assumptions.independent:
        given = dependent_rates(given, "constant_force")
    elif (excess := given.sum(axis=0) > 1 + 1e-12).any():
        raise InputError(
            "rates_exceed_one",
            f"The rates of death, disability and withdrawal add up to over 1 at age {ages[excess].min()}. "
            "Dependent rates cannot: lower them, or set rates_are to independent.",
            "/assumptions/rates_are",
        )
    death, disability, withdrawal = given
    dismissal = withdrawal * assumptions.dismissal_share[sex, ages]
    during: dict[Cause, Floats] = {
        "death": death,
        "disability": disability,
        "resignation": withdrawal - dismissal,
        "dismissal": dismissal,
    }
    staying = (1 - retiring) * np.maximum(1 - given.sum(axis=0), 0)
    present = _a_year_later(staying.cumprod(axis=1), first=1.0)
    working = present * (1 - retiring)
    exits = {cause: _a_year_later(working * rate, first=0.0) for cause, rate in during.items()}
    return ServiceTable(working, {"retirement": retiring, **during}, {"retirement": present * retiring, **exits})


def service_table_from(assumptions: Assumptions, sex: int, age: int, service: int) -> ServiceTable:
    """One row, until the last retirement age."""
    years = np.arange(max(assumptions.last_retirement_age[sex] - age, 0) + 1)
    with within("/assumptions/mortality"):
        life = assumptions.mortality[sex].lifetime(age, ULTIMATE)
        life.require(len(years) - 1)
    deaths = yearly_deaths(life.survival(np.arange(len(years) + 1.0)))
    return service_table(assumptions, np.array([sex]), age + years[None], service + years[None], deaths[None])


def yearly_deaths(alive: Floats) -> Floats:
    """The rate of each year, from survival at its two ends."""
    return 1 - ratio(alive[..., 1:], alive[..., :-1])


def _a_year_later(values: Floats, first: float) -> Floats:
    return np.pad(values[:, :-1], ((0, 0), (1, 0)), constant_values=first)
