"""Estimating and graduating employee turnover."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.studies.segments import Segment, Shape
from lifequote.forms.base import MAX_YEARS, WHOLE, Form, Probability, WholeAge, missing
from lifequote.forms.results import Output
from lifequote.forms.studies.base import BY_AGE, AgeRange, Count, GoodnessTest, StudyResult, require_same_ages

SparseCounts = Annotated[list[Count | None], BY_AGE]
SparseRates = Annotated[list[Probability | None], BY_AGE]
Ages = Annotated[list[WholeAge], Field(min_length=1, max_length=MAX_YEARS + 1)]

_RATE_SOURCES: tuple[str, ...] = ("stayed", "exposures", "qx", "mx")


class Point(Form):
    age: WholeAge
    """An age that the segment is fitted to."""
    value: Probability
    """The value to use there."""


class SegmentForm(Form):
    from_age: WholeAge
    """The first age that the segment gives a value to."""
    to_age: WholeAge
    """The last."""
    form: Shape
    """`logarithmic` is a + b ln t and `polynomial` is in t, where t counts the ages fitted to from 1."""
    degree: Annotated[int, Field(ge=1, le=6), WHOLE] | None = None
    """Of a polynomial."""
    fit_from_age: WholeAge | None = None
    """The first age of the least squares fit. Default: `from_age`."""
    fit_to_age: WholeAge | None = None
    """The last. Default: `to_age`."""
    knots: Ages | None = None
    """The ages whose crude values a natural spline passes through."""
    points: Annotated[list[Point], Field(max_length=MAX_YEARS + 1)] | None = None
    """Values to use in place of the crude ones, or where there are none."""
    value: Probability | None = None
    """A constant's value. Default: the mean of the crude values."""
    mean_of_ages: Ages | None = None
    """Or the mean of the graduated values at these ages, which belong to other segments."""

    @model_validator(mode="after")
    def _options_of_the_form(self) -> Self:
        own = {"polynomial": ["degree"], "natural_spline": ["knots"], "constant": ["value", "mean_of_ages"]}
        for form, names in own.items():
            for name in names:
                if form != self.form:
                    self.refuse(name, f"it belongs to the form {form}")
                elif form != "constant" and getattr(self, name) is None:
                    raise missing(name, f"{name} is required with the form {form}.")
        if self.value is not None:
            self.refuse("mean_of_ages", "value is given")
        if self.value is not None or self.mean_of_ages or self.knots:
            for name in ("fit_from_age", "fit_to_age", *(() if self.knots else ("points",))):
                self.refuse(name, "nothing is fitted by least squares")
        self._check_ages()
        return self

    def _check_ages(self) -> None:
        if self.to_age < self.from_age:
            raise InputError("out_of_range", f"to_age must be at least from_age, {self.from_age}.", "/to_age")
        if not self._fitted_to():
            raise InputError("out_of_range", "The fit must not end before it starts.", "/fit_to_age")
        points = [point.age for point in self.points or []]
        for name, ages in (("knots", self.knots), ("mean_of_ages", self.mean_of_ages), ("points", points)):
            if ages and len(set(ages)) < len(ages):
                raise InputError("duplicate_name", f"{name} has an age twice. Keep one.", f"/{name}")
        if not set(points) <= set(self._fitted_to()):
            raise InputError("option_not_applicable", "Each point must be at a knot, or in the fit's ages.", "/points")

    def _fitted_to(self) -> list[int]:
        first = self.from_age if self.fit_from_age is None else self.fit_from_age
        return self.knots or list(range(first, 1 + (self.to_age if self.fit_to_age is None else self.fit_to_age)))

    def resolve(self) -> Segment:
        ages, points = range(self.from_age, self.to_age + 1), {point.age: point.value for point in self.points or []}
        fitted_to = self._fitted_to()
        return Segment(ages, self.form, fitted_to, self.degree or 1, points, self.value, self.mean_of_ages or ())


