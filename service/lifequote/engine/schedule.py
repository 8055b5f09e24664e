"""Amounts that change from year to year."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError


@dataclass(frozen=True)
class Schedule:
    """Year j of payment, from 0, pays amounts[j] (1 + growth_rate)^j + j growth_amount. The last amount continues."""

    amounts: tuple[float, ...] = (1.0,)
    growth_rate: float = 0.0
    growth_amount: float = 0.0

    def starting_at(self, amount: float) -> "Schedule":
        return Schedule((amount,), self.growth_rate, self.growth_amount)

    def scaled(self, factor: float) -> "Schedule":
        return Schedule(tuple(factor * each for each in self.amounts), self.growth_rate, factor * self.growth_amount)

    def by_policy_year(self, years: int, start: int = 0, stop: int | None = None) -> Floats:
        """The amount of each year from 0 to `years`, where payment runs from time `start` to time `stop`."""
        amounts = np.zeros(years + 1)
        paying = amounts[start : years if stop is None else min(stop, years)]
        paying[:] = self.amounts[-1]
        if len(self.amounts) > 1:
            paying[: len(self.amounts)] = self.amounts[: len(paying)]
        if self.growth_rate:
            paying *= (1 + self.growth_rate) ** np.arange(len(paying))
        if self.growth_amount:
            paying += self.growth_amount * np.arange(len(paying))
        return amounts

    def require_not_negative(self, years: int, pointer: str = "") -> None:
        """Raise if a falling amount passes zero within so many years of payment."""
        first = self.amounts[0]
        if first + self.growth_amount * (years - 1) < -1e-12 * first and years > 1:
            raise InputError(
                "negative_amount",
                f"Starting at {first:g} and falling by {-self.growth_amount:g} a year, the amount is below 0 in "
                f"year {int(first / -self.growth_amount) + 2} of {years}. Use a smaller fall or a shorter term.",
                f"{pointer}/growth",
            )
