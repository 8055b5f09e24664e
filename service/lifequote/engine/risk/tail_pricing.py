"""One year's premium for the claims above a threshold, and the capital behind it."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

from lifequote.engine.errors import InputError
from lifequote.engine.risk.pareto import Moments, ParetoTail

Cover = Literal["excess", "franchise"]
CountLaw = Literal["binomial", "poisson"]
Principle = Literal["buhlmann", "normal"]


@dataclass(frozen=True)
class Loading:
    amount: float
    capital: float
    sufficiency: float  # the chance that the loaded premium covers the year's claims, were their total normal


def payment_moments(tail: ParetoTail, threshold: float, cover: Cover, limit: float = math.inf) -> Moments:
    """Of what one claim above the threshold is paid: its excess or all of it, up to the limit."""
    base = threshold if cover == "franchise" else 0.0
    if limit <= base:
        detail = f"Franchise cover pays the threshold and more, so the limit must be over {threshold:,.15g}."
        raise InputError("out_of_range", detail, "/limit")
    excess = tail.moments(limit - base)
    if excess.mean == math.inf:
        raise InputError(
            "mean_infinite",
            f"The tail's shape is {tail.shape:.6g}. From 1 on the mean claim is infinite, so no premium exists. "
            "Set a limit on each payment.",
            "/limit",
        )
    return Moments(base + excess.mean, excess.variance)


def count_moments(expected: float, insureds: int, law: CountLaw) -> Moments:
    if law == "poisson":
        return Moments(expected, expected)
    if expected > insureds:
        raise InputError(
            "out_of_range",
            f"A binomial count allows one claim for each of the {insureds:,} insureds, and {expected:,.15g} are "
            "expected. Check both, or set count_distribution to poisson.",
            "/expected_claims",
        )
    return Moments(expected, expected * (1 - expected / insureds))


def total_moments(count: Moments, payment: Moments) -> Moments:
    if not count.mean:
        return Moments(0.0, 0.0)
    return Moments(count.mean * payment.mean, count.mean * payment.variance + count.variance * payment.mean**2)


def loading(total: Moments, principle: Principle, ruin_probability: float, return_on_capital: float) -> Loading:
    if total.variance == math.inf:
        raise InputError(
            "variance_infinite",
            "The tail's shape is 0.5 or more, so the claims' variance is infinite and no loading exists. "
            "Set a limit on each payment, or leave the loading out to get the pure premium.",
        )
    sd = math.sqrt(total.variance)
    if principle == "buhlmann":
        # The capital u that makes |ln ε| Var S / 2u + i u least. The two parts are then equal.
        multiple = math.sqrt(-2 * return_on_capital * math.log(ruin_probability))
        capital = multiple * sd / (2 * return_on_capital)
    else:
        multiple = -NormalDist().inv_cdf(ruin_probability)
        capital = multiple * sd / (1 + return_on_capital)
    return Loading(multiple * sd, capital, NormalDist().cdf(multiple) if sd else 1.0)
