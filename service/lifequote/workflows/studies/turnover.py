"""Estimates turnover, splits it, and graduates it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.errors import within
from lifequote.engine.studies.experience import ages_in_words, quotient
from lifequote.engine.studies.goodness import Goodness
from lifequote.engine.studies.rates import survival_of
from lifequote.engine.studies.segments import SegmentFit, graduate_segments
from lifequote.engine.studies.turnover import Turnover, estimate
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_with_nulls
from lifequote.forms.studies.base import or_null
from lifequote.forms.studies.turnover import SegmentForm, SegmentResult, TurnoverRequest, TurnoverResult
from lifequote.workflows.studies.findings import tests_of


@dataclass(frozen=True, eq=False)
class _Graduated:
    values: Floats
    segments: list[SegmentForm]
    fits: list[SegmentFit]

    def covers(self, ages: Ints) -> Bools:
        return np.isin(ages, [age for segment in self.segments for age in segment.resolve().ages])

    def results(self) -> list[SegmentResult]:
        return [
            SegmentResult(
                **segment.model_dump(include={"from_age", "to_age", "form"}),
                coefficients=fit.coefficients,
                r_squared=fit.r_squared,
            )
            for segment, fit in zip(self.segments, self.fits, strict=True)
        ]


def study_turnover(request: TurnoverRequest, resolver: Resolver) -> TurnoverResult:
    crude = _crude(request)
    ages = crude.ages
    rates = _graduated("rate_segments", request.rate_segments, ages, crude.rates, resolver)
    shares = _graduated("share_segments", request.share_segments, ages, crude.shares, resolver)
    has_split = request.experience.resignations or request.experience.resignation_shares
    for name, values in {"rate": rates.values, **({"share": shares.values} if has_split else {})}.items():
        if np.isnan(values).any():
            resolver.warn("ages_without_data", f"There is no {name} at {ages_in_words(ages[np.isnan(values)])}.")
    goodness = _goodness(crude, rates)
    findings: dict[str, Any] = {
        "overall_qx": or_null(crude.overall_rate),
        "overall_resignation_share": or_null(crude.overall_share),
        "rate_segments": rates.results(),
        "share_segments": shares.results(),
        "tests": [] if goodness is None else tests_of(goodness, resolver),
    }
    expected = crude.at_risk * np.where(rates.covers(ages), rates.values, np.nan)
    findings["rows"] = rows_with_nulls(
        age=ages,
        exposure=crude.exposures,
        crude_mx=crude.central_rates,
        crude_qx=crude.rates,
        qx=rates.values,
        lx=survival_of(rates.values)[:-1],
        crude_resignation_share=crude.shares,
        resignation_share=shares.values,
        resignation_qx=np.where(rates.values == 0, 0, rates.values * shares.values),
        dismissal_qx=np.where(rates.values == 0, 0, rates.values * (1 - shares.values)),
        residual=quotient(crude.left - expected, np.sqrt(expected * (1 - rates.values))),
    )
    return TurnoverResult(**findings, **resolver.stamp())


def _crude(request: TurnoverRequest) -> Turnover:
    data = request.experience
    lists = {name: values for name, values in data if isinstance(values, list)}
    window = request.window(data.first_age, max(map(len, lists.values())))
    with within("/experience"):
        columns = {name: np.array(values[window], dtype=float) for name, values in lists.items()}
        return estimate(data.first_age + window.start, columns)


def _graduated(name: str, segments: list[SegmentForm], ages: Ints, crude: Floats, resolver: Resolver) -> _Graduated:
    with within(f"/{name}"):
        values, fits = graduate_segments(ages, crude, [segment.resolve() for segment in segments])
    graduated = _Graduated(values, segments, fits)
    if segments and len(rough := ages[~graduated.covers(ages)]):
        resolver.warn("ages_not_graduated", f"None of {name} covers {ages_in_words(rough)}, so the crude values stay.")
    return graduated


def _goodness(crude: Turnover, rates: _Graduated) -> Goodness | None:
    """Over the graduated ages that have counts."""
    tested = rates.covers(crude.ages) & (crude.at_risk > 0)
    if not tested.any():
        return None
    expected = (crude.at_risk * rates.values)[tested]
    parameters = sum(fit.parameters for fit in rates.fits)
    return Goodness(crude.left[tested], expected, expected * (1 - rates.values[tested]), parameters)
