"""Answers the requests to fit and to price a tail, whether the claims came as JSON or in a file."""

import math

from lifequote.api.risk.tail_schemas import Fit, MeanAndVariance, Tail, TailCover, TailFitResult, TailPriceResult
from lifequote.engine.arrays import Floats
from lifequote.engine.errors import within
from lifequote.engine.risk import tail_pricing
from lifequote.engine.risk.pareto import Moments, ParetoTail
from lifequote.engine.risk.tail_fit import fit_tail
from lifequote.engine.risk.tail_pricing import Loading
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import unless_infinite

# Under so many claims a year, their total is far from normal.
NORMAL_CLAIMS = 30


def fitted_tail(threshold: float, claims: Floats, resolver: Resolver) -> TailFitResult:
    tail, fit = _fit(claims, threshold, resolver)
    if tail.shape >= 1:
        resolver.warn("mean_infinite", "The shape is 1 or more, so the excess has an infinite mean and variance.")
    elif tail.shape >= 0.5:
        resolver.warn("variance_infinite", "The shape is 0.5 or more, so the excess has an infinite variance.")
    return TailFitResult(tail=_described(tail), fit=fit, **resolver.stamp())


def price_from_claims(terms: TailCover, claims: Floats, resolver: Resolver) -> TailPriceResult:
    tail, fit = _fit(claims, terms.threshold, resolver)
    if terms.expected_claims is None:
        resolver.warn(
            "claim_count_assumed",
            f"The {fit.claims_above_threshold:,} claims above the threshold are taken as one year's, from all "
            f"{terms.insureds:,} insureds. If they cover another period or group, set expected_claims.",
        )
        return price(terms, tail, fit.claims_above_threshold, resolver, fit)
    return price(terms, tail, terms.expected_claims, resolver, fit)


def price(
    terms: TailCover, tail: ParetoTail, expected_claims: float, resolver: Resolver, fit: Fit | None = None
) -> TailPriceResult:
    count = tail_pricing.count_moments(expected_claims, terms.insureds, terms.count_distribution)
    payment = tail_pricing.payment_moments(tail, terms.threshold, terms.cover, terms.limit or math.inf)
    total = tail_pricing.total_moments(count, payment)
    loading = _loading(terms, total, count.mean, resolver)
    if payment.variance == math.inf:
        resolver.warn("variance_infinite", "The shape is 0.5 or more: the variance is infinite, and no loading exists.")
    loaded = total.mean + (loading.amount if loading else 0.0)
    total_premium = loaded * (1 + terms.expense_margin)
    return TailPriceResult(
        tariff=total_premium / terms.insureds,
        pure_premium=total.mean / terms.insureds,
        total_premium=total_premium,
        total_loading=loading.amount if loading else 0.0,
        total_expenses=loaded * terms.expense_margin,
        capital=loading.capital if loading else None,
        sufficiency_probability=loading.sufficiency if loading else None,
        claim_frequency=count.mean / terms.insureds,
        claim_count=_spread(count),
        payment=_spread(payment),
        total=_spread(total),
        tail=_described(tail),
        fit=fit,
        **resolver.stamp(),
    )


def _fit(claims: Floats, threshold: float, resolver: Resolver) -> tuple[ParetoTail, Fit]:
    with within("/threshold"):
        fit = fit_tail(claims, threshold)
    for caution in fit.cautions:
        resolver.warn(caution.code, caution.detail)
    shape_error, scale_error = fit.standard_errors or (None, None)
    return fit.tail, Fit(
        claims=len(claims),
        claims_above_threshold=fit.count,
        shape_standard_error=shape_error,
        scale_standard_error=scale_error,
        log_likelihood=fit.log_likelihood,
        kolmogorov_distance=fit.distance,
    )


def _loading(terms: TailCover, total: Moments, expected_claims: float, resolver: Resolver) -> Loading | None:
    if not (terms.loading and terms.ruin_probability and terms.return_on_capital):
        return None
    if terms.ruin_probability >= 0.5:
        resolver.warn(
            "ruin_likely",
            f"ruin_probability is {terms.ruin_probability:g}, so the loading expects ruin. "
            f"For that confidence of survival, send {1 - terms.ruin_probability:.6g}.",
        )
    if 0 < expected_claims < NORMAL_CLAIMS:
        resolver.warn(
            "total_not_normal",
            f"Both loadings treat the year's total as normal. With under {NORMAL_CLAIMS} claims expected it is "
            "skewed, and ruin is likelier than asked for.",
        )
    with within("/loading"):
        return tail_pricing.loading(total, terms.loading, terms.ruin_probability, terms.return_on_capital)


def _described(tail: ParetoTail) -> Tail:
    excess = tail.moments()
    mean, variance = unless_infinite(excess.mean), unless_infinite(excess.variance)
    return Tail(shape=tail.shape, scale=tail.scale, mean_excess=mean, excess_variance=variance)


def _spread(moments: Moments) -> MeanAndVariance:
    variance, sd = unless_infinite(moments.variance), unless_infinite(math.sqrt(moments.variance))
    return MeanAndVariance(mean=moments.mean, variance=variance, sd=sd)
