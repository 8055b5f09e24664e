"""Quotes as the routes show them. Every amount is a decimal string in the currency's minor unit."""

from datetime import date, datetime

from lifequote.forms.base import Sex
from lifequote.forms.money import Money
from lifequote.forms.products.documents import ProductNamed
from lifequote.forms.products.parts import RiderName
from lifequote.forms.results import Output, Result


class QuoteBreakdown(Output):
    benefit: Money
    """The net premium."""
    safety_margin: Money
    """The loading for risk."""
    expenses: dict[str, Money]
    """By the product's names."""
    riders: dict[str, Money]
    """By rider, each with its loading."""
    modal_loading: Money
    """What a modal factor adds for paying in instalments."""
    policy_fee: Money
    """The yearly fee."""
    tax: Money
    """On all of the above."""
    rounding: Money
    """What rounding adds or takes, so that the parts add up to `annual_premium` exactly."""


class Premium(Output):
    instalment: Money
    """Each payment, with riders, fee and tax. It falls when a rider's premiums end."""
    annual_premium: Money
    """`instalment` times `frequency`. For an annuity, the single premium."""
    breakdown: QuoteBreakdown
    """The parts of `annual_premium`."""


class ExtraQuoted(Output):
    rate: float
    """Added to the yearly chance of death."""
    years: int | None
    """For so many years. Null is for good."""


class InsuredQuoted(Output):
    birth_date: date
    """As sent."""
    age: int | float
    """At the start, on the product's age basis."""
    sex: Sex | None
    """As sent."""
    smoker: bool | None
    """As sent."""
    underwriting_class: str
    """The class priced."""
    table_rating: int
    """0 is none."""
    flat_extras: list[ExtraQuoted]
    """As sent."""


class RiderQuoted(Output):
    name: RiderName
    """Which rider."""
    term: int
    """The years in which an accident or the start of a disability is covered."""
    premium_term: int
    """The years in which its premium is part of the instalment."""
    sum_assured: Money | None
    """What accidental death adds to the benefit."""


class Cover(Output):
    product: ProductNamed
    """The version priced."""
    currency: str
    """An ISO 4217 code."""
    insured: list[InsuredQuoted] | None
    """Null once erased."""
    start_date: date
    """When the cover starts."""
    sum_assured: Money | None
    """As asked or as solved. Null for an annuity."""
    term: int | None
    """The years of cover or of income. Null is for life."""
    premium_term: int | None
    """The years of premiums. Null is for life."""
    frequency: int
    """The premium's instalments a year."""
    riders: list[RiderQuoted] | None
    """The riders priced. Null once erased, since their terms can tell an age."""
    income: Money | None
    """An annuity's first yearly income: `income_instalment` times `income_frequency`."""
    income_instalment: Money | None
    """Each payment of it."""
    income_frequency: int | None
    """Its payments a year."""
    deferral: int | None
    """The years before it starts."""


class Offer(Result, Premium, Cover):
    """What is insured, and for how much."""


class ScheduleRow(Output):
    time: int
    """Years from the start. A row supposes that every insured is alive."""
    annual_premium: Money
    """Paid in the year that starts now."""
    death_benefit: Money | None
    """Paid for a death in the year that starts now, without riders. Null for an annuity."""
    income: Money | None
    """An annuity's income in that year."""
    reserve: Money
    """Just before the payments due now, without riders. It can be negative."""
    surrender_value: Money | None
    """Null if the product has no surrender rule."""
    paid_up_sum: Money | None
    """The sum that the surrender value buys for the rest of the cover."""


class Preview(Offer):
    schedule: list[ScheduleRow] | None = None
    """With `include=schedule`: a row for each anniversary."""


class Issued(Output):
    id: str
    """Names the quote in paths."""
    created_at: datetime
    """When it was made."""
    expires_at: datetime
    """When the offer lapses. The quote can still be read and replayed."""
    erased_at: datetime | None
    """When its personal data was erased."""


class Quote(Offer, Issued):
    """A stored offer."""


class QuoteSchedule(Result):
    currency: str
    """An ISO 4217 code."""
    schedule: list[ScheduleRow]
    """A row for each anniversary."""


class Replay(Result, Premium):
    id: str
    """The quote's."""
    matches: bool
    """Whether the instalment, the annual premium and each part are the quote's, to the cent."""
    expired: bool
    """Whether `expires_at` has passed."""
    product: ProductNamed
    """The version priced: the quote's own."""
    currency: str
    """An ISO 4217 code."""
