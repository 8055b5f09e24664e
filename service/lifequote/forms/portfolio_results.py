"""A valued portfolio, as the route and the command give it."""

from datetime import date

from lifequote.forms.products.documents import ProductNamed
from lifequote.forms.records import FileReading
from lifequote.forms.results import Output, Result


class Totals(Output):
    policies: int
    """How many were valued."""
    sum_assured: float
    """Of the insurances' first year."""
    income: float
    """Of the annuities' first year of payment."""
    net_premium: float
    """Yearly or single, whether or not premiums are still being paid."""
    gross_premium: float
    """Likewise."""
    reserve: float
    """The sum of the reserves, negative ones included."""
    loss_sd: float
    """The standard deviation of the future loss, if the policies are independent."""
    margin: float
    """`loss_sd` times the normal quantile at `confidence`."""
    rows_left_out: int
    """The rows that could not be valued. A group counts only those that could be read."""


class GroupTotals(Totals):
    group: dict[str, str | None]
    """The value of each column of `group_by`."""


class YearOfFlows(Output):
    year: int
    """Counts from 1, which starts at the valuation."""
    premiums: float
    """Gross premiums expected in the year, undiscounted."""
    death_claims: float
    """Death benefits paid in the year."""
    maturities: float
    """Benefits paid to survivors."""
    annuity_payments: float
    """The annuities' income, guaranteed or not."""
    expenses: float
    """Of every kind."""
    net_outgo: float
    """Benefits and expenses less premiums."""


class PolicyValued(Output):
    line: int
    """Of the file."""
    policy_id: str | None
    """As the file has it."""
    age: float
    """Of the first life, at the start."""
    duration: float
    """Years from the start to the valuation."""
    sum_assured: float | None
    """Of the first year. Null for an annuity."""
    income: float | None
    """Of an annuity's first year of payment. Null for an insurance."""
    net_premium: float
    """Yearly, or an annuity's single premium."""
    gross_premium: float
    """Likewise: the file's own, or else by the equivalence principle, with margin and expenses."""
    reserve: float
    """As `/v1/reserves` gives it at `duration`. For an annuity, the income still to pay and its margin."""
    loss_sd: float
    """The standard deviation of the future loss."""


class PortfolioValuation(Result):
    valuation_date: date | None
    """Null for a file of durations."""
    currency: str | None
    """That of the stored products used."""
    products: list[ProductNamed]
    """Each stored product used."""
    confidence: float
    """Of each `margin`."""
    totals: Totals
    """Of the whole file."""
    groups: list[GroupTotals]
    """In order of their values."""
    cash_flows: list[YearOfFlows] | None
    """Of the policies valued. Null where the command was not asked for them."""
    policies: list[PolicyValued] | None
    """Each policy valued. Null for a file of over 10,000 rows: ask for CSV."""
    file: FileReading
    """How the file was read, and the rows left out."""
