"""What is assumed of interest, pay and the ways of leaving."""

from dataclasses import dataclass, replace

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.interest import Interest, YearlyForces
from lifequote.engine.mortality.basis import Mortality

# Whatever goes by age has a place for each of 0 to 150, with NaN where nothing was given.
AGES = 151

ULTIMATE = 1000  # years since selection: nobody in a plan is taken as newly selected

_NONE = YearlyForces((0.0,))

BySex = tuple[Mortality, Mortality]


@dataclass(frozen=True)
class Assumptions:
    interest: Interest
    salary_growth: Interest  # pay accumulates as money does
    merit: Floats  # [age]
    mortality: BySex  # in service, and while a pension is deferred
    pensioner_mortality: BySex  # spouses too
    disabled_mortality: BySex
    withdrawal: Floats  # [sex, whole years of service, age]; the last of the years continues
    dismissal_share: Floats  # [sex, age], of the withdrawals
    disability: Floats  # [sex, age]
    retirement: Floats  # [sex, age], at exact ages, and 1 from some age on
    independent: bool = True  # each rate is as if its cause were the only one

    @classmethod
    def of_death_alone(cls, mortality: BySex, retirement_age: int, interest: Interest = _NONE) -> "Assumptions":
        """With level pay, and no other way out before the retirement age."""
        return cls(
            interest,
            salary_growth=_NONE,
            merit=np.ones(AGES),
            mortality=mortality,
            pensioner_mortality=mortality,
            disabled_mortality=mortality,
            withdrawal=np.zeros((2, 1, AGES)),
            dismissal_share=np.zeros((2, AGES)),
            disability=np.zeros((2, AGES)),
            retirement=np.ones((2, 1)) * (np.arange(AGES) >= retirement_age),
        )

    @property
    def first_retirement_age(self) -> Ints:
        return (self.retirement > 0).argmax(axis=1)

    @property
    def last_retirement_age(self) -> Ints:
        return (self.retirement == 1).argmax(axis=1)


def years_later(mortality: Mortality, years: int) -> Mortality:
    """For a lifetime that starts so many years from now, or ago."""
    if (improvement := mortality.improvement) is None:
        return mortality
    return replace(mortality, improvement=replace(improvement, start_year=improvement.start_year + years))
