"""Exposures and exits from individual records."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.engine.ages import WholeAgeBasis
from lifequote.engine.errors import InputError
from lifequote.engine.studies.exposures import Cause, Period
from lifequote.forms.base import Date, Form
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.results import Output
from lifequote.forms.studies.base import AgeRange, ExperienceForm, GoodnessTest, StudyResult

MAX_JSON_RECORDS = 20_000


class ExposureOptions(AgeRange):
    start_date: Date | None = None
    """The first day of the study. Default: each life's entry."""
    end_date: Date | None = Field(default=None, examples=["2023-12-31"])
    """The last day of the study. Required if a life has no exit."""
    age_basis: WholeAgeBasis = "last_birthday"
    """How lives are put under ages."""

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.start_date and self.end_date and self.end_date < self.start_date:
            raise InputError("out_of_range", f"end_date must not be before {self.start_date}.", "/end_date")
        return self

    def period(self) -> Period:
        return Period(self.start_date, self.end_date)


class LifeRecord(Form):
    birth_date: Date
    """The date of birth."""
    entry_date: Date
    """The first day under observation."""
    exit_date: Date | None = None
    """The day of leaving. Left out for a life that is still observed."""
    cause: Cause | None = None
    """Why it left. `active` is for a life whose `exit_date` is only the end of its record."""


class ExposureRequest(ExposureOptions):
    records: Annotated[list[LifeRecord], Field(min_length=1, max_length=MAX_JSON_RECORDS)]
    """One for each life, or each spell of one."""
    expected: MortalityForm | None = None
    """The mortality to set the deaths against. Of a select table, the ultimate rates."""


class ExposureRow(Output):
    age: int
    """The age."""
    exposure: float
    """The years lived at it."""
    deaths: int
    """The deaths at it."""
    exits: dict[str, int]
    """The exits by each other cause that occurs in the study."""
    crude_qx: float | None
    """1 - exp(-deaths / exposure). Null without exposure."""
    table_qx: float | None = None
    """The rate of `expected`. Null at an age that it lacks."""
    expected: float | None = None
    """The deaths that this rate expects."""
    actual_to_expected: float | None = None
    """Deaths over expected."""
    residual: float | None = None
    """(deaths - expected) / sqrt(expected)."""


class ExposureResult(StudyResult):
    lives: int
    """The records observed in the period, at any age."""
    lives_outside_period: int
    """The records that were not."""
    exposure: float
    """The years lived, at the ages of `rows`."""
    deaths: int
    """The deaths at those ages."""
    exits: dict[str, int]
    """The other exits at those ages."""
    expected: float | None = None
    """The deaths expected at the ages that `expected` has."""
    actual_to_expected: float | None = None
    """Deaths over expected, at those ages."""
    actual_to_expected_interval: list[float] | None = None
    """Its exact Poisson 95% interval."""
    tests: list[GoodnessTest]
    """The tests of fit to `expected`."""
    experience: ExperienceForm
    """The deaths and exposures, ready to send to a graduation or a law fit."""
    rows: list[ExposureRow]
    """One for each age."""