class TurnoverExperience(Form):
    """Lists by age, with null for no data. The rate comes from one of `stayed`, `exposures`, `qx` and `mx`."""

    first_age: WholeAge
    """The age of the first value, at the start of its year."""
    stayed: SparseCounts | None = None
    """Employees who stayed the whole year."""
    left: SparseCounts | None = None
    """Those who resigned or were dismissed, whether or not it is known which. Default: the sum of the two."""
    other_exits: SparseCounts | None = None
    """Those who left for another cause, such as death or a transfer."""
    censored: SparseCounts | None = None
    """Those whose record ends within the year."""
    exposures: SparseCounts | None = None
    """In place of `stayed`: the years worked."""
    qx: SparseRates | None = None
    """In place of counts: the crude chance of leaving."""
    mx: Annotated[list[Annotated[float, Field(ge=0, le=2)] | None], BY_AGE] | None = None
    """Or the crude central rate."""
    resignations: SparseCounts | None = None
    """Exits known to be voluntary."""
    dismissals: SparseCounts | None = None
    """Exits known not to be."""
    resignation_shares: SparseRates | None = None
    """In place of those two: the voluntary share of exits."""

    @model_validator(mode="after")
    def _one_way_to_each_figure(self) -> Self:
        given = {name: values for name, values in self if isinstance(values, list)}
        if not given:
            raise missing("stayed", "Give stayed and left, or exposures and left, or qx, or mx.")
        require_same_ages(self.first_age, given)
        source, *others = [name for name in _RATE_SOURCES if name in given] or [""]
        counted = source in ("stayed", "exposures")
        unused = [*others, *([] if source == "stayed" else ["other_exits", "censored"]), *([] if counted else ["left"])]
        for name in unused:
            self.refuse(name, f"the rate comes from {source}" if source else "there is no stayed or exposures")
        if (self.resignations is None) != (self.dismissals is None):
            raise missing("dismissals" if self.resignations else "resignations", "Give resignations and dismissals.")
        if self.resignations:
            self.refuse("resignation_shares", "resignations and dismissals are given")
        if counted and not (self.left or self.resignations):
            raise missing("left", f"With {source}, give left, or resignations and dismissals.")
        return self


Segments = Annotated[list[SegmentForm], Field(max_length=50)]


class TurnoverRequest(AgeRange):
    experience: TurnoverExperience
    """Counts or crude rates, by age."""
    rate_segments: Segments = Field([])
    """Graduate the rate of leaving. Without them it stays crude."""
    share_segments: Segments = Field([])
    """Graduate the share of exits that are resignations."""


class SegmentResult(Output):
    from_age: int
    """The segment's first age."""
    to_age: int
    """Its last."""
    form: Shape
    """Its form."""
    coefficients: list[float] | None
    """The constant first. Null for a spline."""
    r_squared: float | None
    """Over the ages fitted to. Null for a spline or a constant."""


class TurnoverRow(Output):
    age: int
    """The age."""
    exposure: float | None
    """The years worked, if counts were given."""
    crude_mx: float | None
    """Leavers over years worked. Null without exposure."""
    crude_qx: float | None
    """m / (1 + m / 2)."""
    qx: float | None
    """The chance of leaving: graduated where a segment covers the age, and otherwise crude."""
    lx: float | None
    """The share of those of the first age who are still employed, under `qx`."""
    crude_resignation_share: float | None
    """Resignations over resignations and dismissals. Null if there are neither."""
    resignation_share: float | None
    """The same, graduated where a segment covers the age."""
    resignation_qx: float | None
    """`qx` times the share."""
    dismissal_qx: float | None
    """The rest of `qx`."""
    residual: float | None
    """With counts and `rate_segments`: leavers less expected, in standard deviations."""


class TurnoverResult(StudyResult):
    overall_qx: float | None
    """With counts: the crude rate of all ages together."""
    overall_resignation_share: float | None
    """With resignations and dismissals: the share of all ages together."""
    rate_segments: list[SegmentResult]
    """The curve fitted in each segment of the rate."""
    share_segments: list[SegmentResult]
    """And of the share."""
    tests: list[GoodnessTest]
    """With counts and `rate_segments`: the tests of fit."""
    rows: list[TurnoverRow]
    """One for each age."""
    request: TurnoverRequest | None = None
    """From a file: the same study as a JSON request."""
