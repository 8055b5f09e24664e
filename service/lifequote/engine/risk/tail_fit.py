"""Fits a generalised Pareto tail to claims by maximum likelihood."""

import math
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import Caution, InputError
from lifequote.engine.risk.pareto import ParetoTail

FEWEST_EXCESSES = 10
RELIABLE_EXCESSES = 30
# Under this shape the likelihood grows without bound, so it has no maximum there.
LOWEST_SHAPE = -1.0
# At and under this shape the estimates are not asymptotically normal.
REGULAR_SHAPE = -0.5

_SEARCH_STEP = 0.25
_SEARCH_RANGE = (-25.0, 60.0)


@dataclass(frozen=True)
class TailFit:
    tail: ParetoTail
    count: int  # of the claims above the threshold
    log_likelihood: float
    distance: float  # Kolmogorov's, between the fitted and the observed distribution

    @property
    def standard_errors(self) -> tuple[float, float] | None:
        """Of the shape and the scale, from Fisher's information."""
        if self.tail.shape <= REGULAR_SHAPE:
            return None
        spread = 1 + self.tail.shape
        return spread / math.sqrt(self.count), self.tail.scale * math.sqrt(2 * spread / self.count)

    @property
    def cautions(self) -> list[Caution]:
        found = []
        if self.count < RELIABLE_EXCESSES:
            detail = f"Only {self.count} claims exceed the threshold. A fit to under {RELIABLE_EXCESSES} is rough."
            found.append(Caution("few_claims", detail))
        if self.tail.shape <= REGULAR_SHAPE:
            detail = (
                f"The fitted shape is {self.tail.shape:.4g}: the tail ends at about the largest claim seen, and the "
                "fit has no standard errors. Check that the claims are not capped amounts or the lines of a price list."
            )
            found.append(Caution("tail_bounded", detail))
        return found


def fit_tail(claims: Floats, threshold: float) -> TailFit:
    """The claims at or under the threshold take no part."""
    excesses = np.sort(claims[claims > threshold]) - threshold
    _require_enough(excesses, len(claims), threshold)
    count, largest = len(excesses), float(excesses[-1])
    score, unit_tail = _best_candidate(excesses / largest)
    tail = ParetoTail(unit_tail.shape, unit_tail.scale * largest)
    gaps = -np.expm1(-tail.hazard(excesses)) - np.arange(count) / count
    distance = max(gaps.max(), 1 / count - gaps.min())
    return TailFit(tail, count, count * (score - math.log(largest)), float(distance))


def _require_enough(excesses: Floats, claims: int, threshold: float) -> None:
    if len(excesses) < FEWEST_EXCESSES:
        raise InputError(
            "too_few_claims",
            f"{len(excesses)} of the {claims:,} claims exceed the threshold of {threshold:,.15g}, and a fit needs at "
            f"least {FEWEST_EXCESSES}. Lower the threshold, or send more claims: each whole amount, not its excess.",
        )
    if excesses[0] == excesses[-1]:
        raise InputError(
            "claims_all_equal",
            f"Every claim above the threshold is {excesses[0] + threshold:,.15g}, so there is no tail to fit. "
            "Send the amount of each claim, before any cap.",
        )


def _best_candidate(shares: Floats) -> tuple[float, ParetoTail]:
    """The mean log-likelihood and the tail that attains it, for excesses as shares of the largest.

    The likelihood can have several peaks, so each that a grid shows is climbed.
    """
    from scipy.optimize import minimize_scalar

    # Grimshaw's bound: no peak has a shape / scale over 2 mean / smallest².
    highest = min(math.log(3) - 2 * math.log(max(shares[0], 1e-100)), _SEARCH_RANGE[1])
    grid = np.arange(_SEARCH_RANGE[0], highest + 2 * _SEARCH_STEP, _SEARCH_STEP)
    scores = np.array([_candidate(shares, position)[0] for position in grid])
    peaks = grid[1:-1][(scores[1:-1] > scores[:-2]) & (scores[1:-1] >= scores[2:])]
    candidates = [(0.0, ParetoTail(LOWEST_SHAPE, 1.0))]  # uniform up to the largest claim
    for peak in peaks:
        bounds = (peak - _SEARCH_STEP, peak + _SEARCH_STEP)
        top = minimize_scalar(lambda at: -_candidate(shares, at)[0], bounds=bounds, options={"xatol": 1e-10})
        candidates.append(_candidate(shares, top.x))
    return max(candidates, key=lambda candidate: candidate[0])


def _candidate(shares: Floats, position: float) -> tuple[float, ParetoTail]:
    """The best tail with ln(1 + shape / scale) = position. Given that ratio, the shape has a closed form."""
    ratio = math.expm1(position)
    shape = max(float(np.log1p(ratio * shares).mean()), LOWEST_SHAPE)
    scale = shape / ratio if ratio else float(shares.mean())
    return -math.log(scale) - 1 - shape, ParetoTail(shape, scale)
