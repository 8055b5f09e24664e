"""Interest, in each of its forms."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, Tag, model_validator

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.interest import Interest, YearlyForces
from lifequote.engine.market.short_rate import ChenGao, ShortRate, Vasicek
from lifequote.forms.base import MAX_YEARS, WHOLE, Form, first_key, told_apart_by
from lifequote.forms.resolver import Resolver


def decimal_rate(rate: float) -> float:
    if abs(rate) >= 1:
        raise InputError(
            "rate_not_decimal",
            f"Rates are decimals above -1 and under 1, and this is {rate:g}. For {rate:g}% send {rate / 100:g}.",
        )
    return rate


Rate = Annotated[
    float, AfterValidator(decimal_rate), Field(json_schema_extra={"exclusiveMinimum": -1, "exclusiveMaximum": 1})
]
Rates = Annotated[list[Rate], Field(min_length=1, max_length=2 * MAX_YEARS)]


class ForceOfInterest(Form):
    force: Rate
    """The continuously compounded rate."""

    def resolve(self, resolver: Resolver) -> Interest:
        return YearlyForces((self.force,))


class NominalInterest(Form):
    nominal: Rate
    """The nominal yearly rate."""
    frequency: Annotated[int, Field(ge=1, le=366), WHOLE]
    """How many times a year it is compounded."""

    def resolve(self, resolver: Resolver) -> Interest:
        return YearlyForces.nominal(self.nominal, self.frequency)


class YearlyInterest(Form):
    yearly: Rates
    """The effective rate of each year. The last continues."""

    def resolve(self, resolver: Resolver) -> Interest:
        return YearlyForces.effective(*self.yearly)


class SpotInterest(Form):
    spot: Rates
    """Effective spot rates for 1, 2, ... years. The last year's forward rate continues."""

    def resolve(self, resolver: Resolver) -> Interest:
        return YearlyForces.spot(self.spot)


class MarketInterest(Form):
    """A short rate r with dr = reversion_speed (long_run_rate - r) dt + volatility d(noise)."""

    model: Literal["vasicek", "chen_gao"]
    """The noise is Brownian motion under `vasicek`, and Liu's uncertain process under `chen_gao`."""
    initial_rate: Rate
    """The short rate now, continuously compounded."""
    long_run_rate: Rate
    """The rate that it reverts to. For a drift written as mu - a r, this is mu / a, and not mu."""
    reversion_speed: Annotated[float, Field(gt=0, le=20)]
    """a: the gap to the long-run rate shrinks by the factor exp(-a) a year."""
    volatility: Annotated[Rate, Field(ge=0)]
    """sigma, in the units of the rate: 0.01 is one percentage point."""

    @model_validator(mode="before")
    @classmethod
    def _explain_the_drift(cls, data: Any) -> Any:
        for name in ("mu", "drift", "drift_constant"):
            if isinstance(data, dict) and name in data:
                raise InputError(
                    "unknown_field",
                    f"Unknown field '{name}'. Send long_run_rate, the rate that the model reverts to: for a drift "
                    "written as mu - a r it is mu / a, and reversion_speed is a.",
                    f"/{name}",
                )
        return data

    def short_rate(self) -> ShortRate:
        kind = Vasicek if self.model == "vasicek" else ChenGao
        return kind(self.initial_rate, self.long_run_rate, self.reversion_speed, self.volatility)

    def resolve(self, resolver: Resolver, pointer: str) -> Interest:
        resolver.warn(
            "interest_risk_left_out",
            "Payments are discounted with the model's bond prices today, as if those were certain. A standard "
            "deviation, quantile or margin here measures the risk in the lives alone. It leaves out the risk in the "
            "interest rate, which does not shrink as a portfolio grows. A later reserve uses today's forward rates.",
        )
        return _MarketCurve(self.short_rate(), resolver, pointer)


@dataclass(frozen=True)
class _MarketCurve:
    """Warns of negative rates only if the calculation reaches them: under Chen-Gao every long term has them."""

    model: ShortRate
    resolver: Resolver
    pointer: str

    @property
    def longest_term(self) -> float:
        return self.model.longest_term

    def accumulated_force(self, times: Floats) -> Floats:
        with within(self.pointer):
            forces = self.model.accumulated_force(times)
        warn_of_negative_rates(self.model.forward_forces(times), self.resolver)
        return forces


def warn_of_negative_rates(forward_forces: Floats, resolver: Resolver) -> None:
    if (forward_forces < 0).any():
        resolver.warn(
            "negative_rates",
            "The model's forward rate is negative within the term: a later payment is worth more than an earlier "
            "one, and a bond can cost more than it repays. A high volatility or a long term brings this about.",
        )


def _tag(value: Any) -> str | None:
    if isinstance(value, int | float):
        return "<effective>"
    return first_key(value, ("force", "nominal", "yearly", "spot", "model"))


InterestForm = Annotated[
    Annotated[Rate, Tag("<effective>")]
    | Annotated[ForceOfInterest, Tag("<force>")]
    | Annotated[NominalInterest, Tag("<nominal>")]
    | Annotated[YearlyInterest, Tag("<yearly>")]
    | Annotated[SpotInterest, Tag("<spot>")]
    | Annotated[MarketInterest, Tag("<model>")],
    told_apart_by(
        _tag, "an effective yearly rate such as 0.05, or an object with force, nominal, yearly, spot or model"
    ),
]


def resolve_interest(form: InterestForm, resolver: Resolver, pointer: str = "/interest") -> Interest:
    """`pointer` is its place in the whole request: a market rate can refuse a term long after it is resolved."""
    if isinstance(form, MarketInterest):
        return form.resolve(resolver, pointer)
    return YearlyForces.effective(form) if isinstance(form, int | float) else form.resolve(resolver)
