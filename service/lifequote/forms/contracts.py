"""An insurance contract: the body of `/v1/premiums`, which other routes extend."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.contract import Benefit, BenefitType, Contract, PremiumPlan
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.margins import require_few_curves
from lifequote.engine.life.policy import valuation_for
from lifequote.engine.life.premiums import Price, price, price_for_budget
from lifequote.engine.life.reserves import require_reservable
from lifequote.engine.life.status import Status
from lifequote.forms.base import MAX_AMOUNT, Amount, Form, Term, Years, missing
from lifequote.forms.interest import InterestForm, resolve_interest
from lifequote.forms.lives import OnLives, StatusForm, resolve_status
from lifequote.forms.loadings import ExpenseForms, MarginForm
from lifequote.forms.payments import CLAIM_FREQUENCIES, AmountOrList, ClaimTiming, FrequencyForm, Growth, schedule
from lifequote.forms.resolver import Resolver


class BenefitForm(Form):
    type: BenefitType
    """`whole_life` and `term` pay when the status fails, `pure_endowment` if it lasts, and `endowment` on either."""
    sum_assured: AmountOrList | None = None
    """A number, or one for each year of cover (for whole life the last continues). Leave it out to solve for it."""
    term: Term | None = None
    """The years of cover. Not for whole life."""
    deferral: Years = 0
    """The years before cover starts."""
    growth: Growth | None = None
    """Of a single `sum_assured`, from the first year of cover."""
    maturity_amount: Amount | None = None
    """Paid at the end of an endowment. By default, the last year's sum."""
    timing: ClaimTiming = "end_of_year"
    """When a death claim is paid."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.type == "whole_life":
            self.refuse("term", "whole_life cover has no end")
        elif self.term is None:
            raise missing("term", f"A benefit of type {self.type} needs its term, in years.")
        if self.type in ("whole_life", "term"):
            self.refuse("maturity_amount", f"{self.type} pays nothing at maturity")
        if self.type == "pure_endowment" and self.timing != "end_of_year":
            self.refuse("timing", "a pure_endowment pays no death claim")
        if isinstance(self.sum_assured, list):
            self.refuse("growth", "the list gives each year's sum")
            if self.term not in (None, len(self.sum_assured)):
                raise InputError(
                    "wrong_length",
                    f"sum_assured lists {len(self.sum_assured)} amounts. It needs {self.term}, one a year of cover.",
                    "/sum_assured",
                )
        return self

    def resolve(self) -> Benefit:
        sums = schedule(1.0 if self.sum_assured is None else self.sum_assured, self.growth)
        return Benefit(self.type, sums, self.term, self.deferral, CLAIM_FREQUENCIES[self.timing], self.maturity_amount)


class PremiumForm(Form):
    frequency: FrequencyForm = 1
    """Instalments a year, each in advance."""
    term: Term | None = None
    """The years of payment. By default, to the end of cover. 1, with frequency 1, is a single premium."""
    deferral: Years = 0
    """The years before the first premium."""
    status: StatusForm | None = None
    """Premiums are paid while this holds. By default, the cover's status."""
    amount: Annotated[float, Field(gt=0, le=MAX_AMOUNT)] | None = None
    """Fixes the yearly gross premium. The sum is then solved for or, if it is given, the profit is reported."""

    def resolve(self, benefit: Benefit, cover_status: Status, count: int) -> PremiumPlan:
        if benefit.end is not None and self.deferral + (self.term or 1) > benefit.end:
            raise InputError(
                "premiums_outlast_cover",
                f"The cover ends at time {benefit.end}, so the premiums' deferral and term can add up to that at most.",
                "/term" if self.deferral < benefit.end else "/deferral",
            )
        status = None if self.status is None else resolve_status(self.status, count)
        if status is not None and status.at_least < cover_status.at_least:
            raise InputError(
                "premiums_outlast_cover",
                "With this status, premiums would go on after the cover's status has failed. "
                "Use one that needs as many lives, or more.",
                "/status",
            )
        return PremiumPlan(self.frequency, self.deferral, self.term, status)


class ContractTerms(Form):
    """A contract, but for its lives."""

    interest: InterestForm
    """An effective yearly rate, such as 0.05, or another form of interest."""
    benefit: BenefitForm
    """What is insured."""
    premium: PremiumForm = PremiumForm()
    """How premiums are paid. By default, yearly until the cover ends."""
    expenses: ExpenseForms = Field(default_factory=list)
    """What the gross premium pays for besides the benefit and the margin."""
    safety_margin: MarginForm | None = None
    """A loading for risk."""

    def on(self, lives: Lives, status: Status, count: int, resolver: Resolver) -> Contract:
        """The contract on so many lives."""
        benefit = self.benefit.resolve()
        with within("/premium"):
            plan = self.premium.resolve(benefit, status, count)
        with within("/interest"):
            interest = resolve_interest(self.interest, resolver)
        expenses = tuple(expense.resolve() for expense in self.expenses)
        margin = self.safety_margin.resolve() if self.safety_margin else None
        return Contract(lives, interest, benefit, status, plan, expenses, margin)


class ContractForm(ContractTerms, OnLives):
    status: StatusForm | None = None
    """Required with two lives or more: the cover pays when it fails."""

    def resolve(self, resolver: Resolver) -> Contract:
        if self.benefit.sum_assured is None and self.premium.amount is None:
            raise missing(
                "benefit/sum_assured", "sum_assured is required, unless premium.amount is given to solve for it."
            )
        status = resolve_status(self.status, len(self.lives))
        return self.on(self.resolve_lives(resolver), status, len(self.lives), resolver)

    def price(
        self,
        contract: Contract,
        resolver: Resolver,
        times: Floats | None = None,
        *,
        reservings: int = 0,
        guaranteed_values: bool = False,
    ) -> Price:
        """Prices the resolved contract, solving for the sum if the request leaves it out.

        The last two say what will follow at `times`, so that too much work is refused before any is done.
        """
        valuation = valuation_for(contract, times, smooth=guaranteed_values)
        if times is not None and reservings:
            require_reservable(contract, valuation, times, reservings)
            if guaranteed_values:
                require_few_curves(int(contract.lives.possible(times)[:, 0].sum()), valuation)
        if self.benefit.sum_assured is None and self.premium.amount is not None:
            priced = price_for_budget(contract, self.premium.amount, valuation)
        else:
            priced = price(contract, valuation)
        values = priced.costs | priced.shares
        for expense in contract.expenses:
            if values[expense.name] == 0 and expense.amounts.amounts[0]:
                resolver.warn("expense_never_charged", f"Nothing falls due in the years of expense '{expense.name}'.")
        return priced
