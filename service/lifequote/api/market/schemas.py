"""Requests and results of the market routes."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.forms.base import MAX_YEARS, WHOLE, Amount, Form, Level, missing
from lifequote.forms.interest import InterestForm, MarketInterest, Rate
from lifequote.forms.lives import Dated, LifeForm
from lifequote.forms.results import Output, Result

MAX_TIMES = 2000
MAX_LEVELS = 100
MAX_PATHS = 500_000

Horizon = Annotated[float, Field(ge=0, le=MAX_YEARS)]
PositiveHorizon = Annotated[float, Field(ge=1e-6, le=MAX_YEARS)]


class MarketRequest(Form):
    interest: MarketInterest
    """The model of the short rate."""


class ModelSummary(Output):
    long_run_rate: float
    """The rate that the model reverts to."""
    drift_constant: float
    """mu, for a drift written as mu - a r: the long-run rate times the reversion speed."""
    price_infinite_from: float | None
    """The term from which a bond's price is infinite. Null if there is none, as under Vasicek."""
    variance_infinite_from: float | None
    """The term from which the variance of a surplus is infinite. Null if there is none."""


class MarketResult(Result):
    model: ModelSummary
    """What the parameters imply."""


class BondsRequest(MarketRequest):
    terms: Annotated[list[Horizon], Field(min_length=1, max_length=MAX_TIMES)]
    """Years to each bond's maturity, fractional too."""


class Bond(Output):
    term: float
    """Years to maturity."""
    price: float
    """The value now of 1 paid then."""
    spot_rate: float
    """The effective yearly yield."""
    spot_force: float
    """The continuously compounded yield."""
    forward_force: float
    """The instantaneous forward rate at maturity."""
    annuity: float
    """The value now of 1 a year, paid continuously until maturity."""
    par_swap_rate: float
    """The fixed rate, paid continuously, at which a swap of this term is worth 0."""


class BondsResult(MarketResult):
    bonds: list[Bond]
    """A row for each term, in the order asked."""


class PortfolioRequest(MarketRequest, Dated):
    first_order_interest: InterestForm
    """The interest that the single premium was priced with. `0.04` is effective; `{"force": 0.04}` is continuous."""
    term: PositiveHorizon
    """Years until the survivors are paid."""
    sum_assured: Amount
    """What each survivor is paid."""
    policies: Annotated[int, Field(ge=1, le=10**9), WHOLE] = 1
    """How many identical policies were issued."""
    life: LifeForm | None = None
    """Who is insured. Without it nobody dies, and `sum_assured` is the payment already allowing for deaths."""

    @model_validator(mode="after")
    def _first_order_is_fixed(self) -> Self:
        if isinstance(self.first_order_interest, MarketInterest):
            raise InputError(
                "option_not_applicable",
                "first_order_interest is the premium's fixed basis, such as 0.04. The market model goes in interest.",
                "/first_order_interest",
            )
        return self


class PortfolioResult(MarketResult):
    survival: float
    """The chance of surviving the term."""
    first_order_premium: float
    """The portfolio's single premiums on the first-order basis."""
    market_premium: float
    """The market value now of what the portfolio will pay."""
    par_swap_rate: float
    """The fixed rate at which a swap over the whole term is worth 0."""


class MarketReservesRequest(PortfolioRequest):
    times: Annotated[list[Horizon], Field(min_length=1, max_length=MAX_TIMES)] | None = None
    """When to value, from 0 to the term. Default: every anniversary, and the term. A time may repeat."""
    short_rates: Annotated[list[Rate], Field(min_length=1, max_length=MAX_TIMES)] | None = None
    """The short rate at each of `times`. Default: the rate that the model expects then."""

    @model_validator(mode="after")
    def _times_fit(self) -> Self:
        for index, time in enumerate(self.times or []):
            if time > self.term:
                detail = f"The time {time:.15g} is past the term. Give times from 0 to {self.term:.15g}."
                raise InputError("out_of_range", detail, f"/times/{index}")
        if self.short_rates:
            if not self.times:
                raise missing("times", "short_rates needs times, to say when each rate holds.")
            if len(self.short_rates) != len(self.times):
                detail = f"Give a short rate for each time: {len(self.times)}, not {len(self.short_rates)}."
                raise InputError("wrong_length", detail, "/short_rates")
        return self


