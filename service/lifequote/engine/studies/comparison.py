"""How far apart two tables are."""

import math
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.mortality.life_table import life_table
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.engine.studies.rates import survival_of

# Under a law nobody is certain to die, but past this much survival nothing changes.
_NO_ONE = 1e-15


@dataclass(frozen=True, eq=False)
class Side:
    """One table at each age compared. NaN where it has no rate, or does not say how long its survivors live."""

    rates: Floats
    survival: Floats
    expectancies: Floats

    @property
    def years_lived(self) -> float:
        """From the first age compared to the last."""
        return float(np.trapezoid(self.survival))


@dataclass(frozen=True, eq=False)
class Comparison:
    ages: Ints
    first: Side
    second: Side

    @property
    def gaps(self) -> Floats:
        return self.first.survival - self.second.survival

    @property
    def distance(self) -> float:
        return float(np.abs(self.gaps).max())

    @property
    def distance_age(self) -> int:
        return int(self.ages[np.abs(self.gaps).argmax()])


@dataclass(frozen=True)
class DistanceTest:
    critical_value: float
    p_value: float
    rejected: bool


def compare(first: MortalityTable, second: MortalityTable, to_age: int | None) -> Comparison:
    """Both start at the same age. Survival is 0 past a table that closes, and unknown past one that does not."""
    open_ends = [len(table.qx) for table in (first, second) if not _closes(table)]
    years = min(open_ends, default=max(len(first.qx), len(second.qx)))
    count = 1 + (years if to_age is None else min(years, to_age + 1 - first.first_age))
    return Comparison(first.first_age + np.arange(count), _side(first, count), _side(second, count))


def distance_test(distance: float, size: float, other_size: float | None, significance: float) -> DistanceTest:
    """Kolmogorov's limit for large samples. Grouping by whole ages makes it slow to reject."""
    from scipy.special import kolmogi, kolmogorov

    root = math.sqrt(size if other_size is None else size * other_size / (size + other_size))
    critical = float(kolmogi(significance)) / root
    return DistanceTest(critical, float(kolmogorov(distance * root)), distance > critical)


def _closes(table: MortalityTable) -> bool:
    return bool(survival_of(table.qx)[-1] < _NO_ONE)


def _side(table: MortalityTable, count: int) -> Side:
    def to_count(values: Floats, filler: float) -> Floats:
        return np.append(values, np.full(count, filler))[:count]

    survival = survival_of(table.qx)
    expectancies = life_table(table.first_age, table.qx, 1)["ex_complete"] if _closes(table) else np.empty(0)
    return Side(to_count(table.qx, np.nan), to_count(survival, 0.0), to_count(expectancies, np.nan))
