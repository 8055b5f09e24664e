"""What a portal sends for a quote: a product and a person."""

from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.forms.base import Date, Form, Name, Sex, Term, Years
from lifequote.forms.lives import MAX_LIVES
from lifequote.forms.money import MoneyForm
from lifequote.forms.products.limits import TableRating, each_once
from lifequote.forms.products.parts import Instalments, RiderName


def _not_per_thousand(rate: float) -> float:
    if rate >= 1:
        raise InputError("rate_not_decimal", f"Rates are decimals. For {rate:g} per thousand send {rate / 1000:g}.")
    return rate


class FlatExtra(Form):
    rate: Annotated[float, Field(ge=0), AfterValidator(_not_per_thousand)]
    """Added to the yearly chance of death: 0.005 is 5 per thousand."""
    years: Term | None = None
    """It applies in so many years from the start. By default, for good."""


class Traits(Form):
    """What decides a person's mortality, besides age."""

    sex: Sex | None = None
    """Required if the product's rates depend on it."""
    smoker: bool | None = None
    """Likewise."""
    underwriting_class: Name | None = None
    """One of the product's. By default `standard`, or its only class."""
    table_rating: TableRating = 0
    """Each table adds the product's `rating_step`, usually 25%, to the class's mortality."""
    flat_extras: Annotated[list[FlatExtra], Field(max_length=5)] = Field(default_factory=list)
    """Further mortality, for an occupation or a passing condition."""


class InsuredForm(Traits):
    birth_date: Date
    """Year-month-day."""


class Budget(Form):
    instalment: MoneyForm | None = None
    """The most for each payment, with riders, fee and tax."""
    annual_premium: MoneyForm | None = None
    """Or the most for a year."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.instalment is None) == (self.annual_premium is None):
            raise _unclear_budget()
        return self

    def yearly(self, frequency: int) -> Decimal:
        return self.annual_premium or (self.instalment or Decimal(0)) * frequency


def _unclear_budget() -> InputError:
    return InputError("invalid_value", 'A budget is either {"instalment": 500} or {"annual_premium": 6000}.')


def _says_what_it_is(value: Any) -> Any:
    if not isinstance(value, dict | Budget):
        raise _unclear_budget()
    return value


class Options(Form):
    """What a buyer chooses, besides the amount."""

    term: Term | None = None
    """The years of cover. Required if the product offers several."""
    premium_term: Term | None = None
    """The years of premiums. Required if the product offers several."""
    frequency: Instalments | None = None
    """The premium's instalments a year. By default, the first that the product lists."""
    deferral: Years | None = None
    """Annuities: the years before the income starts. By default 0, if that is on offer."""
    income_frequency: Instalments | None = None
    """Annuities: the income's payments a year. By default, the first that the product lists."""
    riders: Annotated[list[RiderName], Field(max_length=2), AfterValidator(each_once)] = Field(default_factory=list)
    """The product's riders to add."""


class QuoteRequest(Options):
    product: Annotated[str, Field(min_length=1, max_length=80)]
    """A product's code. As `code@version`, the quote is refused if that is no longer the latest."""
    insured: Annotated[list[InsuredForm], Field(min_length=1, max_length=MAX_LIVES)]
    """As many people as the product insures."""
    sum_assured: MoneyForm | None = None
    """The first year's sum of an insurance."""
    income: MoneyForm | None = None
    """The first year's income of an annuity."""
    budget: Annotated[Budget, BeforeValidator(_says_what_it_is)] | None = None
    """In place of either: the quote is for the most that this buys."""
    start_date: Date | None = None
    """When the cover starts. By default, the day of the quote in UTC."""