class MarketReserveRow(Output):
    time: float
    """Years from issue."""
    short_rate: float
    """The short rate that this row assumes."""
    survivors: float
    """The expected number of policies in force."""
    market_reserve: float
    """For the whole portfolio, with the model started afresh from `short_rate`."""
    first_order_reserve: float
    """For the whole portfolio."""
    margin: float
    """The first-order reserve less the market one. Negative where the first-order reserve falls short."""
    market_reserve_per_survivor: float | None
    """For one policy in force. Null if none can be."""
    first_order_reserve_per_survivor: float | None
    """For one policy in force. Null if none can be."""


class MarketReservesResult(PortfolioResult):
    schedule: list[MarketReserveRow]
    """A row for each time. At the term, the reserves are those just before the payment."""


class SwapTerms(Form):
    rate: Rate | None = None
    """The fixed rate received, continuously. Default: the par rate."""
    notional: Amount | None = None
    """Default: the portfolio's first-order premium."""


class SimulationOptions(Form):
    paths: Annotated[int, Field(ge=1000, le=MAX_PATHS), WHOLE] = 100_000
    """How many paths to draw."""
    seed: Annotated[int, Field(ge=0, lt=2**32), WHOLE] = 0
    """The same seed gives the same figures."""


class HedgeRequest(PortfolioRequest):
    swap: SwapTerms = SwapTerms()
    """The receiver swap, which runs for the whole term."""
    levels: Annotated[list[Level], Field(min_length=1, max_length=MAX_LEVELS)] = Field([0.05, 0.5, 0.95])
    """The levels of the quantiles: probabilities under Vasicek, degrees of belief under Chen-Gao."""
    simulation: SimulationOptions | None = None
    """For the quantiles with the swap under Vasicek, the one result with no closed form."""

    @model_validator(mode="after")
    def _only_vasicek_is_simulated(self) -> Self:
        if self.interest.model == "chen_gao":
            self.refuse("simulation", "every Chen-Gao result has a closed form")
        return self


class SwapUsed(Output):
    rate: float
    """The fixed rate received."""
    notional: float
    """The notional."""
    value: float
    """What the swap is worth to the insurer now: 0 at the par rate."""


class Surplus(Output):
    opening: float
    """The premiums and any swap's value, less the market reserve, at time 0."""
    mean: float
    """Of the surplus at maturity."""
    sd: float | None
    """Of the surplus at maturity, from interest alone. Null if it is infinite, with a warning."""


class SurplusQuantile(Output):
    level: float
    """The probability, or degree of belief, that the surplus is at most the quantile."""
    without_swap: float
    """Exact."""
    with_swap: float
    """Simulated under Vasicek, and exact under Chen-Gao."""
    with_swap_standard_error: float | None
    """Of a simulated quantile. Null if it is exact."""


class SimulationUsed(Output):
    paths: int
    """How many paths were drawn."""
    seed: int
    """The seed."""


class HedgeResult(PortfolioResult):
    swap: SwapUsed
    """The swap, with its defaults filled in."""
    without_swap: Surplus
    """The premiums earn the short rate."""
    with_swap: Surplus
    """The premiums and the swap's net receipts earn the short rate."""
    quantiles: list[SurplusQuantile]
    """Of the surplus at maturity: a row for each level."""
    simulation: SimulationUsed | None
    """Null if nothing was simulated."""


class SwaptionRequest(MarketRequest):
    expiry: Horizon
    """Years until the option may be used and the swap starts."""
    maturity: PositiveHorizon
    """Years from now, and not from expiry, until the swap ends."""
    swap_rate: Rate | None = None
    """The fixed rate received, continuously. Default: the forward swap rate."""
    notional: Amount = 1.0
    """The swap's notional."""

    @model_validator(mode="after")
    def _can_be_priced(self) -> Self:
        if self.interest.model != "vasicek":
            detail = "A swaption needs vasicek: Chen-Gao's prices at two dates do not agree, so no price is fair."
            raise InputError("swap_not_supported", detail, "/interest/model")
        if self.maturity <= self.expiry:
            detail = f"maturity counts from now, so it must be after the expiry at {self.expiry:.15g}."
            raise InputError("out_of_range", detail, "/maturity")
        return self


class SwaptionResult(MarketResult):
    price: float
    """The value now of the right to receive the fixed rate."""
    swap_rate: float
    """As given, or the forward swap rate."""
    forward_swap_rate: float
    """The fixed rate at which the swap from expiry to maturity is worth 0 now."""
    forward_swap_value: float
    """The value now of the obligation in place of the right. A payer swaption costs `price` less this."""
