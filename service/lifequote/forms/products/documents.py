"""Stored products as the routes show them."""

from datetime import datetime
from typing import Any, Literal

from lifequote.engine.ages import AgeBasis
from lifequote.engine.life.contract import BenefitType
from lifequote.forms.base import Sex
from lifequote.forms.money import Money
from lifequote.forms.results import Output, Result


class Input(Output):
    type: Literal["date", "choice", "choices", "money", "budget", "flat_extras"]
    """`choice` takes one of `choices`, and `choices` a list of them. The others are as the quote's field."""
    required: bool
    """Whether a quote must have it. A `budget` stands in for the required amount of money."""
    choices: list[bool | int | str] | None = None
    """The values accepted."""
    default: int | str | None = None
    """What is taken if it is left out."""
    min: Money | None = None
    """The least amount."""
    max: Money | None = None
    """The greatest amount; of flat extras, the greatest total rate."""


class ClassOffered(Output):
    sex: Sex | None
    """Null for either."""
    smoker: bool | None
    """Null for either."""
    underwriting_class: str
    """Its name."""


class Inputs(Output):
    lives: int
    """How many people `insured` lists."""
    age_basis: AgeBasis
    """How a date of birth becomes an age."""
    min_age: int
    """The least age at the start."""
    max_age: int
    """The greatest age at the start."""
    age_at_end: int | None
    """The most that an age and the term may add up to."""
    rate_classes: list[ClassOffered]
    """Each person must fit one of these."""
    rider_ages: dict[str, int]
    """For each rider that ends at an age, that age. The insured must be younger."""
    insured: dict[str, Input]
    """The fields of each person that bear on the price, in the order of a form."""
    quote: dict[str, Input]
    """The other fields of a quote that the product takes, likewise."""


class ProductNamed(Output):
    code: str
    """The product's name in requests."""
    version: int
    """Counts from 1."""


class ProductSummary(ProductNamed):
    sha256: str
    """The hash of the definition and of its tables' rates."""
    created_at: datetime
    """When the version was stored."""
    title: str
    """The product's name, for people."""
    description: str | None
    """What it covers."""
    translations: dict[str, dict[str, str | None]]
    """The `title` and `description` by language."""
    sample: bool
    """Whether it is only an example."""
    type: BenefitType | Literal["annuity"]
    """What it pays."""
    currency: str
    """An ISO 4217 code."""
    inputs: Inputs
    """What a quote on it takes: enough to build a form."""


class StoredProduct(Result, ProductSummary):
    retired: bool
    """Whether it is withdrawn from the list and from new quotes."""
    definition: dict[str, Any]
    """The body that `PUT` takes, with each table's version pinned."""
