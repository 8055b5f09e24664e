"""Steady rates of growth, and flows of births or entrants."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, Tag, model_validator

from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.populations.inflow import Inflow
from lifequote.forms.base import Amount, Form, SignedAmount, first_key, told_apart_by
from lifequote.forms.interest import ForceOfInterest, Rate
from lifequote.forms.mortality import MortalityForm, resolve_mortality
from lifequote.forms.resolver import Resolver

MAX_SERIES = 400

Moment = Annotated[float, Field(ge=-3000, le=3000)]
SteadyRate = Annotated[
    Annotated[Rate, Tag("<effective>")] | Annotated[ForceOfInterest, Tag("<force>")],
    told_apart_by(
        lambda value: "<effective>" if isinstance(value, int | float) else first_key(value, ["force"]),
        'one rate for all years: an effective rate such as 0.03, or {"force": 0.03}',
    ),
]


def force_of(rate: SteadyRate) -> float:
    return rate.force if isinstance(rate, ForceOfInterest) else math.log1p(rate)


class FormulaInflow(Form):
    level: Amount
    """People a year at time 0."""
    growth: SteadyRate = 0
    """Of the level, continuously."""
    slope: SignedAmount = 0
    """In place of `growth`: added to the level with each year."""
    start_time: Moment | None = None
    """Nobody comes before this time. By default the flow has always run."""
    end_time: Moment | None = None
    """Nobody comes from this time on."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.slope and force_of(self.growth):
            self.refuse("slope", "the flow has a growth")
        if self.start_time is not None and self.end_time is not None and self.end_time <= self.start_time:
            raise InputError("out_of_range", f"end_time must be after start_time, {self.start_time:g}.", "/end_time")
        return self

    def resolve(self) -> Inflow:
        start = -math.inf if self.start_time is None else self.start_time
        end = math.inf if self.end_time is None else self.end_time
        return Inflow((self.level,), (start, end), force_of(self.growth), self.slope)


class SeriesInflow(Form):
    series: Annotated[list[Amount], Field(min_length=1, max_length=MAX_SERIES)]
    """The people who come in each year in turn, spread evenly over it."""
    start_time: Moment
    """When the first year starts, such as 1950."""
    earlier: Literal["none", "same"] | None = None
    """Before the series nobody came, or as many as in its first year. Unless it is said, needing it is an error."""
    later: Literal["none", "same"] | None = None
    """The same after the series."""

    def resolve(self) -> Inflow:
        edges = [self.start_time + year for year in range(len(self.series) + 1)]
        known = (-math.inf if self.earlier else edges[0], math.inf if self.later else edges[-1])
        if self.earlier != "none":
            edges[0] = -math.inf
        if self.later != "none":
            edges[-1] = math.inf
        return Inflow(tuple(self.series), tuple(edges), known=known)


def _inflow_tag(value: Any) -> str | None:
    return "<number>" if isinstance(value, int | float) else first_key(value, ("series", "level"))


InflowForm = Annotated[
    Annotated[Amount, Tag("<number>")]
    | Annotated[FormulaInflow, Tag("<level>")]
    | Annotated[SeriesInflow, Tag("<series>")],
    told_apart_by(_inflow_tag, "a number of people a year, or an object with level or series"),
]


def resolve_inflow(form: InflowForm) -> Inflow:
    return Inflow((form,)) if isinstance(form, int | float) else form.resolve()


def unchanging_mortality(form: MortalityForm, resolver: Resolver) -> Mortality:
    """The `mortality` of a request in which every cohort meets the same rates."""
    with within("/mortality"):
        if not isinstance(form, str):
            form.refuse("improvement", "every cohort of this model has the same survival")
        return resolve_mortality(form, resolver)
