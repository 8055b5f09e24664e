import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, Tag, model_validator

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.forms.base import MAX_AMOUNT, MAX_YEARS, WHOLE, Age, Form, WholeAge, first_key, missing, told_apart_by
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.populations import InflowForm, Moment, SteadyRate
from lifequote.forms.results import Output, Result

MAX_BANDS = 200
MAX_ROWS = 20_000


class Band(Form):
    from_age: Age
    """The youngest exact age in the band."""
    to_age: Age | None = None
    """The exact age at which it ends. By default it has no end."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to_age is not None and self.to_age < self.from_age:
            raise InputError("out_of_range", f"to_age must be from_age, {self.from_age:g}, or more.", "/to_age")
        return self


Bands = Annotated[list[Band], Field(max_length=MAX_BANDS)]


class OnPopulation(Form):
    mortality: MortalityForm
    """A stored table, rates, or a law. Every cohort has the same."""
    entry_age: Age = 0
    """The age at which people come in: 0 for births, or the age of joining a scheme."""

    def since_entry(self, age: float | None, pointer: str) -> float:
        if age is not None and age < self.entry_age:
            raise InputError("out_of_range", f"Nobody is younger than entry_age, {self.entry_age:g}.", pointer)
        return math.inf if age is None else age - self.entry_age

    def spans(self, bands: list[Band]) -> tuple[Floats, Floats]:
        """Where the bands start and stop, in years since entry."""
        starts = [self.since_entry(band.from_age, f"/bands/{index}/from_age") for index, band in enumerate(bands)]
        return np.array(starts, dtype=float), np.array([self.since_entry(band.to_age, "") for band in bands], float)


class StableRequest(OnPopulation):
    births: Annotated[float, Field(gt=0, le=MAX_AMOUNT)] = 1000
    """Births, or entrants, a year at time 0."""
    growth: SteadyRate = 0
    """Of the births, and so of the whole population. 0 is the stationary population."""
    time: Moment = 0
    """When to count, in years."""
    bands: Bands | None = None
    """The age bands to report. By default five years each, and one from age 100."""
    working_ages: Band = Band(from_age=20, to_age=65)
    """The band that the dependency ratios are measured against. Both of its ages are required."""

    @model_validator(mode="after")
    def _work_ends(self) -> Self:
        if self.working_ages.to_age is None:
            raise missing("working_ages/to_age", "working_ages needs the age at which work ends.")
        return self

    def bands_to_report(self) -> list[Band]:
        if self.bands is not None:
            return self.bands
        edges = [self.entry_age, *(age for age in range(5, 101, 5) if age > self.entry_age)]
        return [Band(from_age=start, to_age=stop) for start, stop in zip(edges, [*edges[1:], None], strict=True)]


class BandRow(Output):
    time: float
    """When the count is made."""
    from_age: float
    """The band's first age."""
    to_age: float | None
    """The age at which it ends, if it does."""
    alive: float
    """The people in it."""
    deaths: float
    """Its deaths, as a rate a year at that moment."""
    entering: float
    """Those reaching its first age, as a rate a year at that moment."""


class StableBand(BandRow):
    share: float
    """The band's share of the population."""


class StableResult(Result):
    total: float
    """Everyone alive."""
    births: float
    """Births a year at that time."""
    deaths: float
    """Deaths a year at that time."""
    crude_birth_rate: float
    """Births a year for each person alive."""
    crude_death_rate: float
    """Deaths a year for each person alive."""
    dependency_ratio: float | None
    """People above the working ages for each person within them. Null if nobody is of working age."""
    youth_dependency_ratio: float | None
    """The same for people below the working ages."""
    life_expectancy: float
    """The complete expectation of life at `entry_age`."""
    mean_age: float
    """Of those alive."""
    bands: list[StableBand]
    """A row for each band."""


