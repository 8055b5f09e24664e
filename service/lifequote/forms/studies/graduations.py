"""Graduating crude rates."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, Field, Tag, model_validator

from lifequote.engine.errors import InputError
from lifequote.forms.base import MAX_AMOUNT, WHOLE, told_apart_by
from lifequote.forms.results import Output
from lifequote.forms.studies.base import AgeRange, DeathsByYear, ExperienceForm, GoodnessTest, StudyResult


def _none_or_some(smoothing: float) -> float:
    if 0 < smoothing < 1e-30:
        raise InputError("out_of_range", "Smoothing is 0 or at least 1e-30.")
    return smoothing


Smoothing = Annotated[float, Field(ge=0, le=1e30), AfterValidator(_none_or_some)]


class GraduationOptions(AgeRange):
    method: Literal["spline", "whittaker_henderson"] = "spline"
    """A natural cubic smoothing spline, or Whittaker-Henderson differences."""
    smoothing: Smoothing | None = None
    """Lambda, the weight of roughness. 0 keeps the crude rates. Default: chosen by cross-validation."""
    smoothing_grid: Annotated[list[Annotated[float, Field(ge=1e-30, le=1e30)]], Field(max_length=500)] = Field([])
    """The values for cross-validation to choose from. Default: 1e-4 to 1e10 times the mean weight."""
    survivor_smoothing: Smoothing | None = None
    """Deaths alone: the lambda of the first stage, which smooths each year's survivors. Default: cross-validation."""
    order: Annotated[int, Field(ge=1, le=4), WHOLE] = 2
    """Whittaker-Henderson: the order of the differences."""
    scale: Literal["log", "linear"] = "log"
    """`log` smooths ln(deaths / exposure), weighted by deaths; `linear` the ratio itself, weighted by exposure."""
    radix: Annotated[float, Field(ge=1e-6, le=MAX_AMOUNT)] = 100_000
    """`lx` at the first age."""

    @model_validator(mode="after")
    def _options_of_the_method(self) -> Self:
        if self.method == "spline":
            self.refuse("order", "only whittaker_henderson has one")
        if self.smoothing is not None and self.smoothing_grid:
            self.refuse("smoothing_grid", "smoothing is given")
        return self


def _kind_of_experience(value: Any) -> str | None:
    names = type(value).model_fields if isinstance(value, BaseModel) else value
    return ("<alone>" if "deaths_by_year" in names else "<exposed>") if isinstance(names, dict) else None


class GraduationRequest(GraduationOptions):
    experience: Annotated[
        Annotated[ExperienceForm, Tag("<exposed>")] | Annotated[DeathsByYear, Tag("<alone>")],
        told_apart_by(_kind_of_experience, "an object with deaths and exposures, or with deaths_by_year"),
    ]
    """`deaths` and `exposures`; or `deaths_by_year` alone, which is right only for a stationary population."""

    @model_validator(mode="after")
    def _options_of_the_data(self) -> Self:
        if isinstance(self.experience, ExperienceForm):
            self.refuse("survivor_smoothing", "with exposures there is one stage")
            return self
        self.refuse("scale", "deaths alone are graduated through their survivors")
        self.refuse("to_age", "the survivors at any age are all the later deaths")
        if self.method != "spline":
            self.refuse("method", "deaths alone need a spline's slope and integral")
        return self


class GraduationRow(Output):
    age: int
    """The age."""
    deaths: float
    """The deaths, over all years."""
    exposure: float | None = None
    """The central exposure, if there is one."""
    crude_qx: float
    """The rate before smoothing."""
    qx: float
    """The graduated rate."""
    mu: float
    """The graduated force: constant over the year of age, or from deaths alone, at its start."""
    lx: float
    """The survivors of `radix`."""
    expected: float
    """The deaths that the graduated rate expects."""
    residual: float | None
    """Deaths less expected, in standard deviations."""


class Score(Output):
    smoothing: float
    """A lambda that was tried."""
    score: float
    """Its cross-validation score."""


class GraduationResult(StudyResult):
    mortality: dict[str, Any]
    """`first_age` and `qx`, ready to send as any route's `mortality`."""
    smoothing: float
    """The lambda used."""
    survivor_smoothing: float | None = None
    """Deaths alone: the lambda of the first stage."""
    degrees_of_freedom: float
    """The effective number of parameters."""
    cross_validation_score: float | None
    """The weighted mean square error of predicting each age from the others. Null with no smoothing."""
    cross_validation: list[Score]
    """The score of each lambda tried."""
    actual_to_expected: float | None
    """All deaths over all expected."""
    tests: list[GoodnessTest]
    """The tests of fit. Empty if the rates pass through every point."""
    rows: list[GraduationRow]
    """One for each age."""
    request: GraduationRequest | None = None
    """From a file: the same study as a JSON request."""
