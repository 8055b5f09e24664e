"""Smooth rates from deaths and exposures, or from deaths alone."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, Ints, tail_sums
from lifequote.engine.errors import Caution, InputError
from lifequote.engine.studies.experience import Experience, ages_in_words, rate_of, require_ages
from lifequote.engine.studies.goodness import Goodness
from lifequote.engine.studies.smoothing import Choice, Smoother, choose, curvature, spline_integrals, spline_slopes

DEATHS_ONLY = Caution(
    "deaths_only",
    "These rates come from deaths alone, and are right only for a stationary population. In a young or growing one "
    "they overstate mortality. Do not price with them: graduate deaths and exposures.",
)


@dataclass(frozen=True, eq=False)
class Graduation:
    ages: Ints
    crude: Floats  # q
    rates: Floats  # q
    forces: Floats
    choice: Choice
    goodness: Goodness
    cautions: list[Caution]
    survivor_choice: Choice | None = None


def graduate(experience: Experience, roughness: Floats, candidates: Floats | None, in_logs: bool = True) -> Graduation:
    """Smooths ln(deaths / exposure) with the deaths as weights, or the ratio itself with the exposures."""
    ages, deaths, crude = experience.ages, experience.deaths, experience.central_rates
    require_ages(int(np.count_nonzero(deaths)), "ages with deaths")
    if in_logs:
        smoother = Smoother(roughness, np.log(np.where(deaths > 0, crude, 1)), deaths)
    else:
        smoother = Smoother(roughness, crude, experience.exposures)
    choice = choose([smoother], candidates)
    fitted = smoother.fitted(choice.smoothing)
    forces = np.exp(np.minimum(fitted, 100)) if in_logs else fitted
    _require_no_negative(forces, ages, "Smooth more or less, narrow the ages, or use the log scale.")
    cautions = choice.cautions("smoothing") + (_without_deaths(ages, deaths) if in_logs else [])
    expected = experience.exposures * forces
    goodness = Goodness(deaths, expected, expected, smoother.degrees_of_freedom(choice.smoothing))
    return Graduation(ages, rate_of(crude), rate_of(forces), forces, choice, goodness, cautions)


def _without_deaths(ages: Ints, deaths: Floats) -> list[Caution]:
    if deaths.all():
        return []
    with_deaths = ages[deaths > 0]
    outside = ages[(ages < with_deaths[0]) | (ages > with_deaths[-1])]
    detail = (
        f"No one died at {ages_in_words(ages[deaths == 0])}. The fit leaves them out, which overstates the rates "
        "where deaths are sparse: compare actual_to_expected with 1, or fit a law."
    )
    cautions = [Caution("ages_without_deaths", detail)]
    if len(outside):
        cautions.append(Caution("extrapolated", f"The rates at {ages_in_words(outside)} lie beyond the last death."))
    return cautions


def graduate_deaths(
    first_age: int, deaths: Floats, survivor_smoothing: float | None, candidates: Floats | None
) -> Graduation:
    """`deaths[year, age]`. Each year's deaths are taken for those of one cohort, and their forces are pooled."""
    lives = tail_sums(deaths)
    forces, survivor_choice = _forces_by_year(lives, survivor_smoothing)
    years = np.isfinite(forces).sum(axis=0)
    require_ages(int(np.count_nonzero(years)), "ages with smoothed survivors above 0")
    count = np.flatnonzero(years)[-1] + 1
    ages, years = first_age + np.arange(count), years[:count]
    smoother = Smoother(curvature(count), np.nansum(forces, axis=0)[:count] / np.maximum(years, 1), years * 1.0)
    choice = choose([smoother], candidates)
    fitted = smoother.fitted(choice.smoothing)
    hazards = spline_integrals(fitted)
    _require_no_negative(hazards, ages[:-1], "Try less smoothing, or start at a later age.")
    rates = np.append(rate_of(hazards), 1.0)
    at_risk = lives.sum(axis=0)[:count]
    died = at_risk - np.append(at_risk[1:], 0)
    # The last rate is 1 by construction. It has no variance, and so stays out of the tests.
    parameters = smoother.degrees_of_freedom(choice.smoothing)
    goodness = Goodness(died, at_risk * rates, at_risk * rates * (1 - rates), parameters)
    cautions = [DEATHS_ONLY, *survivor_choice.cautions("survivor_smoothing"), *choice.cautions("smoothing")]
    return Graduation(ages, died / at_risk, rates, fitted, choice, goodness, cautions, survivor_choice)


def _forces_by_year(lives: Floats, smoothing: float | None) -> tuple[Floats, Choice]:
    """-l'/l of each year's smoothed survivors. NaN past its last death, and where smoothing leaves no one."""
    counts = np.count_nonzero(lives, axis=1)
    require_ages(counts.min(), "ages up to the last death of each year")
    smoothers = [
        Smoother(curvature(count), row[:count], np.ones(count)) for row, count in zip(lives, counts, strict=True)
    ]
    choice = choose(smoothers, None if smoothing is None else np.array([smoothing]))
    forces = np.full(lives.shape, np.nan)
    for year, smoother in enumerate(smoothers):
        smooth = smoother.fitted(choice.smoothing)
        forces[year, : len(smooth)] = -spline_slopes(smooth) / np.where(smooth > 0, smooth, np.nan)
    return forces, choice


def _require_no_negative(hazards: Floats, ages: Ints, remedy: str) -> None:
    if (hazards < 0).any():
        raise InputError(
            "impossible_rates", f"The smoothed rate is negative at {ages_in_words(ages[hazards < 0])}. {remedy}"
        )
