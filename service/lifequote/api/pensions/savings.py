"""The requests and results of an amortisation and of a defined-contribution projection."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.interest import Interest
from lifequote.engine.life.annuities import Annuity, value_annuity
from lifequote.engine.life.lives import Lives
from lifequote.engine.pensions.adjusted_interest import PlusForce, Restarted
from lifequote.engine.pensions.savings import Account, AmortisationMethod
from lifequote.engine.schedule import Schedule
from lifequote.forms.base import Age, Amount, Form, PositiveAmount, Probability, SignedAmount, Term, WholeAge, missing
from lifequote.forms.interest import InterestForm, resolve_interest
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.payments import FrequencyForm, PaymentTiming
from lifequote.forms.pensions.assumptions import whole_life
from lifequote.forms.pensions.plan import Guarantee
from lifequote.forms.populations import SteadyRate, force_of
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import Output, Result


class Paid(Form):
    frequency: FrequencyForm = 1
    """Instalments a year. Amounts rise at each anniversary, or smoothly if this is continuous."""
    timing: PaymentTiming = "advance"
    """At the start of each period, or at its end."""


class AmortisationRequest(Paid):
    deficit: SignedAmount
    """What is to be paid off. A surplus is negative."""
    interest: InterestForm
    """Charged on the balance."""
    method: AmortisationMethod = "level_amount"
    """`interest_only` never clears the deficit."""
    years: Term
    """The term, or for `interest_only` the years to list."""
    payroll_growth: SteadyRate | None = None
    """`level_share_of_pay`: the payments rise with it."""

    @model_validator(mode="after")
    def _growth_with_pay(self) -> Self:
        if self.method != "level_share_of_pay":
            self.refuse("payroll_growth", "only level_share_of_pay follows the payroll")
        elif self.payroll_growth is None:
            raise missing("payroll_growth", "level_share_of_pay needs the payroll_growth.")
        return self


class BalanceRow(Output):
    year: int
    """From 1."""
    opening_balance: float
    """Before the year's first payment."""
    payments: float
    """In the year."""
    interest: float
    """In the year, less any charge."""
    closing_balance: float
    """After its last."""


class AmortisationResult(Result):
    payment: float
    """A year, at first."""
    instalment: float | None
    """Each payment, at first. Null if continuous."""
    schedule: list[BalanceRow]
    """The deficit, year by year."""


class Spouse(Form):
    age: Age
    """Now. The spouse is taken to be alive at the retirement."""
    mortality: MortalityForm
    """The spouse's own."""
    share: Probability
    """The share of the pension that continues to the spouse."""


class BoughtPension(Paid):
    indexation: SteadyRate = 0
    """The pension's yearly rise."""
    guarantee: Guarantee = 0
    """The years that are paid whoever lives."""
    interest: InterestForm | None = None
    """That prices the pension, from the retirement on. By default the fund's, before its charge."""
    spouse: Spouse | None = None
    """Adds a spouse's pension."""


class SavingsRequest(Paid):
    age: WholeAge
    """Now."""
    retirement_age: WholeAge
    """When the fund buys a pension."""
    salary: PositiveAmount
    """The yearly rate now."""
    salary_growth: SteadyRate = 0
    """Its whole yearly rise."""
    contribution_rate: Probability
    """The share of pay that is saved."""
    fund: Amount = 0
    """Saved so far."""
    interest: InterestForm
    """The fund's return. The member bears the risk that it differs."""
    fund_charge: Annotated[float, Field(ge=0, le=0.2)] = 0
    """The share of the fund taken each year."""
    mortality: MortalityForm
    """After retirement. With `improvement`, `start_year` is the year that starts now."""
    pension: BoughtPension = BoughtPension()
    """What the fund buys. By default a level pension, yearly in advance."""

    @property
    def years(self) -> int:
        return self.retirement_age - self.age

    @model_validator(mode="after")
    def _not_yet_retired(self) -> Self:
        if self.years <= 0:
            raise InputError("out_of_range", f"retirement_age must be above the age, {self.age}.", "/retirement_age")
        return self

    def pension_price(self, fund_interest: Interest, resolver: Resolver) -> float:
        """At retirement, of a pension that starts at 1 a year."""
        pension, spouse, indexation = self.pension, self.pension.spouse, force_of(self.pension.indexation)
        interest: Interest = Restarted(fund_interest, self.years, valued_at=self.years)
        if pension.interest is not None:
            interest = resolve_interest(pension.interest, resolver, "/pension/interest")
        if pension.frequency == "continuous":
            interest, indexation = PlusForce(interest, -indexation), 0.0
        lives = [whole_life(self.mortality, self.age, self.years, resolver, "/mortality")[1]]
        if spouse is not None:
            lives.append(whole_life(spouse.mortality, spouse.age, self.years, resolver, "/pension/spouse/mortality")[1])
        annuity = Annuity(
            Schedule(growth_rate=math.expm1(indexation)),
            frequency=pension.frequency,
            arrears=pension.timing == "arrears",
            guarantee=pension.guarantee,
            survivor_share=spouse.share if spouse else 1.0,
        )
        return value_annuity(annuity, Lives(tuple(lives)), interest).present_value


class SavingsResult(Result):
    fund: float
    """At retirement."""
    retirement_annuity: float
    """The price then of a pension that starts at 1 a year."""
    pension: float
    """A year, at first."""
    final_salary: float
    """The yearly rate of pay last earned."""
    replacement_ratio: float
    """The pension over the final salary."""
    schedule: list[BalanceRow]
    """The fund, year by year."""


def balance_rows(account: Account, direction: int) -> list[BalanceRow]:
    """Payments add to the balance if `direction` is 1, and reduce it if -1."""
    years = zip(account.balances[:-1], account.payments, account.balances[1:], strict=True)
    return [
        BalanceRow(
            year=year,
            opening_balance=opening,
            payments=paid,
            interest=closing - opening - direction * paid,
            closing_balance=closing,
        )
        for year, (opening, paid, closing) in enumerate(years, 1)
    ]
