from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, Tag, model_validator

from lifequote.api.downloads import Format
from lifequote.api.errors import Fault
from lifequote.engine.errors import InputError, within
from lifequote.forms.base import (
    MAX_YEARS,
    Form,
    Name,
    Sex,
    Term,
    WholeAge,
    Years,
    missing,
    require_unique,
    told_apart_by,
)
from lifequote.forms.interest import InterestForm
from lifequote.forms.money import Money, MoneyForm
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.plans import OpenBenefit, OpenTerms
from lifequote.forms.products.documents import ProductNamed
from lifequote.forms.products.limits import TableRating, YearChoices, choices, each_once
from lifequote.forms.products.parts import Instalments, RiderName
from lifequote.forms.results import Output, Result

MAX_MORTALITIES = 50

_COUNT = Field(min_length=1, max_length=MAX_MORTALITIES)
Mortalities = Annotated[
    Annotated[list[MortalityForm], _COUNT, Tag("<list>")]
    | Annotated[dict[Name, MortalityForm], _COUNT, Tag("<named>")],
    told_apart_by(
        lambda value: "<list>" if isinstance(value, list) else "<named>" if isinstance(value, dict) else None,
        "a list of mortalities, or an object of them by name",
    ),
]


class RateCardRequest(OpenTerms):
    ages: YearChoices
    """Whole ages at the start: a list, or `{"min": 18, "max": 65}`."""
    terms: YearChoices | None = None
    """The years of cover, likewise, in place of the benefit's `term`."""
    mortalities: Mortalities
    """A list, or an object that names each. In a list a slug names itself, and any other goes by its place from 1."""
    interest: InterestForm
    """An effective yearly rate, such as 0.05, or another form of interest."""
    benefit: OpenBenefit
    """As in `/v1/premiums`, with its `type` and `sum_assured`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with within("/benefit"):
            if self.benefit.sum_assured is None:
                raise missing("sum_assured", "sum_assured is required: 1000 gives rates per thousand.")
            if self.terms is not None:
                self.benefit.refuse("term", "terms lists them")
        if self.benefit.type == "whole_life":
            self.refuse("terms", "whole_life cover has no end")
        if 0 in choices(self.terms):
            raise InputError("out_of_range", "terms must each be 1 or more.", "/terms")
        require_unique([name for name, _, _ in self.named_mortalities()], "/mortalities/{}")
        return self

    def named_mortalities(self) -> list[tuple[str, int | str, MortalityForm]]:
        """Each one's name, its key in the request, and its form."""
        if isinstance(self.mortalities, dict):
            return [(name, name, form) for name, form in self.mortalities.items()]
        return [(form if isinstance(form, str) else str(at + 1), at, form) for at, form in enumerate(self.mortalities)]

    def listed_terms(self) -> Sequence[int | None]:
        return choices(self.terms) or [self.benefit.term]


class RateCardRow(Output):
    mortality: str
    """Its name."""
    term: int | None
    """Null for whole life."""
    age: int
    """At the start."""
    net_single_premium: float | None
    """The mean present value of the benefit."""
    premium_annuity: float | None
    """The value of 1 a year, paid as the premiums are."""
    net_premium: float | None
    """Yearly."""
    premium_with_margin: float | None
    """Yearly, before expenses."""
    gross_premium: float | None
    """Yearly, with margin and expenses."""
    instalment: float | None
    """The gross premium of each payment. Null if continuous."""
    error: Fault | None = None
    """Why the figures are null: the fault that `/v1/premiums` finds in this contract."""


class RateCard(Result):
    rows: list[RateCardRow]
    """By mortality, then term, then age."""


class ProductCardQuery(Form):
    model_config = ConfigDict(strict=False)

    version: Annotated[int, Field(ge=1, lt=10**9)] | None = None
    """By default, the latest."""
    sum_assured: MoneyForm | None = None
    """Of an insurance. By default, the least on offer."""
    income: MoneyForm | None = None
    """Of an annuity, yearly. By default, the least on offer."""
    term: Term | None = None
    """By default, each on offer."""
    premium_term: Term | None = None
    """By default, each on offer."""
    deferral: Years | None = None
    """Of an annuity. By default, each on offer."""
    frequency: Instalments | None = None
    """The premium's instalments a year. By default, the first that the product lists."""
    income_frequency: Instalments | None = None
    """An annuity's payments a year. By default, the first that the product lists."""
    riders: Annotated[list[RiderName], Field(max_length=2), AfterValidator(each_once)] = Field(default=[])
    """A rider to include. Repeat it for each."""
    table_rating: TableRating = 0
    """Of the first life."""
    min_age: WholeAge = 0
    """Leaves out younger ages."""
    max_age: WholeAge = MAX_YEARS
    """Leaves out older ages."""
    age_difference: Annotated[int, Field(ge=-100, le=100)] | None = None
    """Two lives: the second's age less the first's. By default 0."""
    format: Format = "json"
    """`json`, or the rows as a `csv` or `xlsx` file."""


class InsuredOnCard(Output):
    sex: Sex | None
    """Null for either."""
    smoker: bool | None
    """Null for either."""
    underwriting_class: str
    """Its name."""
    age: int
    """At the start, on the product's age basis."""


class ProductCardRow(InsuredOnCard):
    second_life: InsuredOnCard | None = None
    """For a product on two lives."""
    term: int | None
    """Null for life."""
    premium_term: int | None
    """Null for life."""
    deferral: int | None = None
    """Of an annuity."""
    instalment: Money
    """As a quote gives it, with riders, fee and tax."""
    annual_premium: Money
    """The instalments of a year. For an annuity, the single premium."""


class ProductRateCard(Result):
    product: ProductNamed
    """The version priced."""
    currency: str
    """An ISO 4217 code."""
    sum_assured: Money | None
    """Of an insurance."""
    income: Money | None
    """Of an annuity, yearly."""
    frequency: int
    """The premium's instalments a year."""
    rows: list[ProductCardRow]
    """Each class, term and age that can be quoted."""
