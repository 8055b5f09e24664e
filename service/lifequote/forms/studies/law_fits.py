"""Fitting a law of mortality."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from lifequote.engine.studies.distribution_fits import Criterion, DistributionLaw
from lifequote.engine.studies.force_fits import ForceLaw
from lifequote.forms.base import WHOLE, missing
from lifequote.forms.laws import Omega
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.results import Output
from lifequote.forms.studies.base import AgeRange, ExperienceForm, GoodnessTest, StudyResult


class LawFitOptions(AgeRange):
    law: Literal[ForceLaw, DistributionLaw] = Field(examples=["gompertz"])
    """The law to fit."""
    degree: Annotated[int, Field(ge=2, le=10), WHOLE] = 5
    """Of `polynomial_cdf`."""
    omega: Omega | None = None
    """The limiting age of a `_cdf` law. Default: the age after the rate of 1 that closes the table."""
    criterion: Criterion = "least_squares"
    """What `de_moivre` and the `_cdf` laws make least: the squared gaps in F, or the largest."""

    @model_validator(mode="after")
    def _options_of_the_law(self) -> Self:
        if self.law != "polynomial_cdf":
            self.refuse("degree", "only polynomial_cdf has one")
        if not self.law.endswith("_cdf"):
            self.refuse("omega", "it is what de_moivre fits, and the laws for the force have none")
        if self.law in get_args(ForceLaw):
            self.refuse("criterion", "a law for the force is fitted to ln q, or by likelihood")
        return self


class LawFitRequest(LawFitOptions):
    mortality: MortalityForm | None = None
    """The rates to fit to. Of a select table, the ultimate ones."""
    experience: ExperienceForm | None = None
    """In place of `mortality`: deaths and exposures."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.mortality is not None:
            self.refuse("experience", "the law is fitted to mortality")
        elif self.experience is None:
            raise missing("mortality", "Give mortality (a table), or experience (deaths and exposures).")
        return self


class LawFitRow(Output):
    age: int
    """The age."""
    crude_qx: float
    """The table's rate, or the crude one."""
    qx: float
    """The law's rate."""
    gap: float
    """The law's F less the data's, at the end of this year of age."""
    deaths: float | None = None
    """With experience: the deaths."""
    exposure: float | None = None
    """With experience: the central exposure."""
    expected: float | None = None
    """With experience: the deaths that the law expects."""
    residual: float | None = None
    """With experience: (deaths - expected) / sqrt(expected)."""


class LawFitResult(StudyResult):
    mortality: dict[str, Any]
    """The law with its parameters, ready to send as any route's `mortality`."""
    r_squared: float | None
    """Of ln q for a law for the force, and of F for the others. Null if the data do not vary."""
    largest_gap: float
    """The largest gap in F, the chance that a life of the first age has died by a given age."""
    largest_gap_age: int
    """The exact age at which that gap is."""
    actual_to_expected: float | None = None
    """With experience: all deaths over all expected."""
    tests: list[GoodnessTest]
    """With experience: the tests of fit."""
    rows: list[LawFitRow]
    """One for each age."""
    request: LawFitRequest | None = None
    """From a file: the same study as a JSON request."""
