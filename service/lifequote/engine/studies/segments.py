"""Graduates rates or shares piece by piece, each range of ages with a curve of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.errors import InputError, within
from lifequote.engine.studies.experience import ages_in_words, r_squared, require_ages

Shape = Literal["logarithmic", "polynomial", "natural_spline", "constant"]


@dataclass(frozen=True)
class Segment:
    """Gives the values at `ages`, from the crude values at `fitted_to`."""

    ages: range
    shape: Shape
    fitted_to: Sequence[int]
    degree: int = 1
    points: Mapping[int, float] = field(default_factory=dict)  # stand in for the crude values at their ages
    value: float | None = None  # of a constant
    mean_of_ages: Sequence[int] = ()  # a constant that joins the segments beside it


@dataclass(frozen=True)
class SegmentFit:
    """The coefficients are of 1, t, t^2... or of 1 and ln t, where t counts the ages fitted to from 1."""

    parameters: int
    coefficients: list[float] | None = None
    r_squared: float | None = None


def graduate_segments(ages: Ints, crude: Floats, segments: Sequence[Segment]) -> tuple[Floats, list[SegmentFit]]:
    """Ages in no segment keep their crude values. An error points at the segment's position."""
    _check_ranges(ages, segments)
    graduated, fits = crude.copy(), {}
    joins = [age for segment in segments if segment.mean_of_ages for age in segment.ages]
    graduated[np.isin(ages, joins)] = np.nan
    for index, segment in sorted(enumerate(segments), key=lambda pair: bool(pair[1].mean_of_ages)):
        with within(f"/{index}"):
            values, fits[index] = _fit(segment, ages, graduated if segment.mean_of_ages else crude)
            wrong = np.array(segment.ages)[(values < -1e-12) | (values > 1 + 1e-12)]
            if len(wrong):
                detail = f"The curve is outside 0 to 1 at {ages_in_words(wrong)}. Use another form, or other ages."
                raise InputError("impossible_rates", detail)
            graduated[np.isin(ages, segment.ages)] = np.clip(values, 0, 1)
    return graduated, [fits[index] for index in range(len(segments))]


def _check_ranges(ages: Ints, segments: Sequence[Segment]) -> None:
    taken: set[int] = set()
    for index, segment in enumerate(segments):
        if segment.ages[0] < ages[0] or segment.ages[-1] > ages[-1]:
            detail = f"The segment must lie within the data, which has {ages_in_words(ages)}."
            raise InputError("age_outside_table", detail, f"/{index}")
        if shared := sorted(taken.intersection(segment.ages)):
            detail = f"An earlier segment already covers {ages_in_words(np.array(shared))}. Give each age one."
            raise InputError("segments_overlap", detail, f"/{index}")
        taken.update(segment.ages)


def _fit(segment: Segment, ages: Ints, values: Floats) -> tuple[Floats, SegmentFit]:
    wanted = np.array(segment.ages)
    if segment.value is not None:
        return np.full(len(wanted), segment.value), SegmentFit(0, [segment.value])
    known = np.array(sorted(segment.mean_of_ages or segment.fitted_to))
    observed = _values_at(known, dict(zip(ages.tolist(), values.tolist(), strict=True)) | dict(segment.points))
    if segment.shape == "constant":
        mean = float(observed.mean())
        return np.full(len(wanted), mean), SegmentFit(0 if segment.mean_of_ages else 1, [mean])
    if segment.shape == "natural_spline":
        return _spline(known, observed, wanted), SegmentFit(int(np.isin(known, wanted).sum()))
    require_ages(len(known), "ages to fit to", segment.degree + 2)
    positions, targets = known - known[0] + 1.0, wanted - known[0] + 1.0
    if segment.shape == "logarithmic":
        if targets[0] < 1:
            detail = f"A logarithm has no value before the first age that it is fitted to, {known[0]}."
            raise InputError("out_of_range", detail, "/from_age")
        positions, targets = np.log(positions), np.log(targets)
    curve = Polynomial.fit(positions, observed, segment.degree)
    coefficients = np.append(curve.convert().coef, np.zeros(segment.degree))[: segment.degree + 1]
    return curve(targets), SegmentFit(len(coefficients), coefficients.tolist(), r_squared(observed, curve(positions)))


def _values_at(ages: Ints, values: Mapping[int, float]) -> Floats:
    found = np.array([values.get(age, np.nan) for age in ages.tolist()])
    if np.isnan(found).any():
        raise InputError(
            "zero_exposure",
            f"The segment needs a value at {ages_in_words(ages[np.isnan(found)])}, where there is no exposure or no "
            "data. Fit to other ages, or supply the value in points.",
        )
    return found


def _spline(knots: Ints, values: Floats, wanted: Ints) -> Floats:
    from scipy.interpolate import CubicSpline

    require_ages(len(knots), "knots", 2)
    if wanted[0] < knots[0] or wanted[-1] > knots[-1]:
        detail = f"The knots run from {knots[0]} to {knots[-1]}, and must take in every age of the segment."
        raise InputError("out_of_range", detail, "/knots")
    return CubicSpline(knots, values, bc_type="natural")(wanted)
