"""Fits a law for the age at death to F(x) = 1 - l(x) / l(first age), with F = 0 at the first age and 1 at omega."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.laws import ExponentialDistribution, Law, PolynomialDistribution, PowerDistribution
from lifequote.engine.studies.experience import MIN_AGES, require_ages
from lifequote.engine.studies.force_fits import not_converged

DistributionLaw = Literal["de_moivre", "power_cdf", "exponential_cdf", "polynomial_cdf"]
Criterion = Literal["least_squares", "largest_gap"]

MAX_OMEGA = 200


@dataclass(frozen=True)
class DistributionFit:
    law: Law
    parameters: dict[str, float | list[float]]


def distribution_of(law: Law, ages: Floats) -> Floats:
    """F at each age, for a life of the first."""
    with np.errstate(all="ignore"):
        return np.where(ages < law.omega, -np.expm1(-law.hazard(ages[0], ages - ages[0])), 1.0)


def fit_distribution(
    name: DistributionLaw, ages: Floats, observed: Floats, omega: float | None, degree: int, criterion: Criterion
) -> DistributionFit:
    """Without `omega`, de Moivre's law fits it and the others end where the observed F reaches 1."""
    require_ages(len(ages) - 1, "ages", max(MIN_AGES, degree + 1 if name == "polynomial_cdf" else 0))

    def best(law_of: Callable[[float], Law], low: float, high: float) -> float:
        def cost(value: float) -> float:
            gaps = distribution_of(law_of(value), ages) - observed
            return float(np.abs(gaps).max() if criterion == "largest_gap" else gaps @ gaps)

        return _least(cost, low, high, name)

    if name == "de_moivre":
        omega = best(lambda end: PowerDistribution(1, end), ages[0] + 1, MAX_OMEGA)
        return DistributionFit(PowerDistribution(1, omega), {"omega": omega})
    end = _omega(ages, observed, omega)
    if name == "power_cdf":
        exponent = best(lambda value: PowerDistribution(value, end), 0.01, 100)
        return DistributionFit(PowerDistribution(exponent, end), {"exponent": exponent, "omega": end})
    if name == "exponential_cdf":
        rate = best(lambda value: ExponentialDistribution(value, end), 1e-6, 3)
        return DistributionFit(ExponentialDistribution(rate, end), {"rate": rate, "omega": end})
    law = _polynomial(ages, observed, end, degree, criterion)
    return DistributionFit(law, {"coefficients": list(law.coefficients), "first_age": law.first_age, "omega": end})


def _omega(ages: Floats, observed: Floats, given: float | None) -> float:
    if given is None and observed[-1] < 1:
        raise InputError(
            "missing_field",
            f"omega is required: the rates end at age {ages[-2]:g} with survivors left, so they do not show it.",
            "/omega",
        )
    if given is not None and given < ages[0] + MIN_AGES:
        raise InputError("too_few_ages", f"omega must be at least {MIN_AGES} years above the first age.", "/omega")
    return float(ages[-1]) if given is None else given


def _least(cost: Callable[[float], float], low: float, high: float, name: str) -> float:
    """A coarse search first, since the cost is flat far from its minimum."""
    from scipy.optimize import minimize_scalar

    grid = np.geomspace(low, high, 80)
    at = int(np.argmin([cost(value) for value in grid]))
    bounds = (grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)])
    value = float(minimize_scalar(cost, bounds=bounds, method="bounded", options={"xatol": 1e-12}).x)
    if not low * 1.001 < value < high / 1.001:
        raise not_converged(name)
    return value


def _polynomial(
    ages: Floats, observed: Floats, omega: float, degree: int, criterion: Criterion
) -> PolynomialDistribution:
    """Fitted in u, the age scaled to [0, 1], as F = u + the integral of Legendre polynomials, each 0 at both ends."""
    first_age, within = float(ages[0]), ages < omega
    scaled = (ages[within] - first_age) / (omega - first_age)
    require_ages(len(scaled), "ages under omega", degree + 1)
    slopes = [Legendre.basis(order, domain=[0, 1]) for order in range(1, degree)]
    values = np.column_stack([slope.integ(lbnd=0)(scaled) for slope in slopes])
    checked = (1 - np.cos(np.linspace(0, np.pi, 1001))) / 2
    rises = np.column_stack([slope(checked) for slope in slopes])
    solve = _least_largest_gap if criterion == "largest_gap" else _least_squares
    bend = Legendre(np.append(0, solve(values, observed[within] - scaled, rises)), domain=[0, 1])
    # Between the ages checked the slope may dip under 0 by a hair. Leaning towards the straight line lifts it clear.
    turns = np.clip([0, 1, *bend.deriv().trim(1e-14).roots().real], 0, 1)
    bend = bend / max(1, -bend(turns).min() * (1 + 1e-6))
    in_years = Legendre((bend + 1).coef, domain=[first_age, omega]).integ(lbnd=first_age) / (omega - first_age)
    try:
        law = PolynomialDistribution(
            tuple(in_years.convert(kind=Polynomial).coef.astype(float).tolist()), first_age, omega
        )
        if np.abs(distribution_of(law, ages[within]) - in_years(ages[within])).max() < 1e-7:
            return law
    except InputError:
        pass
    detail = f"Over these ages a polynomial of degree {degree} cannot be written without losing digits. Lower it."
    raise InputError("fit_not_converged", detail, "/degree")


def _least_squares(values: Floats, wanted: Floats, rises: Floats) -> Floats:
    """Least |values c - wanted| with rises c >= -1, exactly, as Lawson and Hanson's least distance problem."""
    from scipy.optimize import nnls

    rotation, triangle = np.linalg.qr(values)
    free = np.linalg.solve(triangle, rotation.T @ wanted)
    system = np.vstack([np.linalg.solve(triangle.T, rises.T), -1 - rises @ free])
    unit = np.eye(len(system))[-1]
    left = system @ nnls(system, unit)[0] - unit
    return free - np.linalg.solve(triangle, left[:-1] / left[-1])


def _least_largest_gap(values: Floats, wanted: Floats, rises: Floats) -> Floats:
    """A linear programme in the coefficients and the gap."""
    from scipy.optimize import linprog

    gap = np.ones((len(values), 1))
    limits = np.block([[values, -gap], [-values, -gap], [-rises, np.zeros((len(rises), 1))]])
    most = np.concatenate([wanted, -wanted, np.ones(len(rises))])
    found = linprog(np.eye(limits.shape[1])[-1], limits, most, bounds=(None, None))
    if found.x is None:
        raise not_converged("polynomial_cdf")
    return found.x[:-1]
