"""The body of `PUT /v1/products/{code}`. Stored versions are read with it too, so a default here never changes."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from lifequote.engine.ages import AgeBasis
from lifequote.engine.errors import InputError, within
from lifequote.forms.base import WHOLE, missing
from lifequote.forms.interest import InterestForm, Rate
from lifequote.forms.lives import DependenceForm
from lifequote.forms.loadings import ExpenseForms, MarginForm, require_annuity_loadings
from lifequote.forms.money import MAX_DECIMALS, MoneyForm
from lifequote.forms.products.limits import AmountRange, Limits, choices
from lifequote.forms.products.parts import (
    Frequencies,
    PairStatus,
    ProductAnnuity,
    ProductBenefit,
    RateClass,
    Riders,
    Rounding,
    Wording,
)
from lifequote.forms.reserves import Reserving, SurrenderForm

MAX_RATE_CLASSES = 32

Language = Annotated[str, Field(pattern=r"^[a-z]{2,3}(-[A-Z]{2})?$")]


class ProductForm(Wording):
    translations: Annotated[dict[Language, Wording], Field(max_length=20)] = Field(default_factory=dict)
    """The title and description in other languages, by a code such as `es`."""
    sample: bool = False
    """Marks a product that is only an example. Each of its quotes carries a warning."""
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")]
    """An ISO 4217 code, such as MXN."""
    decimals: Annotated[int, Field(ge=0, le=MAX_DECIMALS), WHOLE] | None = None
    """The digits of the currency's minor unit. By default the usual ones, which saving the product pins."""
    benefit: ProductBenefit | None = None
    """What an insurance pays. A product has a `benefit` or an `annuity`."""
    annuity: ProductAnnuity | None = None
    """What an annuity pays. It is bought with a single premium."""
    status: PairStatus | None = None
    """Makes it a product on two lives: the benefit is paid when this fails, and an annuity while it holds."""
    dependence: DependenceForm | None = None
    """Ties two lives' deaths together."""
    interest: InterestForm
    """An effective yearly rate, such as 0.05, or another form of interest."""
    age_basis: AgeBasis
    """How a date of birth becomes an age."""
    rate_classes: Annotated[list[RateClass], Field(min_length=1, max_length=MAX_RATE_CLASSES)]
    """The mortality of each kind of person. Nobody may fit two."""
    rating_step: Annotated[float, Field(gt=0, le=1)] = 0.25
    """Each table of a rating adds this share of the class's mortality."""
    limits: Limits
    """Who may buy it, and how much."""
    expenses: ExpenseForms = Field(default_factory=list)
    """As in `/v1/premiums`. An annuity takes those on `premium` and `policy`."""
    safety_margin: MarginForm | None = None
    """As in `/v1/premiums`. An annuity takes the `portfolio` method."""
    reserve: Reserving = Reserving()
    """How a benefit's reserve is worked out, as in `/v1/reserves`."""
    surrender: SurrenderForm | None = None
    """As in `/v1/reserves`. Without it the policy has no surrender value."""
    frequencies: Frequencies = Field(default_factory=lambda: [1])
    """The premium's instalments a year on offer. The first is the default."""
    modal_factors: Annotated[dict[str, float], Field(max_length=9)] = Field(default_factory=dict)
    """By frequency, the instalment as a share of the yearly premium: `{"12": 0.0875}`. Others are priced exactly."""
    policy_fee: MoneyForm = Decimal(0)
    """Added to each year's premium, and spread evenly over its instalments."""
    tax_rate: Annotated[Rate, Field(ge=0)] = 0
    """Charged on the premium, riders and fee."""
    rounding: Rounding = Rounding()
    """Of the instalment."""
    riders: Riders = Riders()
    """Options of a benefit on one life."""
    valid_days: Annotated[int, Field(ge=1, le=3660), WHOLE] = 30
    """A quote expires so many days after it is made."""

    @property
    def lives(self) -> int:
        return 1 if self.status is None else 2

    @property
    def amount_name(self) -> str:
        """The field of a quote that says how much is bought."""
        return "income" if self.annuity else "sum_assured"

    @property
    def amounts(self) -> AmountRange:
        amounts: AmountRange = getattr(self.limits, self.amount_name)
        return amounts

    def stated_amounts(self) -> Iterator[tuple[str, Decimal]]:
        """The amounts that must be whole minor units, each with its pointer."""
        accident = self.riders.accidental_death
        stated = {f"/limits/{self.amount_name}/{name}": amount for name, amount in self.amounts} | {
            "/limits/min_instalment": self.limits.min_instalment,
            "/policy_fee": self.policy_fee,
            "/rounding/unit": self.rounding.unit,
            "/riders/accidental_death/max_sum": accident and accident.max_sum,
        }
        return ((pointer, amount) for pointer, amount in stated.items() if amount)

    @model_validator(mode="wrap")
    @classmethod
    def _explain_the_wrapper(cls, data: Any, validate: Any) -> Any:
        if isinstance(data, dict) and "definition" in data:
            raise InputError(
                "unknown_field", "This is a product as GET shows it. Send its definition alone.", "/definition"
            )
        return validate(data)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.benefit is not None:
            self.refuse("annuity", "the product has a benefit")
            self._check_benefit(self.benefit)
        elif self.annuity is not None:
            self._check_annuity(self.annuity)
        else:
            raise missing("benefit", "A product needs a benefit or an annuity.")
        if getattr(self.limits, self.amount_name) is None:
            raise missing(f"limits/{self.amount_name}", f"The limits need {self.amount_name}, with its min and max.")
        if self.status is None:
            self.refuse("dependence", "the product has no status, so it is on one life")
        self._check_classes()
        self._check_modal_factors()
        self._check_riders()
        return self

    def _check_benefit(self, benefit: ProductBenefit) -> None:
        with within("/limits"):
            for name in ("income", "deferrals"):
                self.limits.refuse(name, "the product is no annuity")
            if benefit.type == "whole_life":
                self.limits.refuse("terms", "whole_life cover has no end")
            elif self.limits.terms is None:
                raise missing("terms", f"A benefit of type {benefit.type} needs the terms on offer.")
        with within("/benefit"):
            if self.status != "last_survivor" and benefit.premium_status != self.status:
                benefit.refuse("premium_status", "the cover ends at the first death")

    def _check_annuity(self, annuity: ProductAnnuity) -> None:
        for name in ("reserve", "surrender", "modal_factors", "frequencies"):
            if getattr(self, name) != type(self).model_fields[name].get_default(call_default_factory=True):
                self.refuse(name, "an annuity is bought with one premium and has no cash value")
        with within("/limits"):
            for name in ("sum_assured", "premium_terms", "age_at_end"):
                self.limits.refuse(name, "the product is an annuity")
        with within("/annuity"):
            if self.status != "last_survivor":
                annuity.refuse("survivor_share", "the annuity ends at the first death")
            if (terms := choices(self.limits.terms)) and annuity.guarantee > terms[0]:
                raise InputError("out_of_range", f"The guarantee can be the least term, {terms[0]}.", "/guarantee")
        require_annuity_loadings(self.expenses, self.safety_margin)

    def _check_classes(self) -> None:
        for index, rate_class in enumerate(self.rate_classes):
            for earlier, other in enumerate(self.rate_classes[:index]):
                if rate_class.overlaps(other):
                    raise InputError(
                        "rate_classes_overlap",
                        f"The same person fits rate classes {earlier} and {index}. "
                        "Tell them apart by sex, smoker or underwriting_class.",
                        f"/rate_classes/{index}",
                    )

    def _check_modal_factors(self) -> None:
        within_year = [str(frequency) for frequency in self.frequencies if frequency > 1]
        for name, factor in self.modal_factors.items():
            if name not in within_year:
                raise InputError(
                    "unknown_choice",
                    f"A modal factor is for one of the product's frequencies above 1 "
                    f"({', '.join(within_year) or 'it has none'}), not '{name[:20]}'.",
                    "/modal_factors",
                )
            if not 0.999 <= factor * int(name) <= 1.5:
                raise InputError(
                    "out_of_range",
                    f"A modal factor is the share of the yearly premium in each instalment. For {name} a year it "
                    f"is from {1 / int(name):.4f} to {1.5 / int(name):.4f}, not {factor:g}.",
                    f"/modal_factors/{name}",
                )

    def _check_riders(self) -> None:
        for name, rider in self.riders.offered().items():
            with within("/riders"):
                if self.benefit is None or self.status is not None:
                    self.riders.refuse(name, "riders are for a benefit on one life")
            if rider.until_age is not None and rider.until_age <= self.limits.age.min:
                raise InputError(
                    "out_of_range",
                    f"until_age must be above the least age, {self.limits.age.min}.",
                    f"/riders/{name}/until_age",
                )
