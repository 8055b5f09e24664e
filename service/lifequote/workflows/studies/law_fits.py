"""Fits a law, and measures the fit."""

from dataclasses import dataclass
from typing import Any, cast, get_args

import numpy as np
from pydantic import TypeAdapter, ValidationError

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.mortality.laws import Law
from lifequote.engine.studies.distribution_fits import DistributionLaw, distribution_of, fit_distribution
from lifequote.engine.studies.experience import Experience, ages_in_words, r_squared, rate_of, require_ages
from lifequote.engine.studies.exposures import central_rates
from lifequote.engine.studies.force_fits import ForceLaw, fit_to_experience, fit_to_rates, not_converged
from lifequote.engine.studies.goodness import Goodness
from lifequote.engine.studies.rates import survival_of, yearly_rates
from lifequote.forms.laws import AnyLaw
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_with_nulls
from lifequote.forms.studies.law_fits import LawFitRequest, LawFitResult
from lifequote.workflows.studies.findings import studied_experience, studied_mortality, tests_of

ANY_LAW: TypeAdapter[AnyLaw] = TypeAdapter(AnyLaw)


@dataclass(frozen=True, eq=False)
class _Data:
    first_age: int
    rates: Floats
    experience: Experience | None = None

    @property
    def ages(self) -> Ints:
        return self.first_age + np.arange(len(self.rates))

    @property
    def exact_ages(self) -> Floats:
        """Where F is known: at each birthday, and the one after the last."""
        return self.first_age + np.arange(len(self.rates) + 1.0)

    @property
    def distribution(self) -> Floats:
        return 1 - survival_of(self.rates)


def fit_law(request: LawFitRequest, resolver: Resolver) -> LawFitResult:
    data = _data(request, resolver)
    of_force = request.law in get_args(ForceLaw)
    law, parameters = _fit_force(request, data, resolver) if of_force else _fit_distribution(request, data)
    mortality = {"law": request.law, **parameters}
    try:
        ANY_LAW.validate_python(mortality)
    except ValidationError:  # the parameters ran off to where no law is taken
        raise not_converged(request.law) from None
    with np.errstate(all="ignore"):
        hazards = law.hazard(data.exact_ages[:-1], np.ones(len(data.ages)))
    rates = np.where(data.ages + 1 < law.omega, rate_of(hazards), 1.0)
    gaps = distribution_of(law, data.exact_ages) - data.distribution
    logs = (data.rates > 0) & (data.rates < 1)
    require_ages(int(logs.sum()), "age whose crude rate is above 0 and under 1", least=1)
    scale = (
        (np.log(data.rates[logs]), np.log(rates[logs])) if of_force else (data.distribution, data.distribution + gaps)
    )
    columns: dict[str, Any] = {"age": data.ages, "crude_qx": data.rates, "qx": rates, "gap": gaps[1:]}
    findings: dict[str, Any] = {"tests": []}
    if (experience := data.experience) is not None:
        expected = experience.exposures * (hazards if of_force else central_rates(rates))
        fitted = len(parameters) if of_force else request.degree - 1 if request.law == "polynomial_cdf" else 1
        goodness = Goodness(experience.deaths, expected, expected, fitted)
        columns |= {"deaths": experience.deaths, "exposure": experience.exposures}
        columns |= {"expected": expected, "residual": goodness.residuals}
        findings = {"tests": tests_of(goodness, resolver), "actual_to_expected": goodness.actual_to_expected}
    findings |= {"mortality": mortality, "r_squared": r_squared(*scale), "rows": rows_with_nulls(**columns)}
    findings |= {"largest_gap": np.abs(gaps).max(), "largest_gap_age": data.first_age + int(np.abs(gaps).argmax())}
    return LawFitResult(**findings, **resolver.stamp())


def _data(request: LawFitRequest, resolver: Resolver) -> _Data:
    if request.experience is not None:
        experience = studied_experience(request.experience, request, resolver)
        return _Data(experience.first_age, rate_of(experience.central_rates), experience)
    assert request.mortality is not None
    mortality = studied_mortality(request.mortality, "/mortality", resolver)
    table = yearly_rates(mortality, request.from_age, request.to_age)
    return _Data(table.first_age, table.qx)


def _fit_force(request: LawFitRequest, data: _Data, resolver: Resolver) -> tuple[Law, dict[str, Any]]:
    name = cast(ForceLaw, request.law)
    if data.experience is not None:
        fit = fit_to_experience(name, data.experience)
    else:
        fit = fit_to_rates(name, data.ages, data.rates)
        if not data.rates.all():
            ages = ages_in_words(data.ages[data.rates == 0])
            resolver.warn("ages_without_deaths", f"A rate of 0 has no logarithm, so the fit leaves out {ages}.")
    if fit.held_positive:
        resolver.warn("fit_constrained", "The free fit gives no usable force, so no parameter was let below 0.")
    return fit.law, fit.parameters


def _fit_distribution(request: LawFitRequest, data: _Data) -> tuple[Law, dict[str, Any]]:
    name = cast(DistributionLaw, request.law)
    fit = fit_distribution(name, data.exact_ages, data.distribution, request.omega, request.degree, request.criterion)
    return fit.law, fit.parameters
