"""What a plan promises."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, ratio

Cause = Literal["retirement", "death", "disability", "resignation", "dismissal"]


@dataclass(frozen=True)
class PensionTerms:
    """How every pension of the plan is paid."""

    frequency: int = 1
    arrears: bool = False
    indexation: float = 0.0  # at each anniversary of the first payment
    revaluation: float = 0.0  # of a deferred pension, until it starts
    guarantee: int = 0
    spouse_share: float = 0.0


@dataclass(frozen=True)
class Benefit:
    """A lump sum, or a yearly pension, for leaving by one of the `causes`.

    A pension starts at once on retirement and disability, goes to the spouse on death, and otherwise waits for the
    normal retirement age.
    """

    name: str
    causes: tuple[Cause, ...]
    is_pension: bool
    accruals: tuple[float, ...] = (0.0,)  # the share of salary for each year of service in turn; the last continues
    amount_per_year: float = 0.0
    salary_multiple: float = 0.0
    amount: float = 0.0
    max_service: float = math.inf
    vesting_years: float = 0.0
    averaging_years: int = 0
    salary_floor: float = 0.0
    salary_cap: float = math.inf
    amounts_growth: float = 0.0  # of the two amounts, the floor and the cap
    early_reduction: float = 0.0
    straight_line: bool = False

    def at_exit(self, service: Floats, salary: Floats, index: Floats) -> Floats:
        """The benefit for so much service, on this pensionable salary, with fixed amounts grown by `index`."""
        return self._for_service(service, salary, index) + self.salary_multiple * salary + self.amount * index

    def earned_by(self, so_far: Floats, service: Floats, salary: Floats, index: Floats) -> Floats:
        """The part of that benefit which belongs to the service `so_far`.

        What the formula does not tie to service is spread evenly, until the exit or until service stops counting.
        """
        by_formula = np.zeros(()) if self.straight_line else self._for_service(so_far, salary, index)
        if self.straight_line:
            spread = self.at_exit(service, salary, index)
        elif self.salary_multiple or self.amount:
            spread = self.salary_multiple * salary + self.amount * index
        else:
            return by_formula
        counted = np.minimum(service, self.max_service)
        return by_formula + spread * np.where(so_far < counted, ratio(so_far, counted), 1.0)

    def _for_service(self, service: Floats, salary: Floats, index: Floats) -> Floats:
        counted = np.minimum(service, self.max_service)
        earned = self.accruals[-1] * counted
        if len(self.accruals) > 1:
            extra = np.append(0, np.cumsum(np.subtract(self.accruals, self.accruals[-1])))
            earned += np.interp(counted, np.arange(len(extra)), extra)
        return earned * salary + self.amount_per_year * counted * index if self.amount_per_year else earned * salary


@dataclass(frozen=True)
class Plan:
    normal_retirement_age: int
    benefits: tuple[Benefit, ...] = ()
    terms: PensionTerms = PensionTerms()

    def pays_pension_on(self, *causes: Cause) -> bool:
        return any(benefit.is_pension and cause in benefit.causes for benefit in self.benefits for cause in causes)

    @property
    def provides_for_spouse(self) -> bool:
        return self.terms.spouse_share > 0 or self.pays_pension_on("death")

    @property
    def averaging_years(self) -> int:
        return max((benefit.averaging_years for benefit in self.benefits), default=0)
