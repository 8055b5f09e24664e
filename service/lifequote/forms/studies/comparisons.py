"""Comparing two tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.forms.base import MAX_AMOUNT, WHOLE
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.results import Output
from lifequote.forms.studies.base import AgeRange, StudyResult

SampleSize = Annotated[int, Field(ge=1, le=int(MAX_AMOUNT)), WHOLE]


class ComparisonOptions(AgeRange):
    sample_size: SampleSize | None = None
    """The number of lives behind the first table. Without it there is a distance, and no test."""
    second_sample_size: SampleSize | None = None
    """The same for the second, if it is an estimate too."""
    significance: Annotated[float, Field(ge=1e-9, le=0.5)] = 0.01
    """The level of the test."""

    @model_validator(mode="after")
    def _a_test_needs_a_sample(self) -> Self:
        if self.sample_size is None:
            self.refuse("second_sample_size", "there is no test without sample_size")
            self.refuse("significance", "there is no test without sample_size")
        return self


class ComparisonRequest(ComparisonOptions):
    first: MortalityForm
    """A table or a law. Of a select table, the ultimate rates."""
    second: MortalityForm
    """The one to set it against."""


class DistanceTestResult(Output):
    critical_value: float
    """The distance above which the tables differ, at this significance."""
    p_value: float
    """The chance of so large a distance if they do not."""
    rejected: bool
    """Whether the distance is above the critical value."""


class ComparedTable(Output):
    life_expectancy: float | None
    """Complete, at the first age compared. Null if the table ends with survivors left."""
    temporary_life_expectancy: float
    """The years lived within the ages compared."""


class ComparisonRow(Output):
    age: int
    """The age."""
    first_qx: float | None
    """The first table's rate. Null past its end."""
    second_qx: float | None
    """The second's."""
    ratio: float | None
    """The first rate over the second."""
    first_survival: float
    """From the first age compared to this one, under the first table."""
    second_survival: float
    """Under the second."""
    first_life_expectancy: float | None
    """Complete, at this age, under the first table."""
    second_life_expectancy: float | None
    """Under the second."""


class ComparisonResult(StudyResult):
    distance: float
    """Kolmogorov and Smirnov's: the largest gap between the two survival curves."""
    distance_age: int
    """The age at which it is."""
    test: DistanceTestResult | None
    """Null without `sample_size`."""
    last_age_first_below: int | None
    """The last age to which fewer survive under the first table than under the second."""
    first: ComparedTable
    """The first table's expectations of life."""
    second: ComparedTable
    """The second's."""
    rows: list[ComparisonRow]
    """One for each age, and one for the age after the last."""
    request: ComparisonRequest | None = None
    """From a file: the same study as a JSON request."""