class Crossing(Form):
    age: Age
    """The exact age reached."""
    from_time: Moment
    """The start of the period."""
    to_time: Moment
    """Its end."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to_time < self.from_time:
            raise InputError("out_of_range", f"to_time must be from_time, {self.from_time:g}, or later.", "/to_time")
        return self


class LexisRequest(OnPopulation):
    births: InflowForm
    """Births, or entrants, a year: a number, a formula or a series."""
    times: Annotated[list[Moment], Field(max_length=300)] = []  # noqa: RUF012 (pydantic copies it)
    """When to count the `bands`."""
    bands: Bands = []  # noqa: RUF012
    """The age bands to count at each of the `times`."""
    reaching: Annotated[list[Crossing], Field(max_length=MAX_BANDS)] = []  # noqa: RUF012
    """Ages and periods, for the number who reach the age within the period."""

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if bool(self.times) != bool(self.bands) or not (self.bands or self.reaching):
            raise missing("bands" if self.times else "times", "Give times with bands, or reaching, or both.")
        if (rows := len(self.times) * len(self.bands)) > MAX_ROWS:
            raise InputError("too_much_work", f"Times by bands are {rows:,} rows, and the limit is {MAX_ROWS:,}.")
        return self


class CrossingRow(Output):
    age: float
    """The age reached."""
    from_time: float
    """The start of the period."""
    to_time: float
    """Its end."""
    count: float
    """The people who reach the age within it."""


class LexisResult(Result):
    bands: list[BandRow]
    """A row for each time and band."""
    reaching: list[CrossingRow]
    """A row for each age and period."""


class FertilityRates(Form):
    rates: Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=1, max_length=MAX_YEARS)]
    """Births a year for each woman, in each age group in turn. Decimals, not per thousand."""
    first_age: WholeAge
    """The first age of the first group."""
    group_years: Annotated[int, Field(ge=1, le=10), WHOLE] = 1
    """The years of age in each group."""
    share_of_girls: Annotated[float, Field(gt=0, le=1)]
    """About 0.488 if the rates count both sexes, and 1 if they count daughters."""

    @model_validator(mode="after")
    def _within_life(self) -> Self:
        if (end := self.first_age + self.group_years * len(self.rates)) > MAX_YEARS:
            raise InputError("out_of_range", f"The groups run to age {end}. They must end by {MAX_YEARS}.", "/rates")
        return self

    def daughters_by_age(self) -> Floats:
        return self.share_of_girls * np.append(np.zeros(self.first_age), np.repeat(self.rates, self.group_years))


class GammaMaternity(Form):
    alpha: Annotated[float, Field(ge=0.01, le=1000)]
    """The net maternity function, survival included, is k x^(alpha - 1) e^(-beta x)."""
    beta: Annotated[float, Field(ge=0.001, le=1000)]
    """Its rate of decay."""
    k: Annotated[float, Field(gt=0)] = 1
    """Its level."""
    net_reproduction_rate: Annotated[float, Field(gt=0, le=100)] | None = None
    """In place of `k`: the function is scaled to this total."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if self.net_reproduction_rate is not None:
            self.refuse("k", "net_reproduction_rate sets the level")
        return self


def _fertility_tag(value: Any) -> str | None:
    return first_key(value, ("rates", "alpha"))


class GrowthRequest(Form):
    fertility: Annotated[
        Annotated[FertilityRates, Tag("<rates>")] | Annotated[GammaMaternity, Tag("<alpha>")],
        told_apart_by(_fertility_tag, "an object with rates by age, or with alpha and beta"),
    ]
    """Rates by age of mother, or a net maternity function of gamma form."""
    mortality: MortalityForm | None = None
    """Of women, from birth. Required with rates."""


class GrowthResult(Result):
    net_reproduction_rate: float
    """Daughters for each girl born."""
    gross_reproduction_rate: float | None
    """The same if no woman died. Null for a net maternity function."""
    growth_force: float
    """Lotka's intrinsic rate: the continuous growth of the stable population."""
    growth_rate: float
    """The same as an effective yearly rate."""
    mean_age_of_mothers: float
    """At childbirth, in the stable population."""
