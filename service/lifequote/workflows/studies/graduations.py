"""Graduates deaths, with or without exposures."""

from typing import Any

import numpy as np

from lifequote.engine.studies.experience import require_ages
from lifequote.engine.studies.graduation import graduate, graduate_deaths
from lifequote.engine.studies.rates import survival_of
from lifequote.engine.studies.smoothing import curvature, differences
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_with_nulls
from lifequote.forms.studies.base import DeathsByYear
from lifequote.forms.studies.graduations import GraduationRequest, GraduationResult
from lifequote.workflows.studies.findings import studied_experience, tests_of, warn


def graduate_rates(request: GraduationRequest, resolver: Resolver) -> GraduationResult:
    grid = request.smoothing_grid if request.smoothing is None else [request.smoothing]
    candidates = np.array(grid, dtype=float) if grid else None
    columns: dict[str, Any] = {}
    if isinstance(data := request.experience, DeathsByYear):
        count = max(map(len, data.deaths_by_year))
        window = request.window(data.first_age, count)
        deaths = np.array([[*year, *[0.0] * (count - len(year))][window] for year in data.deaths_by_year])
        found = graduate_deaths(data.first_age + window.start, deaths, request.survivor_smoothing, candidates)
    else:
        experience = studied_experience(data, request, resolver)
        require_ages(count := len(experience.ages), "ages")
        roughness = curvature(count) if request.method == "spline" else differences(count, request.order)
        found = graduate(experience, roughness, candidates, in_logs=request.scale == "log")
        columns["exposure"] = experience.exposures
    warn(resolver, found.cautions)
    goodness, choice = found.goodness, found.choice
    columns |= {"age": found.ages, "deaths": goodness.actual, "crude_qx": found.crude, "qx": found.rates}
    columns |= {"mu": found.forces, "lx": request.radix * survival_of(found.rates)[:-1]}
    columns |= {"expected": goodness.expected, "residual": goodness.residuals}
    findings = {
        "mortality": {"first_age": int(found.ages[0]), "qx": found.rates.tolist()},
        "smoothing": choice.smoothing,
        **({"survivor_smoothing": found.survivor_choice.smoothing} if found.survivor_choice else {}),
        "degrees_of_freedom": goodness.parameters,
        "cross_validation_score": choice.score,
        "cross_validation": rows_with_nulls(smoothing=choice.grid, score=choice.scores),
        "actual_to_expected": goodness.actual_to_expected,
        "tests": tests_of(goodness, resolver),
        "rows": rows_with_nulls(**columns),
    }
    return GraduationResult.model_validate({**findings, **resolver.stamp()})
