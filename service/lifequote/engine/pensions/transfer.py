"""The transfer value of a pension that has been earned: a census of one deferred member."""

import numpy as np

from lifequote.engine.interest import Interest
from lifequote.engine.pensions.assumptions import Assumptions, BySex
from lifequote.engine.pensions.members import Members, Standing
from lifequote.engine.pensions.plan import Plan
from lifequote.engine.pensions.valuation import Scheme, value_census


def transfer_factor(age: int, spouse_age: int | None, plan: Plan, mortality: BySex, interest: Interest) -> float:
    """For each 1 a year of pension. `mortality` is the member's and then the spouse's."""
    whole, none = np.zeros(1, dtype=np.intp), np.zeros(1)
    member = Members(
        status=whole + Standing.deferred,
        sex=whole,
        age=whole + age,
        service=none,
        salary=none,
        past_salaries=np.zeros((1, 0)),
        pension=none + 1,
        guarantee_left=whole,
        married=none + (spouse_age is not None),
        spouse_age=whole + (spouse_age or 0),
    )
    assumptions = Assumptions.of_death_alone(mortality, plan.normal_retirement_age, interest)
    return float(value_census(member, Scheme(plan, assumptions, "projected_unit_credit")).benefits[0])
