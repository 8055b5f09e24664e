"""Safety margins, as present values added to the mean of the benefit Z."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.life.outcomes import Outcomes
from lifequote.engine.life.valuation import Leg, Valuation

# Each quantile follows the status from its own time and state to the end.
MAX_CURVE_STEPS = 100_000_000


@dataclass(frozen=True)
class _Pooled:
    confidence: float
    portfolio_size: int

    @property
    def deviations(self) -> float:
        """How many of one policy's standard deviations the portfolio needs from each policy."""
        return NormalDist().inv_cdf(self.confidence) / math.sqrt(self.portfolio_size)


class PortfolioMargin(_Pooled):
    """z(confidence) sd(Z) / sqrt(portfolio_size)."""


class PercentileMargin(_Pooled):
    """The premium at which a portfolio's premiums cover its benefits with this confidence. Reserves carry none."""


@dataclass(frozen=True)
class IndividualMargin:
    """The quantile of Z less its mean, and never less than 0."""

    confidence: float


Margin = PortfolioMargin | IndividualMargin | PercentileMargin


def margin_at_issue(margin: Margin | None, valuation: Valuation, cover: Leg, premiums: Leg) -> float:
    if isinstance(margin, PortfolioMargin):
        return margin.deviations * math.sqrt(valuation.variance([cover]))
    if isinstance(margin, PercentileMargin):
        return _percentile_margin(margin, valuation, cover, premiums)
    return 0.0 if margin is None else _quantile_margin(margin, outcomes_from(valuation, cover, 0, 0))


def margins_in_reserves(margin: Margin | None, valuation: Valuation, cover: Leg, wanted: Floats) -> Floats:
    """The margin on the cover still to run, `[grid time, state]`. It is right at least where `wanted` is not 0."""
    if isinstance(margin, PortfolioMargin):
        return margin.deviations * np.sqrt(valuation.variances([cover]))
    margins = np.zeros(wanted.shape)
    if isinstance(margin, IndividualMargin):
        holds = cover.status.in_states(len(valuation.lives.each))[: wanted.shape[1]]
        places = np.argwhere(wanted * holds).tolist()
        require_few_curves(len(places), valuation)
        for start, state in places:
            margins[start, state] = _quantile_margin(margin, outcomes_from(valuation, cover, start, state))
    return margins


def shortfall(margin: Margin | None, outcomes: Outcomes, budget: float) -> float:
    """Above 0 if the single premium for these outcomes, with its margin, is more than the budget; else 0 or below."""
    gap = outcomes.mean() - budget
    if isinstance(margin, PortfolioMargin):
        return gap + margin.deviations * math.sqrt(max(outcomes.variance(), 0.0))
    if isinstance(margin, IndividualMargin):
        return max(gap, budget * (outcomes.chance_above(budget) - (1 - margin.confidence)))
    return gap


def outcomes_from(valuation: Valuation, leg: Leg, start: int, state: int) -> Outcomes:
    timeline = valuation.timeline
    curve = valuation.curve_from(leg.status, start, state)
    return Outcomes.of(leg.flows, curve, timeline.grid.times, float(timeline.discount[start]))


def require_few_curves(count: int, valuation: Valuation) -> None:
    lives = valuation.lives
    effort = 30 * valuation.state_count if lives.dependence else len(lives.each) * (15 if valuation.smooth else 1)
    overhead = 5000 if effort == len(lives.each) else 30_000  # of each curve, however short
    limit = max(MAX_CURVE_STEPS // (overhead + effort * len(valuation.timeline.discount)), 1)
    if count > limit:
        raise InputError(
            "too_much_work",
            f"Individual margins and guaranteed values are worked out at each time and state: {count} here, "
            f"and the limit for this contract is {limit}. Ask for fewer times.",
            "/times",
        )


def _quantile_margin(margin: IndividualMargin, outcomes: Outcomes) -> float:
    return max(outcomes.quantile(margin.confidence) - outcomes.mean(), 0.0)


def _percentile_margin(margin: PercentileMargin, valuation: Valuation, cover: Leg, premiums: Leg) -> float:
    """The least m = deviations sd(L - m Y), for the loss L at the net premium and premiums Y worth 1: a quadratic."""
    mean = valuation.value(cover)
    unit = premiums.times(1 / valuation.value(premiums))
    loss = valuation.variance([cover, unit.times(-mean)])
    if loss == 0 or margin.deviations == 0:
        return 0.0
    income, scale = valuation.variance([unit]), math.sqrt(loss)
    covariance = (loss + scale**2 * income - valuation.variance([cover, unit.times(-mean - scale)])) / (2 * scale)
    discriminant = covariance**2 + (margin.deviations**-2 - income) * loss
    if discriminant < 0 or covariance + math.sqrt(discriminant) <= 0:
        raise InputError(
            "margin_unattainable",
            "No premium covers so small a portfolio with this confidence, since the premiums vary too much. "
            "Use a larger portfolio_size or a lower confidence.",
            "/safety_margin",
        )
    return loss / (covariance + math.sqrt(discriminant))
