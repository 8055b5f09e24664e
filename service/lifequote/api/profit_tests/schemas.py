from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, Tag, model_validator

from lifequote.engine.errors import InputError, within
from lifequote.engine.life.contract import Contract
from lifequote.forms.base import (
    MAX_YEARS,
    NUMBER_OR_LIST,
    Amount,
    Form,
    Probability,
    SignedAmount,
)
from lifequote.forms.contracts import ContractForm
from lifequote.forms.interest import InterestForm, Rate, resolve_interest
from lifequote.forms.lives import MAX_LIVES
from lifequote.forms.loadings import ExpenseForms
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.reserves import Reserving, SurrenderForm
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import Output, Result

Lapses = Annotated[
    Annotated[Probability, Tag("<number>")]
    | Annotated[list[Probability], Field(min_length=1, max_length=MAX_YEARS), Tag("<list>")],
    NUMBER_OR_LIST,
]


class Experience(Form):
    """What is expected to happen. Anything left out is as in the contract's own basis."""

    mortality: Annotated[list[MortalityForm], Field(min_length=1, max_length=MAX_LIVES)] | None = None
    """One for each life."""
    mortality_multiplier: Annotated[float, Field(ge=0.01, le=100)] = 1
    """Multiplies every life's rates, or force: 0.8 expects 80% of the table."""
    interest: InterestForm | None = None
    """What the assets earn."""
    expenses: ExpenseForms | None = None
    """In place of the contract's."""
    initial_expense: Amount = 0
    """Spent at time 0, before the first premium."""
    lapses: Lapses = 0.0
    """The share of each year's survivors who leave at its end. In a list the last continues. None lapse at maturity."""

    def resolve(self, request: ContractForm, contract: Contract, resolver: Resolver) -> Contract:
        lives, interest, expenses = contract.lives, contract.interest, contract.expenses
        if self.mortality is not None:
            if len(self.mortality) != len(request.lives):
                raise InputError("wrong_length", f"Give one for each life: {len(request.lives)}.", "/mortality")
            lifetimes = []
            for index, (life, mortality) in enumerate(zip(request.lives, self.mortality, strict=True)):
                with within(f"/mortality/{index}"):
                    lifetimes.append(life.resolve_under(mortality, resolver, request))
            lives = replace(lives, each=tuple(lifetimes))
        if self.interest is not None:
            with within("/interest"):
                interest = resolve_interest(self.interest, resolver)
        if self.expenses is not None:
            expenses = tuple(expense.resolve() for expense in self.expenses)
        return replace(contract, lives=lives.scaled(self.mortality_multiplier), interest=interest, expenses=expenses)


class ProfitTestRequest(Reserving, ContractForm):
    discount_rate: Rate
    """The effective yearly rate at which profits are discounted."""
    experience: Experience = Experience()
    """The basis that the profits emerge on."""
    reserves: Annotated[list[SignedAmount], Field(min_length=1, max_length=MAX_YEARS)] | None = None
    """In place of `method`: the reserve for each policy in force at times 0, 1, ..., up to the last year's start."""
    surrender: SurrenderForm | None = None
    """What a lapse is paid. By default, nothing."""

    @model_validator(mode="after")
    def _one_kind_of_reserve(self) -> Self:
        if self.reserves is not None:
            self.refuse("method", "the reserves are given")
        return self


class ProfitYear(Output):
    time: int
    """0, or the end of that policy year."""
    in_force: float
    """The chance of being in force at the year's start."""
    reserve_brought_forward: float
    """With the year's interest. This and the next five are for each policy in force at the year's start."""
    premiums: float
    """With interest to the year's end."""
    expenses: float
    """With interest to the year's end. At time 0, the initial expense."""
    benefits: float
    """Claims and maturities, with interest to the year's end."""
    surrenders: float
    """Paid to those who lapse."""
    reserve_carried_forward: float
    """For those who stay."""
    profit: float
    """The element of the profit vector."""
    signature: float
    """The profit for each policy issued."""
    discounted_total: float
    """The net present value of the signature so far."""


class ProfitTestResult(Result):
    gross_premium: float
    """The yearly premium charged: `premium.amount`, or else the one by equivalence."""
    profit_vector: list[float]
    """From time 0: the profit at each year's end, for each policy in force at its start."""
    profit_signature: list[float]
    """The same for each policy issued."""
    net_present_value: float
    """Of the signature, at `discount_rate`."""
    profit_margin: float | None
    """The net present value over that of the premiums. Null if no premium is expected."""
    payback_time: int | None
    """The first time at which the discounted profits make good the first loss. 0 with no loss; null if never."""
    internal_rate_of_return: float | None
    """Null, with a warning, unless there is exactly one."""
    internal_rates_of_return: list[float]
    """Every one from -99% to 10,000%, lowest first."""
    years: list[ProfitYear]
    """Where each profit comes from."""
