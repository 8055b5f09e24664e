"""The request and result of the continuous model plan."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, Tag, model_validator

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.pensions.model_funding import FundingMethod, fund_path
from lifequote.engine.pensions.model_plan import Accrual, ModelPlan, PlanModel
from lifequote.forms.base import (
    MAX_YEARS,
    NUMBER_OR_LIST,
    Amount,
    Form,
    PositiveAmount,
    Probability,
    SignedAmount,
    Term,
    WholeAge,
    Years,
    missing,
)
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.populations import InflowForm, Moment, SteadyRate, force_of, resolve_inflow, unchanging_mortality
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import Output, Result

_BY_AGE = Field(max_length=MAX_YEARS + 1)


class ModelPension(Form):
    share_of_salary: Annotated[float, Field(ge=0, le=5)] | None = None
    """The first pension, as a share of final salary."""
    averaging_years: Years = 0
    """Final salary is the mean over so many last years. With 0 it is the rate at retirement."""
    amount_per_year: Amount | None = None
    """A pension for each year of service, for those who retire at time 0. It grows with salaries."""

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.share_of_salary is None:
            if self.amount_per_year is None:
                raise missing("share_of_salary", "The pension needs share_of_salary or amount_per_year.")
            self.refuse("averaging_years", "the pension does not depend on salary")
        return self


class FundingForm(Form):
    method: FundingMethod
    """The deficit is spread as future normal costs are, paid off in level payments, or only kept from growing."""
    fund: SignedAmount = 0
    """The actives' fund at the first of the `times`. Pensioners are taken as fully funded."""
    years: Term | None = None
    """`amortise`: the term."""

    @model_validator(mode="after")
    def _term_to_amortise(self) -> Self:
        if self.method != "amortise":
            self.refuse("years", "only amortise has a term")
        elif self.years is None:
            raise missing("years", "amortise needs the years in which to clear the deficit.")
        return self


class ModelPlanRequest(Form):
    entry_age: WholeAge
    """Everyone joins at it."""
    retirement_age: WholeAge
    """Everyone still in service retires at it. Those who leave earlier get nothing."""
    entrants: InflowForm
    """People joining a year: a number, a formula or a series."""
    mortality: MortalityForm
    """Before and after retirement."""
    withdrawal_force: Annotated[
        Annotated[Probability, Tag("<number>")] | Annotated[list[Probability], _BY_AGE, Tag("<list>")], NUMBER_OR_LIST
    ] = 0
    """Of leaving before retirement, or a list with one for each year of service."""
    salary: Annotated[
        Annotated[PositiveAmount, Tag("<number>")] | Annotated[list[PositiveAmount], _BY_AGE, Tag("<list>")],
        NUMBER_OR_LIST,
    ]
    """Yearly pay at the entry age at time 0, or a list for each age from entry to retirement, both included."""
    merit: SteadyRate = 0
    """The rise in pay with age, for a salary that is one number."""
    salary_growth: SteadyRate = 0
    """The rise of all pay with time."""
    pension: ModelPension
    """The first pension."""
    indexation: SteadyRate = 0
    """The continuous rise of pensions in payment."""
    interest: SteadyRate
    """Earned by the fund."""
    accrual: Accrual
    """How a pension's cost is spread over the ages of service."""
    times: Annotated[list[Moment], Field(min_length=1, max_length=300)] = Field(default=[0.0])
    """When to report, rising."""
    funding: FundingForm | None = None
    """Adds the fund's path from the first of the times."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (career := self.retirement_age - self.entry_age) <= 0:
            raise InputError("out_of_range", "retirement_age must be above entry_age.", "/retirement_age")
        for name, count in (("withdrawal_force", career), ("salary", career + 1)):
            if isinstance(given := getattr(self, name), list) and len(given) != count:
                raise InputError("wrong_length", f"These ages need {count} values, not {len(given)}.", f"/{name}")
        if isinstance(self.salary, list):
            self.refuse("merit", "the salary is listed by age")
        if self.pension.averaging_years > career:
            raise InputError("out_of_range", f"A career has {career} years to average.", "/pension/averaging_years")
        if (np.diff(self.times) <= 0).any() or self.times[-1] - self.times[0] > MAX_YEARS:
            raise InputError("out_of_range", f"times must rise, and span {MAX_YEARS} years at most.", "/times")
        return self

    def resolve(self, resolver: Resolver) -> ModelPlan:
        career = self.retirement_age - self.entry_age
        return ModelPlan(
            self.entry_age,
            self.retirement_age,
            resolve_inflow(self.entrants),
            unchanging_mortality(self.mortality, resolver),
            withdrawal=np.ones(career) * self.withdrawal_force,
            salaries=np.exp(force_of(self.merit) * np.arange(career + 1)) * self.salary,
            salary_growth=force_of(self.salary_growth),
            indexation=force_of(self.indexation),
            interest=force_of(self.interest),
            accrual=self.accrual,
            share_of_salary=self.pension.share_of_salary or 0.0,
            averaging_years=self.pension.averaging_years,
            flat_pension=(self.pension.amount_per_year or 0.0) * career,
        )


class PlanRow(Output):
    time: float
    """The moment. Flows are rates a year at it."""
    actives: float
    """People in service."""
    pensioners: float
    """People retired."""
    payroll: float
    """W."""
    terminal_funding_cost: float
    """TP: the value of the pensions that start."""
    pension_outgo: float
    """B."""
    pensioners_liability: float
    """rA."""
    actives_benefits: float
    """aA: the value of the actives' future pensions."""
    actives_liability: float
    """aV: the part of it that is due to be funded by now."""
    normal_cost: float
    """P."""
    future_normal_costs: float
    """Pa: the rest of aA."""
    normal_cost_rate: float | None
    """P / W."""
    normal_cost_annuity: float | None
    """Pa / P."""
    contribution: float | None = None
    """With `funding`: the normal cost and the payment towards the deficit. A surplus can make it negative."""
    fund: float | None = None
    """With `funding`: the actives' fund."""
    unfunded_liability: float | None = None
    """With `funding`: aV less the fund."""
    funded_ratio: float | None = None
    """With `funding`: the fund over aV."""


