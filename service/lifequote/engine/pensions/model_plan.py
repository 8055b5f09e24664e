"""The continuous model plan: everyone joins at one age and retires at another.

Each total at time t is e^(salary growth t) times the entrants of earlier times, weighed by a profile of what one
entrant accounts for so many years later.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.populations.inflow import Inflow
from lifequote.engine.populations.profiles import Profile, living_and_dying, years_of_life

Accrual = Literal[
    "accrued_by_service",
    "accrued_by_salary",
    "entry_age_level_amount",
    "entry_age_level_share_of_pay",
    "initial",
    "terminal",
]


@dataclass(frozen=True)
class ModelPlan:
    """Rates are forces."""

    entry_age: int
    retirement_age: int
    entrants: Inflow
    mortality: Mortality
    withdrawal: Floats  # in each year of service
    salaries: Floats  # w(x) at time 0, at each whole age from entry to retirement
    salary_growth: float
    indexation: float
    interest: float
    accrual: Accrual
    share_of_salary: float = 0.0
    averaging_years: int = 0
    flat_pension: float = 0.0  # for those who retire at time 0; it grows with salaries

    @property
    def career(self) -> int:
        return self.retirement_age - self.entry_age

    def salary(self, service: Floats) -> Floats:
        return np.exp(np.interp(service, np.arange(self.career + 1), np.log(self.salaries)))

    def first_pension(self) -> float:
        """Of someone who retires at time 0."""
        pensionable = float(self.salaries[-1])
        if self.averaging_years:
            last_years = Profile.flat(self.averaging_years).discounted(self.salary_growth)
            pensionable = (
                last_years.times(self.salary(self.career - last_years.grid.nodes)).total / self.averaging_years
            )
        return self.share_of_salary * pensionable + self.flat_pension


@dataclass(frozen=True)
class PlanTotals:
    """Each at the times asked for."""

    actives: Floats
    pensioners: Floats
    payroll: Floats  # W
    terminal_funding_cost: Floats  # TP
    pension_outgo: Floats  # B
    pensioners_liability: Floats  # rA
    actives_benefits: Floats  # aA
    actives_liability: Floats  # aV
    normal_cost: Floats  # P
    future_normal_costs: Floats  # Pa


class PlanModel:
    """A plan with its profiles worked out. `service` is always the years since entry."""

    def __init__(self, plan: ModelPlan) -> None:
        self.plan = plan
        with within("/mortality"):
            self._life = plan.mortality.lifetime(plan.entry_age)
            working, _ = living_and_dying(self._life, plan.career)
            self.retiring = float(self.in_service(np.array([float(plan.career)]))[0])
            if self.retiring < 1e-100:
                raise InputError("nothing_to_pay", "Nobody lives to retire. Use lighter mortality or an earlier age.")
            pensioner = plan.mortality.lifetime(plan.retirement_age, duration=plan.career)
            growth = plan.entrants.growth
            slowest = min(min(plan.interest, growth + plan.salary_growth) - plan.indexation, growth)
            self._retired, _ = living_and_dying(pensioner, years_of_life(pensioner, slowest))
        self._working = Profile(working.grid, self.in_service(working.grid.nodes))
        self._pensions = self._retired.discounted(plan.interest - plan.indexation)
        self.annuity = self._pensions.total
        self._accruing = Profile(working.grid, self._accrual_weight(working.grid.nodes))
        self._pension = plan.first_pension() * self.retiring
        # k(x, 0) for each entrant: the value of the pension that they may come to draw.
        at_entry = self._pension * self.annuity * np.exp((plan.salary_growth - plan.interest) * plan.career)
        self._at_entry = float(at_entry)
        self._benefits = Profile(working.grid, np.full_like(working.values, at_entry)).discounted(
            plan.salary_growth - plan.interest
        )

    def in_service(self, service: Floats) -> Floats:
        """s(x)."""
        withdrawn = np.interp(service, np.arange(self.plan.career + 1), np.append(0, self.plan.withdrawal.cumsum()))
        return self._life.survival(service) * np.exp(-withdrawn)

    def benefit_value(self, service: Floats) -> Floats:
        """aA(x) of one member, for each unit of first pension."""
        discount = np.exp(-self.plan.interest * (self.plan.career - service))
        return discount * self.retiring / self.in_service(service) * self.annuity

    def funded_share(self, service: Floats) -> Floats:
        """M(x)."""
        if self.plan.accrual in ("initial", "terminal"):
            return np.where(service < (0 if self.plan.accrual == "initial" else self.plan.career), 0.0, 1.0)
        return np.where(service > 0, 1 - self._accruing.beyond(service) / self._accruing.total, 0.0)

    def funding_rate(self, service: Floats) -> Floats:
        """m(x). It is 0 under initial and terminal funding, which pay all at once."""
        return ratio(self._accrual_weight(service), np.array(self._accruing.total))

    def mean_funding_age(self) -> float | None:
        """X: paying the whole cost at this age gives the same normal cost. Only steady growth has one."""
        plan = self.plan
        if not plan.entrants.is_exponential:
            return None
        if plan.accrual in ("initial", "terminal"):
            return plan.entry_age if plan.accrual == "initial" else plan.retirement_age
        net = plan.interest - plan.salary_growth - plan.entrants.growth
        service, shares = self._accruing.grid.nodes, self._accruing.times(1 / self._accruing.total)
        if abs(net) < 1e-12:
            return plan.entry_age + shares.times(service).total
        return plan.entry_age + float(np.log1p(shares.times(np.expm1(net * service)).total)) / net

    def totals(self, times: Floats) -> PlanTotals:
        plan, retired = self.plan, self._retired
        with within("/entrants"):
            plan.entrants.require(times.min() - plan.career - retired.grid.years, times.max())
        retirements = times - plan.career
        # In money of the day of retirement, and then of time t.
        reserves = Profile(retired.grid, self._pensions.beyond(retired.grid.nodes))
        reserves = reserves.discounted(plan.salary_growth - plan.interest)
        outgo = retired.discounted(plan.salary_growth - plan.indexation)
        pensions = self._pension * np.exp(plan.salary_growth * times)
        normal_cost, future_normal_costs = self.normal_costs(times)
        return PlanTotals(
            actives=plan.entrants.weigh(self._working, times),
            pensioners=self.retiring * plan.entrants.weigh(retired, retirements),
            payroll=self._over_actives(self._working.times(plan.salary(self._working.grid.nodes)), times),
            terminal_funding_cost=self._terminal_cost(times),
            pension_outgo=pensions * plan.entrants.weigh(outgo, retirements),
            pensioners_liability=pensions * plan.entrants.weigh(reserves, retirements),
            actives_benefits=self._over_actives(self._benefits, times),
            actives_liability=self._over_actives(
                self._benefits.times(self.funded_share(self._benefits.grid.nodes)), times
            ),
            normal_cost=normal_cost,
            future_normal_costs=future_normal_costs,
        )

    def normal_costs(self, times: Floats) -> tuple[Floats, Floats]:
        """P(t), and Pa(t): the value of those still to come from the present actives."""
        plan, service = self.plan, self._benefits.grid.nodes
        future = self._over_actives(self._benefits.times(1 - self.funded_share(service)), times)
        if plan.accrual == "terminal":
            return self._terminal_cost(times), future
        if plan.accrual == "initial":
            return self._at_entry * np.exp(plan.salary_growth * times) * plan.entrants.rate(times), future
        return self._over_actives(self._benefits.times(self.funding_rate(service)), times), future

    def _terminal_cost(self, times: Floats) -> Floats:
        retiring = self.plan.entrants.rate(times - self.plan.career)
        return self._pension * self.annuity * np.exp(self.plan.salary_growth * times) * retiring

    def _over_actives(self, profile: Profile, times: Floats) -> Floats:
        return np.exp(self.plan.salary_growth * times) * self.plan.entrants.weigh(profile, times)

    def _accrual_weight(self, service: Floats) -> Floats:
        plan = self.plan
        pay = plan.salary(service) * np.exp(plan.salary_growth * service)
        endowment = self.in_service(service) * np.exp(-plan.interest * service)
        weights = {
            "accrued_by_service": np.ones_like(service),
            "accrued_by_salary": pay,
            "entry_age_level_amount": endowment,
            "entry_age_level_share_of_pay": endowment * pay,
        }
        return weights.get(plan.accrual, np.zeros_like(service))
