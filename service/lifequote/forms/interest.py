"""Interest, in each of its forms."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, Tag

from lifequote.engine.errors import InputError
from lifequote.engine.interest import Interest, YearlyForces
from lifequote.forms.base import MAX_YEARS, WHOLE, Form, first_key, told_apart_by
from lifequote.forms.resolver import Resolver


def _decimal_rate(rate: float) -> float:
    if abs(rate) >= 1:
        raise InputError(
            "rate_not_decimal",
            f"Rates are decimals above -1 and under 1, and this is {rate:g}. For {rate:g}% send {rate / 100:g}.",
        )
    return rate


Rate = Annotated[
    float, AfterValidator(_decimal_rate), Field(json_schema_extra={"exclusiveMinimum": -1, "exclusiveMaximum": 1})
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


def _tag(value: Any) -> str | None:
    if isinstance(value, int | float):
        return "<effective>"
    return first_key(value, ("force", "nominal", "yearly", "spot"))


InterestForm = Annotated[
    Annotated[Rate, Tag("<effective>")]
    | Annotated[ForceOfInterest, Tag("<force>")]
    | Annotated[NominalInterest, Tag("<nominal>")]
    | Annotated[YearlyInterest, Tag("<yearly>")]
    | Annotated[SpotInterest, Tag("<spot>")],
    told_apart_by(_tag, "an effective yearly rate such as 0.05, or an object with force, nominal, yearly or spot"),
]


def resolve_interest(form: InterestForm, resolver: Resolver) -> Interest:
    return YearlyForces.effective(form) if isinstance(form, int | float) else form.resolve(resolver)
