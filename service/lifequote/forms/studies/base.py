"""What the studies share: a range of ages, deaths and exposures, and the tests of fit."""

import math
from collections.abc import Mapping, Sized
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.studies.experience import Experience, age_window, ages_in_words
from lifequote.engine.studies.goodness import FitTest, TestName
from lifequote.forms.base import MAX_YEARS, Form, WholeAge
from lifequote.forms.records import FileReading
from lifequote.forms.results import Output, Result

MIN_COUNT, MAX_COUNT = 1e-6, 1e15


def _usable_count(count: float) -> float:
    if 0 < count < MIN_COUNT:
        raise InputError("out_of_range", f"A count or an exposure is 0 or at least {MIN_COUNT:f}, not {count:g}.")
    return count


Count = Annotated[float, Field(ge=0, le=MAX_COUNT), AfterValidator(_usable_count)]
BY_AGE = Field(min_length=1, max_length=MAX_YEARS + 1)
Counts = Annotated[list[Count], BY_AGE]
ExposureType = Literal["central", "initial"]


class AgeRange(Form):
    from_age: WholeAge | None = None
    """The first age to use. Default: the first that there is."""
    to_age: WholeAge | None = None
    """The last age to use. Default: the last that there is."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.from_age is not None and self.to_age is not None and self.to_age < self.from_age:
            raise InputError("out_of_range", f"to_age must be at least from_age, {self.from_age}.", "/to_age")
        return self

    def window(self, first_age: int, count: int) -> slice:
        return age_window(first_age, count, self.from_age, self.to_age)


def require_same_ages(first_age: int, lists: Mapping[str, Sized]) -> None:
    (first, values), *others = lists.items()
    if first_age + len(values) > MAX_YEARS + 1:
        raise InputError("wrong_length", f"{first} runs past age {MAX_YEARS}.", f"/{first}")
    for name, other in others:
        if len(other) != len(values):
            detail = f"{name} has {len(other)} ages and {first} has {len(values)}. Give each one value for every age."
            raise InputError("wrong_length", detail, f"/{name}")


class ExperienceForm(Form):
    first_age: WholeAge
    """The age of the first count."""
    deaths: Counts
    """At each age in turn."""
    exposures: Counts
    """At the same ages."""
    exposure_type: ExposureType = "central"
    """`central` is years lived. `initial` is lives at the start of the year; half the deaths are taken off it."""

    @model_validator(mode="after")
    def _same_ages(self) -> Self:
        require_same_ages(self.first_age, {"deaths": self.deaths, "exposures": self.exposures})
        return self

    def resolve(self, ages: AgeRange) -> Experience:
        window = ages.window(self.first_age, len(self.deaths))
        deaths, exposures = np.array(self.deaths[window]), np.array(self.exposures[window])
        first_age, initial = self.first_age + window.start, self.exposure_type == "initial"
        # A life that enters and dies within the hour gives a central rate of thousands, but nothing gives more.
        impossible = np.flatnonzero((exposures > 0) & (deaths > exposures * (1 if initial else 10_000)))
        if len(impossible):
            detail = f"There are more deaths than the exposure allows at {ages_in_words(first_age + impossible)}."
            raise InputError("impossible_rates", detail, "/experience/deaths")
        try:
            return Experience(first_age, deaths, exposures - initial * deaths / 2)
        except InputError as error:
            raise InputError(error.code, error.detail, "/experience/exposures") from None


class DeathsByYear(Form):
    first_age: WholeAge
    """The age of each year's first count."""
    deaths_by_year: Annotated[list[Counts], Field(min_length=1, max_length=100)]
    """For each calendar year, its deaths at each age in turn. A shorter list has no deaths at the last ages."""

    @model_validator(mode="after")
    def _within_ages(self) -> Self:
        require_same_ages(self.first_age, {"deaths_by_year": max(self.deaths_by_year, key=len)})
        return self


class GoodnessTest(Output):
    name: TestName
    """The test. docs/studies.md defines each."""
    statistic: float
    """Its statistic."""
    degrees_of_freedom: float | None
    """Of the chi-square test."""
    p_value: float
    """The chance of so extreme a statistic if the rates are right."""
    passed: bool
    """Whether `p_value` is at least 0.05."""

    @classmethod
    def of(cls, test: FitTest) -> Self:
        return cls(**vars(test), passed=test.passed)


class StudyResult(Result):
    file: FileReading | None = None
    """How the file of records was read, if there was one."""


def or_null(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
