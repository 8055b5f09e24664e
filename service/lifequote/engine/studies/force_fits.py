"""Fits a law for the force of mortality: to a table by least squares on ln q, to experience by Poisson likelihood."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.laws import Makeham, Weibull, require_valid_force
from lifequote.engine.studies.experience import MIN_AGES, Experience, rate_of, require_ages

ForceLaw = Literal["constant_force", "linear_force", "gompertz", "makeham", "makeham_2", "weibull"]

# Each law is linear in these parameters, once its one shape parameter is known.
_LINEAR: dict[ForceLaw, tuple[str, ...]] = {
    "constant_force": ("a",),
    "linear_force": ("h",),
    "gompertz": ("b",),
    "makeham": ("a", "b"),
    "makeham_2": ("a", "h", "b"),
    "weibull": ("k",),
}
_SHAPES_TRIED = {"b": np.exp(np.linspace(-0.6, 0.6, 60)), "k": np.linspace(-0.9, 15, 60)}
_SHAPE_BOUNDS: dict[str, tuple[float, ...]] = {"b": (0.1, 5.0), "k": (-0.999, 50.0)}


@dataclass(frozen=True, eq=False)
class _Target:
    """What is observed at each age, as a hazard over the year, with its weight and the residuals to minimise."""

    ages: Floats
    hazards: Floats
    weights: Floats
    residuals: Callable[[Floats], Floats]


@dataclass(frozen=True)
class ForceFit:
    law: Makeham | Weibull
    parameters: dict[str, float]
    held_positive: bool  # the best fit had a negative force, so a and h were kept at 0 or more


def fit_to_rates(name: ForceLaw, ages: Ints, rates: Floats) -> ForceFit:
    """Rates of 0 and 1 are left out: no law of these gives them."""
    usable = (rates > 0) & (rates < 1)
    require_ages(int(usable.sum()), "ages with a rate above 0 and under 1", _least_ages(name))
    logs = np.log(rates[usable])
    hazards = -np.log1p(-rates[usable])
    target = _Target(ages[usable].astype(float), hazards, 1 / hazards, lambda fitted: np.log(rate_of(fitted)) - logs)
    return _fit(name, target, int(ages[0]))


def fit_to_experience(name: ForceLaw, experience: Experience) -> ForceFit:
    deaths, exposures = experience.deaths, experience.exposures
    require_ages(int(np.count_nonzero(deaths)), "ages with deaths", _least_ages(name))
    target = _Target(
        experience.ages.astype(float),
        experience.central_rates,
        exposures / np.sqrt(np.maximum(deaths, deaths[deaths > 0].min())),
        lambda fitted: _deviance_residuals(deaths, exposures * fitted),
    )
    return _fit(name, target, experience.first_age)


def _least_ages(name: ForceLaw) -> int:
    return max(MIN_AGES, len(_LINEAR[name]) + 3)


def _deviance_residuals(deaths: Floats, expected: Floats) -> Floats:
    """Their sum of squares is least where the Poisson likelihood is greatest."""
    excess = expected / np.where(deaths > 0, deaths, 1) - 1
    # The series keeps a residual near 0 from being lost to cancellation.
    series = excess**2 * (1 / 2 - excess / 3 + excess**2 / 4)
    deviance = 2 * deaths * np.where(np.abs(excess) < 1e-4, series, excess - np.log1p(excess))
    return np.where(deaths > 0, np.sign(excess) * np.sqrt(deviance), np.sqrt(2 * expected))


def _fit(name: ForceLaw, target: _Target, first_age: int) -> ForceFit:
    with np.errstate(all="ignore"):
        try:
            fit = _best_fit(name, target, held_positive=False)
            require_valid_force(fit.law, first_age)
        except InputError as error:
            # Ages without deaths pull a free force down to 0, where the search cannot go on.
            if len(_LINEAR[name]) == 1 or (error.code != "negative_force" and target.hazards.all()):
                raise
            return _best_fit(name, target, held_positive=True)
    return fit


def _law(linear: dict[str, float], shape: float) -> Makeham | Weibull:
    return Weibull(linear["k"], shape) if "k" in linear else Makeham(**linear, c=shape)


def _terms(names: tuple[str, ...], shape: float, ages: Floats) -> Floats:
    """The hazard in each year of age for a unit of each linear parameter."""
    return np.column_stack([_law({name: 1.0}, shape).hazard(ages, np.ones(len(ages))) for name in names])


@dataclass(frozen=True, eq=False)
class _Search:
    """A point is each term's hazard at the mean age, which hardly moves with the shape, and then any shape."""

    names: tuple[str, ...]
    target: _Target

    def units(self, shape: float) -> Floats:
        """The value of each linear parameter whose term is the mean hazard at the mean age."""
        return self.target.hazards.mean() / _terms(self.names, shape, self.target.ages.mean(keepdims=True))[0]

    def terms(self, shape: float) -> Floats:
        return _terms(self.names, shape, self.target.ages) * self.units(shape)

    def split(self, point: Floats) -> tuple[Floats, float]:
        return point[: len(self.names)], float(point[-1]) if len(point) > len(self.names) else 1.0

    def residuals(self, point: Floats) -> Floats:
        sizes, shape = self.split(point)
        return self.target.residuals(self.terms(shape) @ sizes)

    def start(self, lower: Floats) -> Floats:
        shapes = _SHAPES_TRIED.get(self.names[-1])
        if shapes is None:
            return _linear_start(self.terms(1.0), self.target, lower)
        points = [np.append(_linear_start(self.terms(shape), self.target, lower), shape) for shape in shapes]
        return points[np.nan_to_num([(self.residuals(point) ** 2).sum() for point in points], nan=np.inf).argmin()]

    def last_term_matters(self, point: Floats) -> bool:
        """Not if it has faded away, or grown so large that the other terms only cancel it."""
        sizes, shape = self.split(point)
        parts = self.terms(shape) * sizes
        return bool(1e-6 < (parts[:, -1] / parts.sum(axis=1)).max() < 1e4)


