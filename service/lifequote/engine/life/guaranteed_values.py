"""What a policyholder who stops paying can take: cash, a smaller sum, or the full sum for a shorter time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.life.margins import Margin, outcomes_from, require_few_curves, shortfall
from lifequote.engine.life.outcomes import Outcomes
from lifequote.engine.life.reserves import Reserves
from lifequote.engine.roots import root


@dataclass(frozen=True)
class SurrenderRule:
    from_time: float = 0.0
    floor: float = 0.0  # the least share of the reserve that is paid
    deduction: Literal["unearned_expenses"] | float = 0.0
    payout_shares: tuple[float, ...] = (1.0,)  # by policy year, the last continuing


def surrender_values(reserves: Reserves, rule: SurrenderRule) -> Floats:
    """With all lives alive."""
    return surrender_values_by_state(reserves, rule)[:, 0]


def surrender_values_by_state(reserves: Reserves, rule: SurrenderRule) -> Floats:
    price, reserve, times = reserves.price, reserves.by_state, reserves.times[:, None]
    deduction: Floats | float
    if rule.deduction == "unearned_expenses":
        annuity = price.policy.valuation.reserves([price.policy.premiums])[reserves.places]
        deduction = (price.gross_premium - price.premium_with_margin) * annuity
    else:
        deduction = rule.deduction
    # An anniversary closes the policy year that ends with it, since the next premium is not yet paid.
    year = np.clip(np.ceil(times).astype(np.intp), 1, len(rule.payout_shares))
    offered = np.take(rule.payout_shares, year - 1) * reserve - deduction
    return np.maximum(np.maximum(rule.floor * reserve, offered), 0) * (times >= rule.from_time)


def paid_up_sums(reserves: Reserves, cash: Floats) -> Floats:
    """The first year's sum of the same cover, scaled until the cash pays for what is left of it."""
    policy = reserves.price.policy
    cost = reserves.all_alive(policy.valuation.reserves([policy.cover])) + reserves.margins[:, 0]
    return policy.contract.benefit.sums.amounts[0] * ratio(cash, cost)


def extended_cover(reserves: Reserves, cash: Floats) -> tuple[Floats, Floats]:
    """The further years of the full death benefit, and the sum at maturity that any remainder buys.

    The valuation must be smooth. The sum is NaN where there is a remainder and nobody can reach a maturity.
    """
    policy = reserves.price.policy
    contract, valuation = policy.contract, policy.valuation
    discount = valuation.timeline.discount
    matures = contract.benefit.end == valuation.timeline.grid.years
    years, maturity = 0 * cash, 0 * cash
    rows = np.flatnonzero(cash > 0)
    require_few_curves(len(rows), valuation)
    for row in rows:
        place, budget = int(reserves.places[row]), float(cash[row])
        death_cover = outcomes_from(valuation, policy.cover, place, 0).paying_survivors(0.0)
        spare = -shortfall(contract.margin, death_cover, budget)
        if spare < -1e-11 * budget:
            years[row] = _affordable_until(contract.margin, death_cover, budget) - death_cover.times[0]
            continue
        years[row] = (contract.benefit.end or death_cover.times[-1]) - death_cover.times[0]
        if spare > 1e-11 * budget:
            reachable = matures and death_cover.survival > 0
            bought = _affordable_endowment(contract.margin, death_cover, budget) if reachable else np.nan
            maturity[row] = bought * discount[place] / discount[-1]
    return years, maturity


def _affordable_until(margin: Margin | None, cover: Outcomes, budget: float) -> float:
    return root(lambda time: shortfall(margin, cover.until(time), budget), cover.times[0], cover.times[-1])


def _affordable_endowment(margin: Margin | None, cover: Outcomes, budget: float) -> float:
    """As a present value if it is paid."""
    too_much = 2 * budget / cover.survival
    return root(lambda amount: shortfall(margin, cover.paying_survivors(amount), budget), 0.0, too_much)
