"""Laws of mortality. Each gives its force, and the exact integral of it, so nothing is approximated."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial import Polynomial

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError


class Law(Protocol):
    """Defined on ages from `first_age` up to `omega`. Callers keep within them."""

    @property
    def first_age(self) -> float: ...

    @property
    def omega(self) -> float: ...

    def force(self, ages: Floats) -> Floats:
        """mu(x)."""

    def hazard(self, age: float | Floats, times: Floats) -> Floats:
        """The integral of mu from `age` to `age` + t."""


def require_valid_force(law: Law, age: float) -> None:
    """Raise unless the force is 0 or more from this age on. Only Makeham's parameters allow otherwise."""
    if not isinstance(law, Makeham) or min(law.a, law.h) >= 0:
        return
    # The force is convex, so it is least now, where it turns, or in the long run.
    ages = [age, age + 1000]
    if law.b and law.h * math.log(law.c) < 0:
        ages.append(max(age, math.log(-law.h / (law.b * math.log(law.c)), law.c)))
    with np.errstate(over="ignore"):
        forces = law.force(np.array(ages))
    if forces.min() < 0:
        raise InputError(
            "negative_force",
            f"The law's force is negative at age {ages[forces.argmin()]:.4g}. "
            f"Use parameters that keep it at 0 or more from age {age:g} on.",
        )


@dataclass(frozen=True)
class Makeham:
    """mu = a + h x + b c^x. With terms left out it is Gompertz's law and both of Dormoy's."""

    a: float = 0.0
    h: float = 0.0
    b: float = 0.0
    c: float = 1.0
    first_age = 0.0
    omega = math.inf

    def force(self, ages: Floats) -> Floats:
        linear = self.a + self.h * ages
        return linear + self.b * self.c**ages if self.b else linear

    def hazard(self, age: float | Floats, times: Floats) -> Floats:
        linear = (self.a + self.h * (age + times / 2)) * times
        if not self.b:
            return linear
        rate = math.log(self.c)
        growth = np.expm1(rate * times) / rate if rate else times
        return linear + self.b * np.power(self.c, age) * growth


@dataclass(frozen=True)
class Weibull:
    """mu = k x^n."""

    k: float
    n: float
    first_age = 0.0
    omega = math.inf

    def force(self, ages: Floats) -> Floats:
        return self.k * ages**self.n

    def hazard(self, age: float | Floats, times: Floats) -> Floats:
        power = self.n + 1
        return self.k / power * (np.power(age + times, power) - np.power(age, power))


class _Distribution:
    """A law given by survivors S(x), up to a constant, and their rate of dying -S'(x)."""

    def survivors(self, ages: Floats) -> Floats:
        raise NotImplementedError

    def deaths(self, ages: Floats) -> Floats:
        raise NotImplementedError

    def force(self, ages: Floats) -> Floats:
        return self.deaths(ages) / self.survivors(ages)

    def hazard(self, age: float | Floats, times: Floats) -> Floats:
        return -np.log(np.maximum(self.survivors(age + times), 0) / self.survivors(np.asarray(age)))


@dataclass(frozen=True)
class PowerDistribution(_Distribution):
    """S(x) = 1 - (x / omega)^exponent. With exponent 1 it is de Moivre's law."""

    exponent: float
    omega: float
    first_age = 0.0

    def survivors(self, ages: Floats) -> Floats:
        return -np.expm1(self.exponent * np.log1p((ages - self.omega) / self.omega))

    def deaths(self, ages: Floats) -> Floats:
        return self.exponent / self.omega * (ages / self.omega) ** (self.exponent - 1)


@dataclass(frozen=True)
class ExponentialDistribution(_Distribution):
    """S(x) is proportional to e^(rate omega) - e^(rate x)."""

    rate: float
    omega: float
    first_age = 0.0

    def survivors(self, ages: Floats) -> Floats:
        return -np.expm1(self.rate * (ages - self.omega))

    def deaths(self, ages: Floats) -> Floats:
        return self.rate * np.exp(self.rate * (ages - self.omega))


@dataclass(frozen=True)
class PolynomialDistribution(_Distribution):
    """S(x) is proportional to y(omega) - y(x), where y has these coefficients, the constant first."""

    coefficients: tuple[float, ...]
    first_age: float
    omega: float

    def __post_init__(self) -> None:
        slope = Polynomial(self.coefficients).deriv()
        turns = slope.deriv().trim(1e-100).roots().real
        ages = np.clip([self.first_age, self.omega, *turns], self.first_age, self.omega)
        slopes = slope(ages)
        # A fitted slope may touch zero, and so miss it by rounding.
        if not slopes.max() > 0 or slopes.min() < -1e-10 * slopes.max():
            raise InputError(
                "law_not_increasing",
                f"The polynomial must be increasing from age {self.first_age:g} to {self.omega:g}, "
                f"but it is not at age {ages[slopes.argmin()]:.4g}. Raise first_age, lower omega or fit again.",
            )

    def survivors(self, ages: Floats) -> Floats:
        # With the root at omega factored out, the last survivors are not lost to cancellation.
        mean_slope = Polynomial(self.coefficients) // Polynomial([-self.omega, 1])
        return (self.omega - ages) * mean_slope(ages)

    def deaths(self, ages: Floats) -> Floats:
        return np.maximum(Polynomial(self.coefficients).deriv()(ages), 0)
