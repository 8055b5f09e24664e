"""The ten laws of mortality."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.mortality import laws
from lifequote.forms.adjustments import Adjusted
from lifequote.forms.base import Age
from lifequote.forms.resolver import Resolver

Coefficient = Annotated[float, Field(ge=0, le=1e6)]
Signed = Annotated[float, Field(ge=-1e6, le=1e6)]
Ageing = Annotated[float, Field(ge=0.01, le=10)]
Omega = Annotated[float, Field(ge=0.01, le=200)]


class LawForm(Adjusted):
    @model_validator(mode="after")
    def _no_table_options(self) -> Self:
        self.refuse("fractional", "a law gives survival at every age by itself")
        self.refuse("close", "a law has no last age to close")
        return self


class DeMoivre(LawForm):
    law: Literal["de_moivre"]
    """S(x) = 1 - x / omega."""
    omega: Omega
    """The limiting age."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.PowerDistribution(1, self.omega)


class ConstantForce(LawForm):
    law: Literal["constant_force"]
    """Dormoy's first law."""
    mu: Coefficient
    """The force at every age."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.Makeham(a=self.mu)


class LinearForce(LawForm):
    law: Literal["linear_force"]
    """Dormoy's second law: mu = h x."""
    h: Coefficient
    """The rise in the force with each year of age."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.Makeham(h=self.h)


class _Geometric(LawForm):
    b: Coefficient
    """The geometric part of the force, at age 0."""
    c: Ageing
    """The factor by which that part grows each year."""


class Gompertz(_Geometric):
    law: Literal["gompertz"]
    """mu = b c^x."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.Makeham(b=self.b, c=self.c)


class Makeham(_Geometric):
    law: Literal["makeham"]
    """mu = a + b c^x."""
    a: Signed
    """The part of the force that does not depend on age. It may be negative where the force is not."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.Makeham(a=self.a, b=self.b, c=self.c)


class MakehamSecond(_Geometric):
    law: Literal["makeham_2"]
    """mu = a + h x + b c^x."""
    a: Signed
    """The constant part of the force."""
    h: Signed
    """The slope of the linear part. It and `a` may be negative where the force is not."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.Makeham(self.a, self.h, self.b, self.c)


class Weibull(LawForm):
    law: Literal["weibull"]
    """mu = k x^n."""
    k: Coefficient
    """The force at age 1."""
    n: Annotated[float, Field(gt=-1, le=50)]
    """The power of age."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.Weibull(self.k, self.n)


class PolynomialCdf(LawForm):
    law: Literal["polynomial_cdf"]
    """S(x) is proportional to y(omega) - y(x), for an increasing polynomial y."""
    coefficients: Annotated[list[Annotated[float, Field(ge=-1e30, le=1e30)]], Field(min_length=2, max_length=13)]
    """Of y, the constant first."""
    first_age: Age
    """The lowest age at which the law holds."""
    omega: Omega
    """The limiting age."""

    def source(self, resolver: Resolver) -> laws.Law:
        if self.omega <= self.first_age:
            raise InputError("out_of_range", f"omega must be above first_age, {self.first_age:g}.", "/omega")
        return laws.PolynomialDistribution(tuple(self.coefficients), self.first_age, self.omega)


class PowerCdf(LawForm):
    law: Literal["power_cdf"]
    """S(x) = 1 - (x / omega)^exponent."""
    exponent: Annotated[float, Field(ge=0.01, le=100)]
    """The power of age."""
    omega: Omega
    """The limiting age."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.PowerDistribution(self.exponent, self.omega)


class ExponentialCdf(LawForm):
    law: Literal["exponential_cdf"]
    """S(x) is proportional to e^(rate omega) - e^(rate x)."""
    rate: Annotated[float, Field(ge=1e-12, le=3)]
    """The yearly growth of the curve of deaths."""
    omega: Omega
    """The limiting age."""

    def source(self, resolver: Resolver) -> laws.Law:
        return laws.ExponentialDistribution(self.rate, self.omega)


AnyLaw = Annotated[
    DeMoivre
    | ConstantForce
    | LinearForce
    | Gompertz
    | Makeham
    | MakehamSecond
    | Weibull
    | PolynomialCdf
    | PowerCdf
    | ExponentialCdf,
    Field(discriminator="law"),
]
