"""Two models of a short rate r that reverts to a long-run rate. Each is an `Interest`.

I(t) is the integral of r up to t, and X(s) = exp(I(T) - I(s)) is what 1 invested at s has grown to by T.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.market.decay import duration, duration_integral, squared_duration_integral

ROOT_3 = math.sqrt(3)
# A moment that is still finite after so many years is taken to be finite for ever.
FOREVER = 10_000.0


@dataclass(frozen=True)
class ShortRate(ABC):
    """dr = reversion_speed (long_run_rate - r) dt + volatility d(noise). Rates are continuously compounded."""

    initial_rate: float
    long_run_rate: float
    reversion_speed: float
    volatility: float

    def expected_rate(self, times: Floats) -> Floats:
        return self.long_run_rate + (self.initial_rate - self.long_run_rate) * np.exp(-self.reversion_speed * times)

    def expected_integral(self, terms: Floats, rate: Floats | float | None = None) -> Floats:
        """m(h), the mean of I(h) when r starts from `rate` (default: the initial rate)."""
        gap = (self.initial_rate if rate is None else rate) - self.long_run_rate
        return self.long_run_rate * terms + gap * duration(self.reversion_speed, terms)

    def accumulated_force(self, times: Floats) -> Floats:
        return self.expected_integral(times) - self.convexity(times)

    def bond_prices(self, terms: Floats, rate: Floats | float | None = None) -> Floats:
        """P(h), the value of 1 due in h years when the short rate is `rate` (default: the initial rate)."""
        return np.exp(self.convexity(terms) - self.expected_integral(terms, rate))

    @property
    def longest_term(self) -> float:
        """The term from which a bond's price is infinite."""
        return math.inf

    @property
    def longest_variance_term(self) -> float:
        """The term from which the variance of X(0) is infinite."""
        return math.inf

    @abstractmethod
    def convexity(self, terms: Floats) -> Floats:
        """What the noise adds to ln P(h)."""

    @abstractmethod
    def forward_forces(self, terms: Floats) -> Floats:
        """The slope of -ln P(h)."""

    @abstractmethod
    def growth_convexity(self, starts: Floats, term: float) -> Floats:
        """What the noise adds to ln E[X(s)]."""

    @abstractmethod
    def growth_dependence(self, earlier: Floats, later: Floats, term: float) -> Floats:
        """ln(E[X(s) X(u)] / (E[X(s)] E[X(u)])) for s <= u."""

    @abstractmethod
    def log_growth_quantiles(self, starts: Floats, term: float, levels: Floats) -> Floats:
        """The quantiles of ln X(s): a row for each level."""

    def expected_log_growth(self, starts: Floats, term: float) -> Floats:
        return self.expected_integral(term - starts, self.expected_rate(starts))

    def expected_growth(self, starts: Floats, term: float) -> Floats:
        """E[X(s)]."""
        return np.exp(self.expected_log_growth(starts, term) + self.growth_convexity(starts, term))


@dataclass(frozen=True)
class Vasicek(ShortRate):
    """The noise is Brownian motion, so I(t) is normal."""

    def convexity(self, terms: Floats) -> Floats:
        return self.volatility**2 * squared_duration_integral(self.reversion_speed, terms) / 2

    def forward_forces(self, terms: Floats) -> Floats:
        return self.expected_rate(terms) - (self.volatility * duration(self.reversion_speed, terms)) ** 2 / 2

    def rate_variance(self, times: Floats) -> Floats:
        return self.volatility**2 * duration(2 * self.reversion_speed, times)

    def growth_convexity(self, starts: Floats, term: float) -> Floats:
        return self.growth_dependence(starts, starts, term) / 2

    def growth_dependence(self, earlier: Floats, later: Floats, term: float) -> Floats:
        """The covariance of ln X(s) and ln X(u), as a sum of positive parts so that nothing cancels."""
        speed = self.reversion_speed
        between, remaining = duration(speed, later - earlier), duration(speed, term - later)
        # The covariance of r(u) with the integral of r from s to u.
        carried = self.rate_variance(earlier) * np.exp(-speed * (later - earlier)) * between
        carried += (self.volatility * between) ** 2 / 2
        return remaining * (carried + remaining * self.rate_variance(later)) + 2 * self.convexity(term - later)

    def log_growth_quantiles(self, starts: Floats, term: float, levels: Floats) -> Floats:
        from scipy.special import ndtri

        deviations = np.sqrt(self.growth_dependence(starts, starts, term))
        return self.expected_log_growth(starts, term) + np.outer(ndtri(levels), deviations)