def _best_fit(name: ForceLaw, target: _Target, held_positive: bool) -> ForceFit:
    from scipy.optimize import least_squares

    names = _LINEAR[name]
    search, shape_bounds = _Search(names, target), _SHAPE_BOUNDS.get(names[-1], ())
    lower = np.append(np.full(len(names) - 1, 0.0 if held_positive else -np.inf), 0.0)
    bounds = (np.append(lower, shape_bounds[:1]), np.append(np.full(len(names), np.inf), shape_bounds[1:]))
    try:
        found = least_squares(
            search.residuals, search.start(lower), "3-point", bounds, ftol=1e-14, xtol=1e-14, gtol=None, x_scale="jac"
        )
    except (ValueError, np.linalg.LinAlgError):  # a step left the rates at which the residuals exist
        raise not_converged(name) from None
    sizes, shape = search.split(found.x)
    inside = all(abs(shape - bound) > 1e-4 for bound in shape_bounds)
    if not (found.success and inside and search.last_term_matters(found.x)) or _undetermined(np.asarray(found.jac)):
        raise not_converged(name)
    linear = dict(zip(names, (sizes * search.units(shape)).tolist(), strict=True))
    named = {"mu": linear["a"]} if name == "constant_force" else dict(linear)
    if shape_bounds:
        named["n" if name == "weibull" else "c"] = shape
    return ForceFit(_law(linear, shape), named, held_positive)


def _linear_start(terms: Floats, target: _Target, lower: Floats) -> Floats:
    """Weighted least squares on the hazards, within the bounds. Failing that, the last term alone."""
    start = np.linalg.lstsq(np.nan_to_num(terms * target.weights[:, None]), target.hazards * target.weights)[0]
    start = np.maximum(start, lower + 1e-15)
    if (terms @ start > 0).all():
        return start
    return np.append(np.full(len(lower) - 1, 1e-9), target.hazards.sum() / terms[:, -1].sum())


def _undetermined(jacobian: Floats) -> bool:
    """Whether one parameter can stand in for others, as b does for a when c is 1."""
    scaled = jacobian / np.linalg.norm(jacobian, axis=0)
    return not (np.isfinite(scaled).all() and np.linalg.cond(scaled) < 1e7)


def not_converged(name: str) -> InputError:
    return InputError(
        "fit_not_converged",
        f"The fit of {name} does not converge: the data do not settle its parameters. "
        "Try a law with fewer parameters, or other ages.",
        "/law",
    )
