"""The request and result of an aggregate loss."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.risk.counts import ClaimCount
from lifequote.forms.base import MAX_AMOUNT, Amount, Form, Level, PositiveAmount, Probability, missing
from lifequote.forms.results import Output, Result

MAX_EXPECTED_CLAIMS = 1e6
MAX_AMOUNTS = 2000
MAX_LAYERS = 100
MAX_LEVELS = 100

ExpectedClaims = Annotated[float, Field(ge=0, le=MAX_EXPECTED_CLAIMS)]


class PoissonCount(Form):
    distribution: Literal["poisson"]
    """The variance equals the mean."""
    mean: ExpectedClaims
    """The expected number of claims."""

    def resolve(self) -> ClaimCount:
        return ClaimCount(self.mean)


class NegativeBinomialCount(Form):
    """Give `mean` and `variance`, or `mixing_shape` and `mixing_rate`."""

    distribution: Literal["negative_binomial"]
    """A Poisson count whose mean is itself gamma."""
    mean: Annotated[ExpectedClaims, Field(gt=0)] | None = None
    """The expected number of claims."""
    variance: PositiveAmount | None = None
    """The variance of the number of claims, which is over the mean."""
    mixing_shape: PositiveAmount | None = None
    """The shape r of the gamma mean."""
    mixing_rate: PositiveAmount | None = None
    """Its rate, and not its scale: the expected number of claims is mixing_shape / mixing_rate."""

    @model_validator(mode="after")
    def _resolves(self) -> Self:
        self.resolve()
        return self

    def resolve(self) -> ClaimCount:
        if self.mixing_shape and self.mixing_rate:
            for field in ("mean", "variance"):
                self.refuse(field, "mixing_shape and mixing_rate set it")
            if (mean := self.mixing_shape / self.mixing_rate) > MAX_EXPECTED_CLAIMS:
                detail = f"The expected number of claims is {mean:,.15g}. The limit is {MAX_EXPECTED_CLAIMS:,.0f}."
                raise InputError("out_of_range", detail, "/mixing_rate")
            return ClaimCount(mean, 1 / self.mixing_rate)
        if not (self.mean and self.variance):
            partners = {"mixing_rate": self.mixing_shape, "mixing_shape": self.mixing_rate, "variance": self.mean}
            absent = next((field for field, partner in partners.items() if partner), "mean")
            raise missing(absent, "Give mean and variance, or mixing_shape and mixing_rate.")
        for field in ("mixing_shape", "mixing_rate"):
            self.refuse(field, "mean and variance set it")
        if not self.mean < self.variance <= self.mean * MAX_AMOUNT:
            detail = "The variance must be over the mean, by a factor of at most 10^15. If they are equal, use poisson."
            raise InputError("out_of_range", detail, "/variance")
        return ClaimCount(self.mean, self.variance / self.mean - 1)


class GammaClaim(Form):
    distribution: Literal["gamma"] = "gamma"
    """The law of one claim's amount."""
    shape: Annotated[float, Field(ge=1e-6, le=1e6)]
    """1 is the exponential law, and a larger shape is less spread."""
    scale: PositiveAmount
    """The scale, and not the rate: the mean claim is shape times scale."""


class LayerTerms(Form):
    applies_to: Literal["total", "each_claim"]
    """Whether the boundaries cut the period's total, or each claim on its own."""
    boundaries: Annotated[list[PositiveAmount], Field(min_length=1, max_length=MAX_LAYERS - 1)]
    """Increasing amounts over 0. The first layer starts from 0, and the last has no end."""

    @model_validator(mode="after")
    def _increase(self) -> Self:
        for index, (lower, upper) in enumerate(pairwise(self.boundaries), start=1):
            if upper <= lower:
                detail = f"Boundaries must increase, and {upper:,.15g} follows {lower:,.15g}."
                raise InputError("out_of_range", detail, f"/boundaries/{index}")
        return self


class Funds(Form):
    capital: Amount
    """Held at the start of the period."""
    premium: Amount
    """Collected for the period."""


class AggregateLossRequest(Form):
    claim_count: Annotated[PoissonCount | NegativeBinomialCount, Field(discriminator="distribution")]
    """The number of claims in the period."""
    claim_size: GammaClaim
    """The amount of each. Amounts are independent of each other and of the count."""
    claim_probability: Probability = 1.0
    """If `claim_count` counts events, the chance that each becomes a claim."""
    amounts: Annotated[list[Amount], Field(min_length=1, max_length=MAX_AMOUNTS)] | None = None
    """Where to tabulate the total's distribution. Default: 21 amounts from 4 sd under the mean, or 0, to 6 over it."""
    levels: Annotated[list[Level], Field(max_length=MAX_LEVELS)] = Field([0.995])
    """The levels of the value at risk and the tail value at risk."""
    layers: LayerTerms | None = None
    """How the losses are shared out."""
    ruin: Funds | None = None
    """The funds that meet the whole total, for the chance of ruin."""


class DistributionRow(Output):
    amount: float
    """An amount s of the total S."""
    cumulative_probability: float
    """P(S ≤ s)."""
    exceedance_probability: float
    """P(S > s)."""
    density: float | None
    """Null at 0, which has a probability of its own."""
    stop_loss_premium: float
    """E[max(S - s, 0)]."""


class RiskMeasure(Output):
    level: float
    """The probability p."""
    value_at_risk: float
    """The smallest amount that covers the total with probability p."""
    tail_value_at_risk: float
    """The mean of the worst 1 - p of totals."""


class Layer(Output):
    lower: float
    """Where the layer starts."""
    upper: float | None
    """Where it ends. Null for the last."""
    premium: float
    """The layer's expected loss in the period, with no loading."""
    stop_loss_premium: float
    """The expected loss above `lower`: this layer and all over it."""
    attachment_probability: float
    """The chance that the layer pays anything in the period."""
    overrun_probability: float | None
    """The chance that it pays more than its premium. Null for layers of each claim."""


class AggregateLossResult(Result):
    expected_claims: float
    """The mean number of claims."""
    mean: float
    """Of the total."""
    variance: float
    """Of the total."""
    sd: float
    """Of the total."""
    no_claim_probability: float
    """P(S = 0)."""
    distribution: list[DistributionRow]
    """Of the total, before any layer: a row for each amount."""
    quantiles: list[RiskMeasure]
    """Of the total, before any layer: a row for each level."""
    layers: list[Layer]
    """A row for each layer. Their premiums add up to `mean`. Empty if none was asked for."""
    ruin_probability: float | None
    """The chance that the period's total is over capital plus premium. Null without `ruin`."""
