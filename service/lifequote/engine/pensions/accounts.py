"""What the accounts need beyond the liability: its course over the coming year, and its sensitivities."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lifequote.engine.pensions.adjusted_interest import PlusRate
from lifequote.engine.pensions.assumptions import BySex
from lifequote.engine.pensions.valuation import CensusValues, Scheme

Shock = Literal["interest", "salary_growth", "indexation", "mortality", "withdrawal"]


@dataclass(frozen=True)
class RollForward:
    """The coming year, if everything goes as assumed. The normal cost falls at its start."""

    rate: float
    opening_liability: float
    normal_cost: float
    payments: float
    value_of_payments: float

    @classmethod
    def of(cls, values: CensusValues, scheme: Scheme) -> "RollForward":
        assert values.outgo is not None
        rate = np.expm1(scheme.assumptions.interest.accumulated_force(np.ones(1))[0])
        return cls(rate, values.liability.sum(), values.normal_cost.sum(), values.outgo[0, 0], values.outgo[1, 0])

    def closing(self, opening: float) -> float:
        """What is left at the year's end of a sum that earns the rate and meets the payments."""
        return (opening - self.value_of_payments) * (1 + self.rate)

    def interest_on(self, opening: float) -> float:
        return self.closing(opening) - opening + self.payments


def shocked(scheme: Scheme, shock: Shock, change: float) -> Scheme:
    """The change is added to a rate of interest or growth. Mortality and withdrawal are multiplied by 1 + change."""
    plan, assumptions = scheme.plan, scheme.assumptions
    match shock:
        case "interest":
            assumptions = replace(assumptions, interest=PlusRate(assumptions.interest, change))
        case "salary_growth":
            assumptions = replace(assumptions, salary_growth=PlusRate(assumptions.salary_growth, change))
        case "indexation":
            plan = replace(plan, terms=replace(plan.terms, indexation=plan.terms.indexation + change))
        case "withdrawal":
            assumptions = replace(assumptions, withdrawal=np.minimum(assumptions.withdrawal * (1 + change), 1))
        case "mortality":
            assumptions = replace(
                assumptions,
                mortality=_scaled(assumptions.mortality, 1 + change),
                pensioner_mortality=_scaled(assumptions.pensioner_mortality, 1 + change),
                disabled_mortality=_scaled(assumptions.disabled_mortality, 1 + change),
            )
    return replace(scheme, plan=plan, assumptions=assumptions)


def _scaled(by_sex: BySex, factor: float) -> BySex:
    male, female = (
        replace(each, multiplier=each.multiplier * factor, flat_extra=each.flat_extra * factor) for each in by_sex
    )
    return male, female
