"""What the service answers. /docs describes each field."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict

Item = TypeVar("Item")


class Document(BaseModel):
    """Keeps the fields that it does not know, so that a newer service does not break it."""

    model_config = ConfigDict(frozen=True, extra="allow")


class Page(Document, Generic[Item]):
    items: list[Item]
    next_cursor: str | None


class Table(Document):
    slug: str
    version: int
    sha256: str


class Basis(Document):
    engine: str
    tables: list[Table]


class Notice(Document):
    code: str
    detail: str


class Result(Document):
    basis: Basis
    warnings: list[Notice]


class ProductVersion(Document):
    code: str
    version: int


class Input(Document):
    type: str
    required: bool
    choices: list[bool | int | str] | None = None
    default: int | str | None = None
    min: Decimal | None = None
    max: Decimal | None = None


class Inputs(Document):
    lives: int
    age_basis: str
    min_age: int
    max_age: int
    age_at_end: int | None
    rate_classes: list[dict[str, Any]]
    rider_ages: dict[str, int]
    insured: dict[str, Input]
    quote: dict[str, Input]


class ProductSummary(ProductVersion):
    sha256: str
    created_at: datetime
    title: str
    description: str | None
    translations: dict[str, dict[str, str | None]]
    sample: bool
    type: str
    currency: str
    inputs: Inputs


class Product(Result, ProductSummary):
    retired: bool
    definition: dict[str, Any]


class Breakdown(Document):
    benefit: Decimal
    safety_margin: Decimal
    expenses: dict[str, Decimal]
    riders: dict[str, Decimal]
    modal_loading: Decimal
    policy_fee: Decimal
    tax: Decimal
    rounding: Decimal


class Priced(Result):
    product: ProductVersion
    currency: str
    instalment: Decimal
    annual_premium: Decimal
    breakdown: Breakdown


class Person(Document):
    birth_date: date
    age: int | float
    sex: str | None
    smoker: bool | None
    underwriting_class: str
    table_rating: int
    flat_extras: list[dict[str, Any]]


class Rider(Document):
    name: str
    term: int
    premium_term: int
    sum_assured: Decimal | None


class Offer(Priced):
    insured: list[Person] | None
    start_date: date
    sum_assured: Decimal | None
    term: int | None
    premium_term: int | None
    frequency: int
    riders: list[Rider] | None
    income: Decimal | None
    income_instalment: Decimal | None
    income_frequency: int | None
    deferral: int | None


class ScheduleRow(Document):
    time: int
    annual_premium: Decimal
    death_benefit: Decimal | None
    income: Decimal | None
    reserve: Decimal
    surrender_value: Decimal | None
    paid_up_sum: Decimal | None


class Schedule(Result):
    currency: str
    schedule: list[ScheduleRow]


class Preview(Offer):
    schedule: list[ScheduleRow] | None = None


class Quote(Offer):
    id: str
    created_at: datetime
    expires_at: datetime
    erased_at: datetime | None


class Replay(Priced):
    id: str
    matches: bool
    expired: bool