@dataclass(frozen=True)
class ChenGao(ShortRate):
    """The noise is Liu's canonical process: at each degree of belief, I(t) = m(t) + w(t) z with z logistic."""

    @cached_property
    def longest_term(self) -> float:
        return self._term_of_spread(math.pi / ROOT_3)

    @cached_property
    def longest_variance_term(self) -> float:
        return self._term_of_spread(math.pi / ROOT_3 / 2)

    def convexity(self, terms: Floats) -> Floats:
        return _log_logistic_moment(self._finite_spread(terms))

    def forward_forces(self, terms: Floats) -> Floats:
        angles = ROOT_3 * self._finite_spread(terms)
        safe = np.maximum(angles, 1e-3)
        slope = np.where(angles < 1e-3, angles / 3 + angles**3 / 45, 1 / safe - 1 / np.tan(safe))
        return self.expected_rate(terms) - slope * ROOT_3 * self.volatility * duration(self.reversion_speed, terms)

    def growth_convexity(self, starts: Floats, term: float) -> Floats:
        return _log_logistic_moment(self._spread_after(starts, term))

    def growth_dependence(self, earlier: Floats, later: Floats, term: float) -> Floats:
        first, second = self._spread_after(earlier, term), self._spread_after(later, term)
        return _log_logistic_moment(first + second) - _log_logistic_moment(first) - _log_logistic_moment(second)

    def log_growth_quantiles(self, starts: Floats, term: float, levels: Floats) -> Floats:
        scores = ROOT_3 / math.pi * np.log(levels / (1 - levels))
        return self.expected_log_growth(starts, term) + np.outer(scores, self._spread_after(starts, term))

    def _spread(self, terms: Floats) -> Floats:
        """w(h)."""
        return self.volatility * duration_integral(self.reversion_speed, terms)

    def _spread_after(self, starts: Floats, term: float) -> Floats:
        return self._finite_spread(np.array([term])) - self._spread(starts)

    def _finite_spread(self, terms: Floats) -> Floats:
        """w(h), short of the pole. Past it the sine would give a number that is finite and false."""
        needed = terms.max(initial=0.0)
        if needed >= self.longest_term:
            raise InputError(
                "price_infinite",
                f"Under this Chen-Gao rate a payment due in {self.longest_term:.6g} years or more has an infinite "
                "price, and this request needs one. Shorten the term, lower the volatility, or use vasicek.",
            )
        return self._spread(terms)

    def _term_of_spread(self, spread: float) -> float:
        if self._spread(np.array([FOREVER]))[0] < spread:
            return math.inf
        # w is convex and this start is above the root, so Newton's method falls straight to it.
        target = spread / self.volatility
        term = np.array([self.reversion_speed * target + math.sqrt(2 * target)])
        for _ in range(6):
            term -= (duration_integral(self.reversion_speed, term) - target) / duration(self.reversion_speed, term)
        return float(term[0]) * (1 - 1e-12)  # rounding must not let a term through that is on the pole


def _log_logistic_moment(spreads: Floats) -> Floats:
    """ln G(w) = ln E[exp(w z)] = ln(√3 w / sin(√3 w))."""
    squares = 3 * spreads**2
    series = squares * (1 / 6 + squares * (1 / 180 + squares / 2835))
    return np.where(squares < 1e-3, series, -np.log(np.sinc(ROOT_3 * spreads / math.pi)))
