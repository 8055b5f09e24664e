"""The rules of a pension plan."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, Tag, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.pensions.plan import Benefit, Cause, PensionTerms, Plan
from lifequote.forms.base import (
    NUMBER_OR_LIST,
    WHOLE,
    Amount,
    Form,
    Name,
    PositiveAmount,
    Probability,
    missing,
    require_unique,
)
from lifequote.forms.interest import Rate
from lifequote.forms.payments import PaymentTiming, not_boolean

MAX_BENEFITS = 12
MAX_AVERAGING_YEARS = 50
DAYS_IN_YEAR = 365

Exit = Literal["retirement", "death", "disability", "withdrawal", "resignation", "dismissal"]
Exits = Annotated[list[Exit], Field(min_length=1, max_length=6)]
ServiceYears = Annotated[float, Field(ge=0, le=100)]
RetirementAge = Annotated[int, Field(ge=1, le=100), WHOLE]
Guarantee = Annotated[int, Field(ge=0, le=50), WHOLE]
Share = Annotated[float, Field(ge=0, le=100)]

_EVERY_CAUSE: tuple[Cause, ...] = ("retirement", "death", "disability", "resignation", "dismissal")


def _causes(exits: list[Exit]) -> tuple[Cause, ...]:
    named = {*exits, "resignation", "dismissal"} if "withdrawal" in exits else set(exits)
    return tuple(cause for cause in _EVERY_CAUSE if cause in named)


class PaymentForm(Form):
    frequency: Annotated[Literal[1, 2, 3, 4, 6, 12, 24, 26, 52], BeforeValidator(not_boolean)] = 1
    """Instalments a year."""
    timing: PaymentTiming = "advance"
    """At the start of each period, or at its end."""
    indexation: Rate = 0
    """The rise at each anniversary of a pension's start. One in payment first rises a year from now."""
    revaluation: Rate = 0
    """The yearly rise of a deferred pension before it starts."""
    guarantee: Guarantee = 0
    """A member's pension is paid in full for so many years from its start."""
    spouse_share: Probability = 0
    """The share that continues to a spouse, after any guarantee."""

    def resolve(self) -> PensionTerms:
        return PensionTerms(arrears=self.timing == "arrears", **self.model_dump(exclude={"timing"}))


class _BenefitForm(Form):
    name: Name
    """For the report."""
    attribution: Literal["formula", "straight_line"] = "formula"
    """What unit credit gives to past service: what the formula does, or an even share of the benefit at exit."""
    amounts_growth: Rate = 0
    """The yearly rise, until the exit, of this benefit's amounts, floor and cap."""


def _require_floor_under_cap(floor: float, cap: float | None, pointer: str) -> None:
    if cap is not None and floor > cap:
        raise InputError("out_of_range", f"The floor can be the cap, {cap:g}, at most.", pointer)


