"""Who may buy a product, and how much of it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, Tag, model_validator

from lifequote.engine.errors import InputError
from lifequote.forms.base import MAX_YEARS, WHOLE, Form, WholeAge, Years, told_apart_by
from lifequote.forms.interest import Rate
from lifequote.forms.money import MoneyForm

MAX_TABLE_RATING = 40

Days = Annotated[int, Field(ge=0, le=3660), WHOLE]
TableRating = Annotated[int, Field(ge=0, le=MAX_TABLE_RATING), WHOLE]


def _require_order(least: int | Decimal, most: int | Decimal) -> None:
    if most < least:
        raise InputError("out_of_range", f"max must be min, {least}, or more.", "/max")


class YearRange(Form):
    min: Years
    """The least, in whole years."""
    max: Years
    """The most, itself included."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _require_order(self.min, self.max)
        return self


class AmountRange(Form):
    min: MoneyForm
    """The least amount. It must be above 0."""
    max: MoneyForm
    """The greatest amount."""
    step: MoneyForm = Decimal(1)
    """An amount solved from a budget is a multiple of this, or one of the two limits."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for name in ("min", "step"):
            if not getattr(self, name):
                raise InputError("out_of_range", f"{name} must be above 0.", f"/{name}")
        _require_order(self.min, self.max)
        return self


def each_once(values: list[Any]) -> list[Any]:
    for index, value in enumerate(values):
        if value in values[:index]:
            raise InputError("duplicate_name", f"{value} is listed twice. Keep one.", f"/{index}")
    return values


YearChoices = Annotated[
    Annotated[list[Years], Field(min_length=1, max_length=MAX_YEARS), AfterValidator(each_once), Tag("<list>")]
    | Annotated[YearRange, Tag("<range>")],
    told_apart_by(
        lambda value: "<list>" if isinstance(value, list) else "<range>" if isinstance(value, dict | Form) else None,
        'a list of years such as [10, 15, 20], or a range such as {"min": 5, "max": 30}',
    ),
]


def choices(form: YearChoices | None) -> Sequence[int]:
    """In rising order."""
    return range(form.min, form.max + 1) if isinstance(form, YearRange) else sorted(form or ())


class Limits(Form):
    age: YearRange
    """Of each insured at the start, on the product's age basis."""
    age_at_end: WholeAge | None = None
    """The most that an age and the term may add up to."""
    terms: YearChoices | None = None
    """The years of cover, or of an annuity's payments, on offer. Leave it out for life."""
    premium_terms: YearChoices | None = None
    """The years of premiums on offer. Leave it out for premiums to the end of cover."""
    deferrals: YearChoices | None = None
    """Annuities: the years before the income starts. Leave it out for an income that starts at once."""
    sum_assured: AmountRange | None = None
    """Required for a benefit."""
    income: AmountRange | None = None
    """Required for an annuity: the yearly income."""
    min_instalment: MoneyForm | None = None
    """The least instalment that is worth collecting."""
    max_table_rating: TableRating = 0
    """The highest table rating accepted."""
    max_flat_extra: Annotated[Rate, Field(ge=0)] = 0
    """The most that a life's flat extras may add up to: 0.01 is 10 per thousand."""
    days_back: Days | None = None
    """How long before the day of the quote the cover may start. By default any, with a warning."""
    days_ahead: Days | None = None
    """How long after it. By default any."""

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        terms, premium_terms = choices(self.terms), choices(self.premium_terms)
        for name, years in (("terms", terms), ("premium_terms", premium_terms)):
            if 0 in years:
                raise InputError("out_of_range", f"{name} must each be 1 or more.", f"/{name}")
        if not terms:
            self.refuse("age_at_end", "the product has no terms")
        elif premium_terms and (premium_terms[-1] > terms[-1] or premium_terms[0] > terms[0]):
            raise InputError(
                "premiums_outlast_cover",
                f"The terms run from {terms[0]} to {terms[-1]}. Each needs a premium term that is no longer, and "
                "each premium term needs a term that is no shorter.",
                "/premium_terms",
            )
        if terms and self.age_at_end is not None:
            needed = max(self.age.min + terms[-1], self.age.max + terms[0])
            if self.age_at_end < needed:
                raise InputError(
                    "out_of_range",
                    f"age_at_end must be {needed} or more, or else some age or term on offer can never be quoted.",
                    "/age_at_end",
                )
        return self

    def oldest_for(self, term: int | None) -> int:
        if term is None or self.age_at_end is None:
            return self.age.max
        return min(self.age.max, self.age_at_end - term)
