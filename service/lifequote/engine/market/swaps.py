"""Swaps that receive a fixed rate and pay the short rate, both continuously, and the option to enter one."""

import math
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.market.decay import duration
from lifequote.engine.market.short_rate import ShortRate, Vasicek
from lifequote.engine.roots import root
from lifequote.engine.tanh_sinh import NODES, WEIGHTS

# No normal variable is ever so many standard deviations from its mean.
_NEVER = 38.0


@dataclass(frozen=True)
class Legs:
    """The value now of each side of a swap, for a notional of 1."""

    annuity: float  # of a fixed rate of 1
    floating: float

    @property
    def par_rate(self) -> float:
        return float(np.divide(self.floating, self.annuity))

    def value(self, rate: float) -> float:
        """To the receiver of the fixed rate."""
        return rate * self.annuity - self.floating


def annuities(model: ShortRate, terms: Floats, start: float = 0.0) -> Floats:
    """The value now of 1 a year, paid continuously from `start` to each term."""
    return (terms - start) * (model.bond_prices(start + np.outer(terms - start, NODES)) @ WEIGHTS)


def legs(model: ShortRate, maturity: float, start: float = 0.0) -> Legs:
    first, last = model.accumulated_force(np.array([start, maturity]))
    annuity = annuities(model, np.array([maturity]), start)[0]
    return Legs(float(annuity), float(-np.exp(-first) * np.expm1(first - last)))


def receiver_swaption(model: Vasicek, expiry: float, maturity: float, rate: float) -> float:
    """The price now, for a notional of 1, of the right at `expiry` to receive `rate` until `maturity`.

    The swap is worth a portfolio of bonds, and is entered when the short rate is under one critical value. So the
    option is a sum of options on bonds, each in closed form (Jamshidian's decomposition).
    """
    from scipy.special import ndtr

    if not math.isfinite(rate):  # a par rate, of prices that overflow
        raise OverflowError
    tenor, at_expiry = maturity - expiry, np.array([expiry])
    terms = np.concatenate([[0.0, tenor], tenor * NODES])
    amounts = np.concatenate([[-1.0, 1.0], rate * tenor * WEIGHTS])
    # With the bond that matures at expiry as the unit, the short rate then is normal about the forward force.
    log_prices = model.convexity(terms) - model.expected_integral(terms, model.forward_forces(at_expiry))
    deviations = duration(model.reversion_speed, terms) * np.sqrt(model.rate_variance(at_expiry))
    critical = _critical_score(amounts, log_prices, deviations)
    return max(float(amounts * model.bond_prices(expiry + terms) @ ndtr(critical + deviations)), 0.0)


def _critical_score(amounts: Floats, log_prices: Floats, deviations: Floats) -> float:
    """The short rate, in standard deviations from its mean, at which the bonds are worth 0 together.

    In order of term the amounts change sign once, so there is at most one.
    """

    def scaled_value(score: float) -> float:
        exponents = log_prices - deviations * score
        return float(amounts @ np.exp(exponents - exponents.max()))

    lowest = -_NEVER - deviations.max()
    if scaled_value(lowest) <= 0:
        return -math.inf
    if scaled_value(_NEVER) >= 0:
        return math.inf
    return root(scaled_value, lowest, _NEVER)