class FormulaBenefit(_BenefitForm):
    """(accrual × salary + amount_per_year) × service + salary_multiple × salary + amount."""

    type: Literal["pension", "lump_sum"]
    """A pension starts at once, goes to the spouse on death, and waits for the normal age on withdrawal."""
    on: Exits
    """The exits that bring it. `withdrawal` is resignation and dismissal."""
    accrual: Annotated[
        Annotated[Share, Tag("<number>")] | Annotated[list[Share], Field(min_length=1, max_length=100), Tag("<list>")],
        NUMBER_OR_LIST,
    ] = 0
    """The share of pensionable salary for each year of service, or a list by year. The last continues."""
    amount_per_year: Amount = 0
    """A flat amount for each year of service."""
    salary_multiple: Share = 0
    """So many times the pensionable salary, whatever the service."""
    amount: Amount = 0
    """A flat amount, whatever the service."""
    max_service: Annotated[float, Field(gt=0, le=100)] | None = None
    """Later years of service do not count."""
    vesting_years: ServiceYears = 0
    """With less service at the exit, nothing is paid."""
    averaging_years: Annotated[int, Field(ge=0, le=MAX_AVERAGING_YEARS), WHOLE] = 0
    """Pensionable salary is the mean pay of so many last years. With 0 it is the rate on the day of exit."""
    salary_floor: Amount = 0
    """The least pensionable salary, a year."""
    salary_cap: PositiveAmount | None = None
    """The most."""
    early_reduction: Probability = 0
    """The share lost for each year of retiring before the normal age."""

    @property
    def _accruals(self) -> tuple[float, ...]:
        return tuple(self.accrual) if isinstance(self.accrual, list) else (self.accrual,)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not {"accrual", "amount_per_year", "salary_multiple", "amount"} & self.model_fields_set:
            raise missing("accrual", "A benefit needs accrual, amount_per_year, salary_multiple or amount.")
        if self.type == "pension" and (most := max(self._accruals)) >= 1:
            detail = f"accrual is a decimal, and this is {most:g}. For {most:g}% send {most / 100:g}."
            raise InputError("rate_not_decimal", detail, "/accrual")
        if not {"accrual", "salary_multiple"} & self.model_fields_set:
            for field in ("averaging_years", "salary_floor", "salary_cap"):
                self.refuse(field, "the benefit does not depend on salary")
        if self.amounts_growth and not (self.amount_per_year or self.amount or self.salary_floor or self.salary_cap):
            self.refuse("amounts_growth", "the benefit has no amount, floor or cap")
        if self.early_reduction and "retirement" not in self.on:
            self.refuse("early_reduction", "the benefit is not paid on retirement")
        _require_floor_under_cap(self.salary_floor, self.salary_cap, "/salary_floor")
        return self

    def resolve(self) -> list[Benefit]:
        shared = self.model_dump(exclude={"type", "on", "accrual", "attribution"}, exclude_none=True)
        return [
            Benefit(
                causes=_causes(self.on),
                is_pension=self.type == "pension",
                accruals=self._accruals,
                straight_line=self.attribution == "straight_line",
                **shared,
            )
        ]


class SeniorityPremium(_BenefitForm):
    type: Literal["seniority_premium"]
    """A lump sum on every exit: so many days of capped pay for each year of service."""
    daily_salary_cap: PositiveAmount
    """The most daily pay that counts. Daily pay is the yearly salary over 365."""
    daily_salary_floor: Amount = 0
    """The least."""
    days: Annotated[float, Field(gt=0, le=DAYS_IN_YEAR)] = 12
    """For each year of service."""
    vesting_years: ServiceYears = 15
    """The service needed on the exits in `vesting_applies_to`."""
    vesting_applies_to: Exits = Field(default=["resignation", "retirement"])
    """Other exits need no service."""

    @model_validator(mode="after")
    def _floor_under_cap(self) -> Self:
        _require_floor_under_cap(self.daily_salary_floor, self.daily_salary_cap, "/daily_salary_floor")
        return self

    def resolve(self) -> list[Benefit]:
        voluntary = _causes(self.vesting_applies_to)
        always = Benefit(
            self.name,
            tuple(cause for cause in _EVERY_CAUSE if cause not in voluntary),
            is_pension=False,
            accruals=(self.days / DAYS_IN_YEAR,),
            salary_floor=self.daily_salary_floor * DAYS_IN_YEAR,
            salary_cap=self.daily_salary_cap * DAYS_IN_YEAR,
            amounts_growth=self.amounts_growth,
            straight_line=self.attribution == "straight_line",
        )
        return [always, replace(always, causes=voluntary, vesting_years=self.vesting_years)]


class PlanForm(Form):
    normal_retirement_age: RetirementAge
    """Deferred pensions start at it, and earlier retirement may be reduced."""
    benefits: Annotated[
        list[Annotated[FormulaBenefit | SeniorityPremium, Field(discriminator="type")]], Field(max_length=MAX_BENEFITS)
    ] = Field(default=[])
    """What active members get on leaving. Benefits for the same exit add up."""
    pension_payment: PaymentForm = PaymentForm()
    """How every pension is paid. By default yearly in advance, level, and for the member alone."""

    @model_validator(mode="after")
    def _own_names(self) -> Self:
        require_unique([benefit.name for benefit in self.benefits], "/benefits/{}/name")
        return self

    def resolve(self) -> Plan:
        benefits = tuple(part for benefit in self.benefits for part in benefit.resolve())
        return Plan(self.normal_retirement_age, benefits, self.pension_payment.resolve())
