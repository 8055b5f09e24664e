"""The remaining lifetime of one person under a law."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.mortality.laws import Law


@dataclass(frozen=True)
class LawLifetime:
    """The force is `multiplier` times the law's, plus `extra`."""

    law: Law
    age: float
    multiplier: float = 1.0
    extra: float = 0.0
    birthday = None

    @property
    def limit(self) -> float:
        return self.law.omega - self.age

    def require(self, years: float) -> None:
        """A law has a force at every later age."""

    def scaled(self, factor: float) -> "LawLifetime":
        return LawLifetime(self.law, self.age, factor * self.multiplier, factor * self.extra)

    def survival(self, times: Floats) -> Floats:
        return np.exp(-self.hazard(times))

    def hazard(self, times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            own = self.multiplier * self.law.hazard(self.age, times) if self.multiplier else 0.0
        return np.where(times < self.limit, own + self.extra * times, np.inf)

    def force(self, times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            own = self.multiplier * self.law.force(self.age + times)
        return np.where((times < self.limit) & np.isfinite(own), own, 0.0) + self.extra * (times < self.limit)


@dataclass(frozen=True)
class SteppedLifetime:
    """In the k-th year of age from now the force is `multipliers[k]` times that of `base`, plus `extras[k]`.

    The last of each continues.
    """

    base: LawLifetime
    multipliers: Floats
    extras: Floats

    @property
    def limit(self) -> float:
        return self.base.limit

    @property
    def birthday(self) -> float:
        return 1 - self.base.age % 1

    def require(self, years: float) -> None:
        """A law has a force at every later age."""

    def scaled(self, factor: float) -> "SteppedLifetime":
        return SteppedLifetime(self.base, factor * self.multipliers, factor * self.extras)

    def survival(self, times: Floats) -> Floats:
        return np.exp(-self.hazard(times))

    def hazard(self, times: Floats) -> Floats:
        starts = np.maximum(np.arange(len(self.multipliers)) - self.base.age % 1, 0)
        at_start = self.base.hazard(starts)
        year = self._year(times)
        with np.errstate(invalid="ignore"):
            whole_years = self.multipliers[:-1] * np.diff(at_start) + self.extras[:-1] * np.diff(starts)
            so_far = self.multipliers[year] * (self.base.hazard(times) - at_start[year])
        hazard = np.append(0.0, whole_years.cumsum())[year] + so_far + self.extras[year] * (times - starts[year])
        return np.where(np.isnan(hazard), np.inf, hazard)

    def force(self, times: Floats) -> Floats:
        year = self._year(times)
        force: Floats = self.multipliers[year] * self.base.force(times) + self.extras[year] * (times < self.limit)
        return force

    def _year(self, times: Floats) -> Ints:
        return np.minimum((times + self.base.age % 1).astype(np.intp), len(self.multipliers) - 1)
