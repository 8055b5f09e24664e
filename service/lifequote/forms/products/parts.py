"""The sections of a product: what it pays, whom it tells apart, its riders and its rounding."""

from decimal import Decimal
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.life.contract import BenefitType
from lifequote.forms.base import WHOLE, Form, Name, Probability, Sex, WholeAge, Years
from lifequote.forms.interest import Rate
from lifequote.forms.money import MoneyForm
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.payments import ClaimTiming, Growth, PaymentTiming
from lifequote.forms.products.limits import each_once

STANDARD_CLASS = "standard"

PairStatus = Literal["joint", "last_survivor"]
RiderName = Literal["accidental_death", "waiver_of_premium"]
RoundingMode = Literal["half_up", "half_even", "up", "down"]
Title = Annotated[str, Field(min_length=1, max_length=120)]
Description = Annotated[str, Field(min_length=1, max_length=2000)]

_FREQUENCIES = (1, 2, 3, 4, 6, 12, 24, 26, 52)


def _known_frequency(value: int) -> int:
    if value not in _FREQUENCIES:
        raise InputError("unknown_choice", f"A frequency is one of {', '.join(map(str, _FREQUENCIES))}, not {value}.")
    return value


Instalments = Annotated[
    int, Field(json_schema_extra={"enum": list(_FREQUENCIES)}), AfterValidator(_known_frequency), WHOLE
]
Frequencies = Annotated[list[Instalments], Field(min_length=1, max_length=len(_FREQUENCIES)), AfterValidator(each_once)]


class Wording(Form):
    title: Title
    """The product's name, for people."""
    description: Description | None = None
    """What it covers, in a few sentences."""


class ProductBenefit(Form):
    type: BenefitType
    """`whole_life` and `term` pay on death, `pure_endowment` on survival, and `endowment` on either."""
    timing: ClaimTiming = "end_of_year"
    """When a death claim is paid."""
    growth: Growth | None = None
    """Of the sum assured, from the first year."""
    premium_status: PairStatus | None = None
    """Two lives: premiums are paid while this holds. By default, the product's `status`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.type == "pure_endowment" and self.timing != "end_of_year":
            self.refuse("timing", "a pure_endowment pays no death claim")
        return self


class ProductAnnuity(Form):
    frequencies: Frequencies
    """The income's payments a year on offer. The first is the default."""
    timing: PaymentTiming = "advance"
    """At the start of each period, or at its end."""
    growth: Growth | None = None
    """Of the yearly income, from the first year of payment."""
    guarantee: Years = 0
    """So many years are paid in full if the status holds when the deferral ends."""
    survivor_share: Probability | None = None
    """Two lives: the share paid, after any guarantee, while the first is dead."""


class RateClass(Form):
    sex: Sex | None = None
    """Leave it out for a class of either sex."""
    smoker: bool | None = None
    """Leave it out for a class of smokers and non-smokers alike."""
    underwriting_class: Name = STANDARD_CLASS
    """Such as `preferred`."""
    mortality: MortalityForm
    """A stored table, rates, or a law. Saving the product pins a table's version."""

    def overlaps(self, other: "RateClass") -> bool:
        return (
            self.underwriting_class == other.underwriting_class
            and (None in (self.sex, other.sex) or self.sex == other.sex)
            and (None in (self.smoker, other.smoker) or self.smoker == other.smoker)
        )


class Rider(Form):
    until_age: WholeAge | None = None
    """The rider's cover and its premiums end at this age, or with the policy's if that is sooner."""
    loading: Annotated[Rate, Field(ge=0)] = 0
    """The share of the rider's premium that pays for its expenses and margin."""


class AccidentalDeath(Rider):
    rates: MortalityForm
    """The yearly chance of death by accident, in any form of mortality. These deaths are part of the class's."""
    max_sum: MoneyForm | None = None
    """The rider pays the first year's sum assured again, up to this."""

    @model_validator(mode="after")
    def _pays_something(self) -> Self:
        if self.max_sum == 0:
            raise InputError("out_of_range", "max_sum must be above 0.", "/max_sum")
        return self


class WaiverOfPremium(Rider):
    rates: MortalityForm
    """The yearly chance of becoming disabled, in any form of mortality, were there no deaths."""
    recovery: Annotated[float, Field(ge=0, le=10)] = 0
    """The force of recovery. By default the disability is permanent."""
    disabled_multiplier: Annotated[float, Field(ge=1, le=20)] = 1
    """Multiplies the class's force of mortality while the insured is disabled."""


class Riders(Form):
    accidental_death: AccidentalDeath | None = None
    """A further sum on death by accident."""
    waiver_of_premium: WaiverOfPremium | None = None
    """Pays the policy's premium and fee while the insured is disabled."""

    def offered(self) -> dict[RiderName, AccidentalDeath | WaiverOfPremium]:
        return {name: rider for name in get_args(RiderName) if (rider := getattr(self, name))}


class Rounding(Form):
    mode: RoundingMode = "half_up"
    """How the instalment is rounded."""
    unit: MoneyForm | None = None
    """The instalment is a multiple of this, such as 1 or 0.05. By default, the currency's minor unit."""

    @model_validator(mode="after")
    def _has_size(self) -> Self:
        if self.unit == Decimal(0):
            raise InputError("out_of_range", "unit must be above 0.", "/unit")
        return self
