"""The single premium that buys an annuity, with its loadings, and the annuity's reserves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifequote.engine import curve
from lifequote.engine.arrays import Floats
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


def single_premium(
    annuity: Annuity, value: AnnuityValue, expenses: Sequence[Expense], margin: PortfolioMargin | None
) -> SinglePremium:
    """An expense is a share of the premium, or an amount at the start of each year in which the status holds."""
    timeline = value.valuation.timeline
    amounts = {expense.name: charged(expense, timeline.grid.years) for expense in expenses}
    shares = {expense.name: float(amounts[expense.name][0]) for expense in expenses if expense.on == "premium"}
    costs = {
        name: value.valuation.value(Leg(annuity.status, timeline.stream(yearly)))
        for name, yearly in amounts.items()
        if name not in shares
    }
    if (taken := sum(shares.values())) >= 1 - 1e-12:
        raise InputError(
            "expenses_exceed_premium",
            f"The expenses on the premium take {taken:.1%} of it. Their rates must add up to less than 1.",
            "/expenses",
        )
    loading = margin.deviations * value.sd() if margin else 0.0
    gross = (value.present_value + loading + sum(costs.values())) / (1 - taken)
    parts = {name: costs[name] if name in costs else gross * shares[name] for name in amounts}
    return SinglePremium(value.present_value, loading, parts)


def annuity_reserves(annuity: Annuity, value: AnnuityValue, margin: PortfolioMargin | None, times: Floats) -> Floats:
    """The income still to pay and its margin, with all lives alive. The valuation must have the `times`."""
    valuation, timeline = value.valuation, value.valuation.timeline
    reserves = valuation.reserves(value.legs)[:, 0]
    if margin:
        reserves += margin.deviations * np.sqrt(valuation.variances(value.legs)[:, 0])
    if value.certain is not None:
        left = curve.reserves(value.certain, curve.Curve.stepwise(np.ones_like(reserves))) / timeline.discount
        reserves += left * (timeline.grid.times > annuity.deferral)
    return np.where(valuation.lives.possible(times)[:, 0], reserves[timeline.grid.index(times)], np.nan)
