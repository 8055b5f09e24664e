"""The single premium and reserve of each annuity of a set."""

from typing import Any

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.life.annuities import AnnuityValue, value_on
from lifequote.engine.life.annuity_premiums import SinglePremium, income_reserves, loaded, upkeep
from lifequote.engine.life.valuation import Leg
from lifequote.engine.portfolio.moments import weighted_moments
from lifequote.engine.portfolio.plans import AnnuityPlan, Figures, Placed


def annuity_figures(plan: AnnuityPlan, placed: Placed, scales: Floats, charged: Floats | None) -> Figures:
    """Each policy's income is its scale times the plan's. At time 0 its premium is already paid."""
    value = value_on(plan.annuity, placed.valuation)
    costs = upkeep(plan.annuity, plan.expenses, placed.valuation.timeline)
    premium = _premiums(plan, placed, value, costs, scales)
    gross: Any = premium.gross if charged is None else np.where(np.isnan(charged), premium.gross, charged)
    moments = placed.moments(value.legs)
    certain = None if value.certain is None else placed.certain(value.certain)
    reserve = scales * income_reserves(plan.annuity, plan.margin, placed.times, moments, certain)
    variance = scales**2 * moments[1]
    if plan.reserves_expenses and costs:
        mean, variance = weighted_moments(placed, [(scales, value.legs), (np.ones(len(scales)), [*costs.values()])])
        reserve += mean - scales * moments[0]
    return Figures(np.asarray(premium.net), gross, reserve, np.sqrt(np.maximum(variance, 0)))


def _premiums(
    plan: AnnuityPlan, placed: Placed, value: AnnuityValue, costs: dict[str, Leg], scales: Floats
) -> SinglePremium:
    """Its figures are arrays, by policy."""

    def by_policy(figure: Any, scale: Floats | float = 1.0) -> Any:
        return scale * placed.by_policy(figure)

    valuation = placed.valuation
    loading = plan.margin.deviations * np.sqrt(valuation.variances(value.legs)[0, 0]) if plan.margin else 0.0
    upkeep_values = {name: by_policy(valuation.value(leg)) for name, leg in costs.items()}
    return loaded(by_policy(value.present_value, scales), by_policy(loading, scales), upkeep_values, plan.expenses)
