"""The result of valuing a census."""

from lifequote.forms.records import FileReading, RowLeftOut
from lifequote.forms.results import Output, Result


class Costs(Output):
    present_value_of_benefits: float
    """For past and future service."""
    liability: float
    """The part that the method gives to the past."""
    normal_cost: float
    """The part that it gives to the coming year, valued at the year's start."""


class Figures(Costs):
    payroll: float
    """The coming year's pay, of those who do not retire today."""
    present_value_of_salaries: float
    """Of all pay until leaving."""
    normal_cost_rate: float | None
    """The normal cost as a share of the payroll. Null with no payroll."""


class MemberRow(Figures):
    line: int
    """The line of the file, or the place in `members` from 0."""
    id: str | None
    """As the census has it."""
    status: str
    """As it was read."""
    age: int
    """The whole age used."""
    service: float | None
    """The years of service used."""


class StatusRow(Figures):
    status: str
    """The members that this row adds up."""
    members: int
    """How many they are."""


class CensusTotals(Figures):
    members: int
    """How many were valued."""
    rows_left_out: int
    """How many bad rows are in no figure."""
    net_liability: float | None
    """The liability less the assets. Null with no assets."""
    funded_ratio: float | None
    """The assets over the liability."""


class BenefitRow(Output):
    name: str
    """The benefit, over all active members."""
    present_value_of_benefits: float
    """For past and future service."""
    liability: float | None
    """Null under the aggregate method, which does not divide it."""
    normal_cost: float | None
    """Likewise."""


class RollForwardRow(Output):
    opening_liability: float
    """Now."""
    normal_cost: float
    """At the start of the year, with no interest."""
    interest_cost: float
    """On the liability and the normal cost, less the interest on payments from when each is made."""
    payments: float
    """The benefits expected in the year."""
    past_service_cost: float
    """As given."""
    closing_liability: float
    """Expected a year from now, for the same people whatever their status then."""
    actuarial_loss: float | None
    """The closing liability that was given, less the expected one."""
    interest_on_assets: float | None
    """At the same rate, with the contributions and the payments."""
    net_interest: float | None
    """The interest cost less the interest on assets."""
    closing_assets: float | None
    """Expected a year from now."""


class SensitivityRow(Costs):
    assumption: str
    """The one assumption changed."""
    change: float
    """Added to the rate, or for mortality and withdrawal the relative change."""
    liability_change: float
    """Against the valuation itself."""


class PaymentRow(Output):
    year: int
    """From 1."""
    payments: float
    """Expected in the year, for past and future service."""
    present_value: float
    """Of those payments, today."""
    accrued_payments: float
    """The part that unit credit gives to past service."""
    accrued_present_value: float
    """Of that part."""


class ValuationResult(Result):
    method: str
    """The funding method."""
    age_basis: str
    """How dates of birth and fractional ages became whole ages."""
    totals: CensusTotals
    """Over all the members valued."""
    by_status: list[StatusRow]
    """The same for each status in the census."""
    by_benefit: list[BenefitRow]
    """The active members' part, for each benefit."""
    roll_forward: RollForwardRow
    """The coming year, if everything goes as assumed."""
    duration: float | None
    """The relative fall in the liability for each unit of interest, from the two sensitivities to interest."""
    sensitivities: list[SensitivityRow]
    """The totals again, with one assumption changed."""
    payments: list[PaymentRow]
    """Projected benefits, by year."""
    members: list[MemberRow]
    """In the census's order. Empty without `include_members`."""
    bad_rows: list[RowLeftOut]
    """The first 1,000 that were left out."""
    file: FileReading | None
    """How the file was read, if there was one."""
