"""Payments that are certain: paying off a deficit, and saving for a pension."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, tail_sums
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.grid import Frequency, make_grid
from lifequote.engine.interest import Interest, YearlyForces, discount
from lifequote.engine.quadrature import WEIGHTS

AmortisationMethod = Literal["interest_only", "level_amount", "level_share_of_pay"]


@dataclass(frozen=True)
class Instalments:
    """1 a year at first. The amount rises at the force `growth`: at anniversaries, or smoothly if continuous."""

    frequency: Frequency = 1
    arrears: bool = False
    growth: float = 0.0

    def values(self, years: int, interest: Interest) -> Floats:
        """The value at time 0 of each year's payments."""
        timeline = Timeline(make_grid(years, [self.frequency]), interest)
        flows = timeline.stream(np.exp(self.growth * np.arange(years + 1)), self.frequency, self.arrears)
        if flows.running is not None:
            return (flows.running * np.exp(self.growth * (timeline.grid.nodes % 1))) @ WEIGHTS
        return np.bincount(timeline.grid.year[:-1], flows.due[:-1] + flows.on_surviving()).astype(float)

    def amounts(self, years: int) -> Floats:
        """What is paid in each year."""
        return self.values(years, YearlyForces((0.0,)))


@dataclass(frozen=True)
class Account:
    """`balances` at each anniversary from 0, and the `payments` of each year between them."""

    first_rate: float  # the yearly rate of payment at the start
    payments: Floats
    balances: Floats


def amortise(deficit: float, method: AmortisationMethod, years: int, paid: Instalments, interest: Interest) -> Account:
    values, factors = paid.values(years, interest), discount(interest, np.arange(years + 1.0))
    if method == "interest_only":
        rates = deficit * -np.diff(factors) / values
        return Account(float(rates[0]), rates * paid.amounts(years), np.full(years + 1, deficit))
    rate = deficit / values.sum()
    return Account(rate, rate * paid.amounts(years), rate * np.append(tail_sums(values), 0) / factors)


def accumulate(fund: float, first_rate: float, years: int, paid: Instalments, interest: Interest) -> Account:
    saved = fund + first_rate * np.append(0, paid.values(years, interest).cumsum())
    return Account(first_rate, first_rate * paid.amounts(years), saved / discount(interest, np.arange(years + 1.0)))
