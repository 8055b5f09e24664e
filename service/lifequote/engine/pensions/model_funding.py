"""The actives' fund of a model plan over time. Pensions are bought from it at retirement.

The contribution is C = P + lambda U, with U the unfunded liability, so U shrinks at the force lambda - delta.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.errors import InputError
from lifequote.engine.grid import Grid
from lifequote.engine.pensions.model_plan import PlanModel, PlanTotals
from lifequote.engine.populations.profiles import Profile

FundingMethod = Literal["aggregate", "amortise", "interest_only"]

_STEPS_A_YEAR = 2


@dataclass(frozen=True)
class FundPath:
    contribution: Floats
    fund: Floats
    unfunded_liability: Floats


def fund_path(
    model: PlanModel, times: Floats, totals: PlanTotals, fund: float, method: FundingMethod, years: int = 0
) -> FundPath:
    """The fund is known at the first of the rising `times`, and `years` is the term of an amortisation."""
    opening = float(totals.actives_liability[0]) - fund
    interest, elapsed = model.plan.interest, times - times[0]
    if method == "aggregate":
        unfunded = opening * _left_by_aggregate(model, times, totals)
        supplement = unfunded * ratio(totals.normal_cost, totals.future_normal_costs)
    elif method == "amortise":
        payments = Profile.flat(years).discounted(interest)
        unfunded = opening * payments.beyond(elapsed) * np.exp(interest * elapsed) / payments.total
        supplement = opening / payments.total * (elapsed < years)
    else:
        unfunded = np.full(len(times), opening)
        supplement = interest * unfunded
    return FundPath(totals.normal_cost + supplement, totals.actives_liability - unfunded, unfunded)


def _left_by_aggregate(model: PlanModel, times: Floats, totals: PlanTotals) -> Floats:
    """U(t) / U(0) when lambda is 1 / a_P: the deficit is spread as the future normal costs are."""
    if totals.future_normal_costs[0] <= 0:
        raise InputError(
            "aggregate_undefined",
            "The aggregate method spreads the deficit over future normal costs, and there are none: the plan has "
            "initial funding or no active member. Use the method amortise.",
            "/funding/method",
        )
    grid = _grid_of_smooth_steps(model, times)
    cost, future = model.normal_costs(times[0] + grid.nodes)
    shrinking = Profile(grid, ratio(cost, future) - model.plan.interest)
    left = np.exp(shrinking.beyond(times - times[0]) - shrinking.total)
    # Once the last active has retired the deficit has been paid, for good.
    emptied = grid.times[:-1][(future <= 0).any(axis=1)].min(initial=math.inf)
    return np.where((times - times[0] >= emptied) | (totals.future_normal_costs <= 0), 0.0, left)


def _grid_of_smooth_steps(model: PlanModel, times: Floats) -> Grid:
    """From the first time, with a break wherever a jump in the entrants meets a whole age."""
    years = math.floor(times[-1] - times[0]) + 1
    edges = np.array(model.plan.entrants.edges)
    phases = np.append((edges[np.isfinite(edges)] - times[0]) % 1, np.arange(_STEPS_A_YEAR) / _STEPS_A_YEAR)
    breaks = np.unique(phases.round(9) % 1) + np.arange(years)[:, None]
    return Grid(np.append(breaks.ravel(), years))
