"""Requests and results of tail fitting and tail pricing."""

from typing import Annotated, Any, Self

from pydantic import Field, Tag, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.risk.pareto import ParetoTail
from lifequote.engine.risk.tail_pricing import CountLaw, Cover, Principle
from lifequote.forms.base import (
    MAX_AMOUNT,
    WHOLE,
    Amount,
    Form,
    Level,
    PositiveAmount,
    first_key,
    missing,
    told_apart_by,
)
from lifequote.forms.interest import Rate
from lifequote.forms.results import Output, Result

MAX_CLAIMS = 500_000

Claims = Annotated[list[Amount], Field(max_length=MAX_CLAIMS, fail_fast=True)]


class TailParameters(Form):
    shape: Annotated[float, Field(ge=-100, le=100)]
    """xi. Over 0 the tail is heavy, at 0 exponential, and under 0 it has an end."""
    scale: PositiveAmount
    """sigma, in money."""

    def resolve(self) -> ParetoTail:
        return ParetoTail(self.shape, self.scale)


class TailMoments(Form):
    mean_excess: PositiveAmount
    """The mean of the amount by which a claim above the threshold exceeds it."""
    excess_variance: Annotated[float, Field(ge=1e-18, le=MAX_AMOUNT**2)]
    """Its variance."""

    def resolve(self) -> ParetoTail:
        return ParetoTail.with_moments(self.mean_excess, self.excess_variance)


def _tail_tag(value: Any) -> str | None:
    tag = first_key(value, ("shape", "scale", "mean_excess", "excess_variance"))
    return tag and ("<parameters>" if tag in ("<shape>", "<scale>") else "<moments>")


TailForm = Annotated[
    Annotated[TailParameters, Tag("<parameters>")] | Annotated[TailMoments, Tag("<moments>")],
    told_apart_by(_tail_tag, "an object with shape and scale, or with mean_excess and excess_variance"),
]


class Threshold(Form):
    threshold: Annotated[Amount, Field(examples=[21000])]
    """The amount where the tail starts. Only claims above it count."""


class TailFitRequest(Threshold):
    claims: Claims
    """The whole amount of each claim, not its excess. At least 10 must be above the threshold."""


class TailCover(Threshold):
    insureds: Annotated[int, Field(ge=1, le=10**10, examples=[355469]), WHOLE]
    """How many people share the premium."""
    expected_claims: Annotated[float, Field(ge=0, le=1e10)] | None = None
    """Claims above the threshold in a year, among all the insureds. Default: as many as the claims sent hold."""
    count_distribution: CountLaw = "binomial"
    """`binomial` allows each insured one claim a year, and `poisson` any number."""
    cover: Cover = "excess"
    """For a claim above the threshold, `excess` pays the part above it, and `franchise` pays it all."""
    limit: PositiveAmount | None = None
    """The most that one claim is paid."""
    loading: Principle | None = None
    """`buhlmann` is the top-down principle with the cheapest capital; `normal` covers one year. Default: none."""
    ruin_probability: Level | None = None
    """The chance of ruin that the loading allows, such as 0.01. Required with `loading`."""
    return_on_capital: Annotated[Rate, Field(gt=0)] | None = None
    """The yearly return that the capital must earn. Required with `loading`."""
    expense_margin: Annotated[Rate, Field(ge=0)] = 0.0
    """The loaded premium is multiplied by 1 plus this."""

    @model_validator(mode="after")
    def _loading_is_complete(self) -> Self:
        for field in ("ruin_probability", "return_on_capital"):
            if self.loading is None and getattr(self, field) is not None:
                raise missing("loading", f"{field} belongs to a loading. Set loading to buhlmann or normal.")
            if self.loading is not None and getattr(self, field) is None:
                raise missing(field, f"The {self.loading} loading needs {field}.")
        return self


class TailPriceRequest(TailCover):
    claims: Claims | None = None
    """The whole amount of each claim, to fit the tail to. Give this or `tail`."""
    tail: TailForm | None = None
    """The generalised Pareto law of the excess over the threshold, if it is known."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.claims is not None:
            self.refuse("tail", "it is fitted to the claims")
        elif self.tail is None:
            raise InputError("missing_field", "Give the claims to fit a tail to, or the tail itself.", "/claims")
        elif self.expected_claims is None:
            raise missing("expected_claims", "With a given tail, say how many claims a year exceed the threshold.")
        return self


class Fit(Output):
    claims: int
    """How many claims were sent."""
    claims_above_threshold: int
    """How many of them the tail was fitted to."""
    shape_standard_error: float | None
    """Asymptotic. Null for a shape of -0.5 or less, where the theory fails."""
    scale_standard_error: float | None
    """Likewise."""
    log_likelihood: float
    """At the maximum."""
    kolmogorov_distance: float
    """The largest gap between the fitted and the observed distribution of the excesses."""


class Tail(Output):
    shape: float
    """xi, as given or fitted."""
    scale: float
    """sigma, as given or fitted."""
    mean_excess: float | None
    """Before any limit. Null if it is infinite, for a shape of 1 or more."""
    excess_variance: float | None
    """Before any limit. Null if it is infinite, for a shape of 0.5 or more."""


class TailFitResult(Result):
    tail: Tail
    """The law of the amount by which a claim exceeds the threshold."""
    fit: Fit
    """How well the claims pin it down."""


class MeanAndVariance(Output):
    mean: float
    """The expected value."""
    variance: float | None
    """Null if it is infinite."""
    sd: float | None
    """Null if it is infinite."""


class TailPriceResult(Result):
    tariff: float
    """A year's premium for one insured, with any loading and expense margin."""
    pure_premium: float
    """A year's expected payments for one insured."""
    total_premium: float
    """The tariff times the insureds: the total's mean, `total_loading` and `total_expenses`."""
    total_loading: float
    """For the whole portfolio. 0 without a loading."""
    total_expenses: float
    """The expense margin, for the whole portfolio."""
    capital: float | None
    """What should back the portfolio. Null without a loading."""
    sufficiency_probability: float | None
    """The chance that the loaded premium alone covers the year, were the total normal. Null without a loading."""
    claim_frequency: float
    """Expected claims above the threshold for one insured."""
    claim_count: MeanAndVariance
    """Of the number of claims above the threshold in a year."""
    payment: MeanAndVariance
    """Of what one such claim is paid."""
    total: MeanAndVariance
    """Of the year's payments."""
    tail: Tail
    """The law of the amount by which a claim exceeds the threshold."""
    fit: Fit | None
    """Null if the tail was given."""
