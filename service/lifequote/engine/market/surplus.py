"""What is left at maturity when the premiums earn the short rate, with or without a receiver swap.

With X(s) the growth of 1 from s to T, a swap of notional N at the fixed rate k leaves

    U = (A0 - N) X(0) + N k ∫ X(s) ds + N - L
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.market.endowments import Endowments
from lifequote.engine.market.short_rate import ChenGao, ShortRate, Vasicek
from lifequote.engine.tanh_sinh import NODES, WEIGHTS

SIMULATED_TIMES = 64
PATHS_AT_ONCE = 4096
# A simulated quantile, and its standard error, need so many paths on either side.
PATHS_BEYOND_QUANTILE = 20


@dataclass(frozen=True)
class Swap:
    notional: float
    rate: float


NO_SWAP = Swap(0.0, 0.0)


@dataclass(frozen=True)
class Simulation:
    paths: int
    seed: int


@dataclass(frozen=True)
class Quantiles:
    values: Floats
    standard_errors: Floats | None = None  # None if the values are exact


@dataclass(frozen=True)
class FinalSurplus:
    model: ShortRate
    term: float
    floating: float  # invested at the short rate from the start
    income: float  # a year, received continuously and invested likewise
    certain: float

    @classmethod
    def of(cls, portfolio: Endowments, model: ShortRate, swap: Swap = NO_SWAP) -> Self:
        if isinstance(model, ChenGao):
            _require_rising(swap, portfolio.premium)
        floating, certain = portfolio.premium - swap.notional, swap.notional - portfolio.payout
        return cls(model, portfolio.term, floating, swap.notional * swap.rate, certain)

    def mean(self) -> float:
        starts, amounts = self._investments(NODES, WEIGHTS)
        return float(amounts @ self.model.expected_growth(starts, self.term)) + self.certain

    def sd(self) -> float:
        """Infinite from the model's `longest_variance_term` on."""
        if not (self.floating or self.income):
            return 0.0
        if self.term >= self.model.longest_variance_term:
            return math.inf
        outset, later = np.zeros(1), self.term * NODES
        variance = self.floating**2 * self._covariances(outset, outset)[0]
        if self.income:
            received = self.income * self.term
            # The covariance has a crease where the two times meet, so integrate one side of it and double that.
            with_earlier = NODES * (WEIGHTS @ self._covariances(np.outer(NODES, later), later))
            with_outset = self._covariances(outset, later)
            variance += 2 * received * WEIGHTS @ (self.floating * with_outset + received * with_earlier)
        if not math.isfinite(variance):
            raise OverflowError
        return math.sqrt(max(variance, 0.0))

    def quantiles(self, levels: Floats, simulation: Simulation) -> Quantiles:
        """Exact where one variable drives the surplus: under Chen-Gao, and under Vasicek with no income."""
        if isinstance(self.model, Vasicek) and self.income and self.model.volatility:
            _require_enough_paths(levels, simulation.paths)
            return _sample_quantiles(self.simulate(simulation), levels)
        starts, amounts = self._investments(NODES, WEIGHTS)
        growth_levels = levels if self.floating >= 0 else 1 - levels
        growth = np.exp(self.model.log_growth_quantiles(starts, self.term, growth_levels))
        return Quantiles(growth @ amounts + self.certain)

    def simulate(self, simulation: Simulation) -> Floats:
        """Outcomes under Vasicek. ln X is drawn from its exact joint law at the nodes of the integral."""
        nodes, weights = np.polynomial.legendre.leggauss(SIMULATED_TIMES)
        starts, amounts = self._investments((nodes + 1) / 2, weights / 2)
        means = self.model.expected_log_growth(starts, self.term)
        earlier, later = np.minimum.outer(starts, starts), np.maximum.outer(starts, starts)
        mixing = _square_root(self.model.growth_dependence(earlier, later, self.term))
        random = np.random.default_rng(simulation.seed)
        outcomes = np.empty(simulation.paths)
        for first in range(0, simulation.paths, PATHS_AT_ONCE):
            block = outcomes[first : first + PATHS_AT_ONCE]
            block[:] = np.exp(means + random.standard_normal((len(block), len(starts))) @ mixing) @ amounts
        return outcomes + self.certain

    def _investments(self, nodes: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """When money is invested and how much, with the income gathered at the nodes of a rule over 0 to 1."""
        return np.append(0.0, self.term * nodes), np.append(self.floating, self.income * self.term * weights)

    def _covariances(self, earlier: Floats, later: Floats) -> Floats:
        means = self.model.expected_growth(earlier, self.term) * self.model.expected_growth(later, self.term)
        return means * np.expm1(self.model.growth_dependence(earlier, later, self.term))


def _require_rising(swap: Swap, premium: float) -> None:
    reason = "Chen-Gao results hold only for a surplus that rises with the short rate"
    if swap.rate < 0:
        detail = f"{reason}, and the swap rate is {swap.rate:.6g}. Give a rate of 0 or more, or use vasicek."
        raise InputError("swap_not_supported", detail, "/rate")
    if swap.notional > premium:
        detail = f"{reason}. Give a notional of at most the premium, {premium!r}, or use vasicek."
        raise InputError("swap_not_supported", detail, "/notional")


def _require_enough_paths(levels: Floats, paths: int) -> None:
    level = levels[np.abs(levels - 0.5).argmax()]
    needed = PATHS_BEYOND_QUANTILE / min(level, 1 - level)
    if paths < needed - 0.5:
        raise InputError(
            "too_few_paths",
            f"The quantile at {level:.10g} needs {needed:,.8g} simulated paths, and there are {paths:,}. "
            "Raise simulation.paths, or ask for a level nearer 0.5.",
            "/levels",
        )


def _square_root(covariances: Floats) -> Floats:
    """The symmetric root: it exists for a singular matrix, and is the same whichever library finds it."""
    values, vectors = np.linalg.eigh(covariances)
    return vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T


def _sample_quantiles(outcomes: Floats, levels: Floats) -> Quantiles:
    """The count of outcomes under a quantile is binomial, which gives its error with no guess at the density."""
    reach = 2 * np.sqrt(levels * (1 - levels) / len(outcomes))
    below, values, above = np.quantile(outcomes, [levels - reach, levels, levels + reach])
    return Quantiles(values, (above - below) / 4)
