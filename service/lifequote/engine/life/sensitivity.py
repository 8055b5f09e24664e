"""How a contract's values move when its basis does."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.interest import Interest, YearlyForces
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.policy import Policy, lay_out


@dataclass(frozen=True)
class Shock:
    interest_shift: float = 0.0  # added to the effective rate of each year
    mortality_multiplier: float = 1.0
    expense_multiplier: float = 1.0

    def applied_to(self, contract: Contract) -> Contract:
        return replace(
            contract,
            lives=contract.lives.scaled(self.mortality_multiplier),
            interest=_Shifted(contract.interest, self.interest_shift) if self.interest_shift else contract.interest,
            expenses=tuple(
                replace(each, amounts=each.amounts.scaled(self.expense_multiplier)) for each in contract.expenses
            ),
        )


class RateRisk(NamedTuple):
    """Of a value V, under a shift s of every year's effective rate."""

    macaulay_duration: float  # the mean time of the payments, weighted by present value
    modified_duration: float  # -V'(s) / V
    convexity: float  # V''(s) / V


def rate_risks(policy: Policy) -> tuple[RateRisk | None, RateRisk]:
    """Of the benefit (None if it is worth nothing) and of the premiums.

    A value is linear in v(t), so its derivatives are exact valuations with the derivatives of v(t) in its place.
    """
    values = []
    for weighting in range(4):
        valuation = policy.valuation.under(_Weighted(policy.contract.interest, weighting))
        laid = lay_out(policy.contract, valuation)
        values.append([valuation.value(laid.cover), valuation.value(laid.premiums)])
    (benefit, *of_benefit), (annuity, *of_premiums) = zip(*values, strict=True)
    return (
        RateRisk(*(each / benefit for each in of_benefit)) if benefit else None,
        RateRisk(*(each / annuity for each in of_premiums)),
    )


@dataclass(frozen=True)
class _Derived:
    base: Interest

    @property
    def longest_term(self) -> float:
        return self.base.longest_term

    def _yearly_discounts(self, times: Floats) -> Floats:
        """1 / (1 + i) for each year up to the last of the times."""
        anniversaries = np.arange(max(np.ceil(times.max()), 1.0) + 1)
        return np.exp(-np.diff(self.base.accumulated_force(anniversaries)))


def _integral(yearly: Floats, times: Floats) -> Floats:
    return YearlyForces(tuple(yearly.tolist())).accumulated_force(times)


@dataclass(frozen=True)
class _Shifted(_Derived):
    shift: float

    def accumulated_force(self, times: Floats) -> Floats:
        change = self.shift * self._yearly_discounts(times)
        if change.min() <= -1:
            raise InputError("out_of_range", "The shift takes a year's interest to -100% or below. Use a smaller one.")
        return self.base.accumulated_force(times) + _integral(np.log1p(change), times)


@dataclass(frozen=True)
class _Weighted(_Derived):
    """Discounts by v(t), t v(t), -dv/ds or d²v/ds², for a `weighting` of 0 to 3."""

    weighting: int

    def accumulated_force(self, times: Floats) -> Floats:
        discounts = self._yearly_discounts(times)
        slope = _integral(discounts, times)
        weight = (np.ones_like(times), times, slope, slope**2 + _integral(discounts**2, times))[self.weighting]
        with np.errstate(divide="ignore"):
            return self.base.accumulated_force(times) - np.log(weight)