class AgeRow(Output):
    age: int
    """Of one member. The amounts are for each 1 of first pension."""
    in_service: float
    """The share of entrants who reach it."""
    benefit_value: float
    """aA(x)."""
    funded_share: float
    """M(x)."""
    liability: float
    """aA(x) M(x)."""
    normal_cost: float
    """aA(x) m(x), a year. It is 0 under initial and terminal funding, which pay once."""


class ModelPlanResult(Result):
    retirement_annuity: float
    """The value at retirement of an indexed pension that starts at 1 a year."""
    first_pension: float
    """Of someone who retires at time 0."""
    mean_funding_age: float | None
    """Paying the whole cost at this age gives the same normal cost. Null unless entrants grow steadily."""
    schedule: list[PlanRow]
    """The whole plan, at each time."""
    ages: list[AgeRow]
    """One member, at each age."""


def plan_rows(model: PlanModel, times: Floats, funding: FundingForm | None) -> list[PlanRow]:
    totals = model.totals(times)
    columns = {
        "time": times,
        **vars(totals),
        "normal_cost_rate": _shares(totals.normal_cost, totals.payroll),
        "normal_cost_annuity": _shares(totals.future_normal_costs, totals.normal_cost),
    }
    if funding is not None:
        path = fund_path(model, times, totals, funding.fund, funding.method, funding.years or 0)
        columns |= {**vars(path), "funded_ratio": _shares(path.fund, totals.actives_liability)}
    return [PlanRow(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def age_rows(model: PlanModel) -> list[AgeRow]:
    service = np.arange(model.plan.career + 1.0)
    value, funded = model.benefit_value(service), model.funded_share(service)
    columns = [model.in_service(service), value, funded, value * funded, value * model.funding_rate(service)]
    rows = enumerate(np.transpose(columns).tolist(), model.plan.entry_age)
    return [AgeRow(**dict(zip(AgeRow.model_fields, [age, *row], strict=True))) for age, row in rows]


def _shares(parts: Floats, wholes: Floats) -> list[float | None]:
    return [part / whole if whole else None for part, whole in zip(parts, wholes, strict=True)]
