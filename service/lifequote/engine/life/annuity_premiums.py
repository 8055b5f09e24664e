"""The single premium that buys an annuity, with its loadings, and the annuity's reserves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifequote.engine import curve
from lifequote.engine.arrays import Floats
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.errors import InputError
from lifequote.engine.life.annuities import Annuity, AnnuityValue
from lifequote.engine.life.contract import Expense
from lifequote.engine.life.margins import PortfolioMargin
from lifequote.engine.life.policy import charged
from lifequote.engine.life.valuation import Leg


@dataclass(frozen=True)
class SinglePremium:
    """Present values at issue."""

    net: float
    safety_margin: float
    expenses: dict[str, float]

    @property
    def gross(self) -> float:
        return self.net + self.safety_margin + sum(self.expenses.values())


def single_premium(
    annuity: Annuity, value: AnnuityValue, expenses: Sequence[Expense], margin: PortfolioMargin | None
) -> SinglePremium:
    legs = upkeep(annuity, expenses, value.valuation.timeline)
    costs = {name: value.valuation.value(leg) for name, leg in legs.items()}
    return loaded(value.present_value, margin.deviations * value.sd() if margin else 0.0, costs, expenses)


def upkeep(annuity: Annuity, expenses: Sequence[Expense], timeline: Timeline) -> dict[str, Leg]:
    """An expense that is not on the premium is an amount at the start of each year in which the status holds."""
    return {
        expense.name: Leg(annuity.status, timeline.stream(charged(expense, timeline.grid.years)))
        for expense in expenses
        if expense.on != "premium"
    }


def loaded(net: float, loading: float, costs: dict[str, float], expenses: Sequence[Expense]) -> SinglePremium:
    """`costs` has the value of each leg of the `upkeep`. The figures may also be arrays, by policy."""
    shares = {expense.name: float(charged(expense, 1)[0]) for expense in expenses if expense.on == "premium"}
    if (taken := sum(shares.values())) >= 1 - 1e-12:
        raise InputError(
            "expenses_exceed_premium",
            f"The expenses on the premium take {taken:.1%} of it. Their rates must add up to less than 1.",
            "/expenses",
        )
    gross = (net + loading + sum(costs.values())) / (1 - taken)
    parts = {each.name: costs[each.name] if each.name in costs else gross * shares[each.name] for each in expenses}
    return SinglePremium(net, loading, parts)


def annuity_reserves(annuity: Annuity, value: AnnuityValue, margin: PortfolioMargin | None, times: Floats) -> Floats:
    """The income still to pay and its margin, with all lives alive. The valuation must have the `times`."""
    valuation, timeline = value.valuation, value.valuation.timeline
    moments = valuation.reserves(value.legs)[:, 0], valuation.variances(value.legs)[:, 0]
    certain = None if value.certain is None else curve.certain_values(value.certain) / timeline.discount
    reserves = income_reserves(annuity, margin, timeline.grid.times, moments, certain)
    return np.where(valuation.lives.possible(times)[:, 0], reserves[timeline.grid.index(times)], np.nan)


def income_reserves(
    annuity: Annuity,
    margin: PortfolioMargin | None,
    times: Floats,
    moments: tuple[Floats, Floats],
    certain: Floats | None,
) -> Floats:
    """From the mean and variance of an `AnnuityValue`'s legs at each time, and what is left of its `certain`."""
    reserves, variances = moments
    if margin:
        reserves = reserves + margin.deviations * np.sqrt(variances)
    return reserves if certain is None else reserves + certain * (times > annuity.deferral)
