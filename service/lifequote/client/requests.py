"""The body of a quote, as plain dictionaries that a type checker understands."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, Required, TypedDict

Amount = Decimal | int | float | str


class FlatExtra(TypedDict, total=False):
    rate: Required[float]
    years: int


class Insured(TypedDict, total=False):
    birth_date: Required[date | str]
    sex: Literal["male", "female"]
    smoker: bool
    underwriting_class: str
    table_rating: int
    flat_extras: Sequence[FlatExtra]


class Budget(TypedDict, total=False):
    instalment: Amount
    annual_premium: Amount


class QuoteRequest(TypedDict, total=False):
    product: Required[str]
    insured: Required[Sequence[Insured]]
    sum_assured: Amount
    income: Amount
    budget: Budget
    term: int
    premium_term: int
    frequency: int
    deferral: int
    income_frequency: int
    riders: Sequence[Literal["accidental_death", "waiver_of_premium"]]
    start_date: date | str
