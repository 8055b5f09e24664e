"""The usual tests of whether counts by age could have come from a set of rates."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.errors import Caution

SIGNIFICANCE = 0.05

TestName = Literal["chi_square", "large_residuals", "signs", "runs", "cumulative_deviation", "serial_correlation"]


@dataclass(frozen=True)
class FitTest:
    name: TestName
    statistic: float
    p_value: float
    degrees_of_freedom: float | None = None

    @property
    def passed(self) -> bool:
        return self.p_value >= SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class Goodness:
    """`parameters` is how many were fitted to these very counts: a smoother's effective number, or 0."""

    actual: Floats
    expected: Floats
    variance: Floats
    parameters: float

    @property
    def residuals(self) -> Floats:
        """(actual - expected) / sd. NaN where the rates allow only one outcome."""
        return np.where(self.variance > 0, ratio(self.actual - self.expected, np.sqrt(self.variance)), np.nan)

    @property
    def actual_to_expected(self) -> float | None:
        return float(self.actual.sum() / self.expected.sum()) if self.expected.any() else None

    def tests(self) -> list[FitTest]:
        """None of them can judge rates that pass through every point."""
        from scipy.special import bdtr, bdtrc, chdtrc, ndtr

        z = self.residuals[self.variance > 0]
        count, freedom = len(z), len(z) - self.parameters
        if freedom < 0.5 or np.abs(z).max() < 1e-6:
            return []
        large, positive = int((np.abs(z) > 2).sum()), int((z > 0).sum())
        groups = int((np.diff(z > 0, prepend=False) & (z > 0)).sum())
        total = float((self.actual - self.expected).sum() / math.sqrt(self.variance.sum()))
        centred = z - z.mean()
        correlation = float(ratio(centred[1:] @ centred[:-1], centred @ centred))
        return [
            FitTest("chi_square", float(z @ z), float(chdtrc(freedom, z @ z)), freedom),
            FitTest("large_residuals", large, float(bdtrc(large - 1, count, 2 * ndtr(-2)))),
            FitTest("signs", positive, min(1.0, 2 * float(bdtr(min(positive, count - positive), count, 0.5)))),
            FitTest("runs", groups, _chance_of_so_few_groups(groups, positive, count - positive)),
            FitTest("cumulative_deviation", total, 2 * float(ndtr(-abs(total)))),
            FitTest("serial_correlation", correlation, float(ndtr(-correlation * math.sqrt(count)))),
        ]

    def cautions(self, tests: list[FitTest]) -> list[Caution]:
        cautions = []
        if thin := int((self.expected < 5).sum()):
            detail = f"Under 5 events are expected at {thin} of {len(self.expected)} ages, so the tests are rough."
            cautions.append(Caution("few_events", detail))
        if self.parameters and (failed := [test.name for test in tests if not test.passed]):
            cautions.append(Caution("poor_fit", f"The rates fail these tests at the 5% level: {', '.join(failed)}."))
            if "cumulative_deviation" in failed:
                detail = (
                    f"These rates expect {self.expected.sum():,.0f} events in the data that they were fitted to, "
                    f"which has {self.actual.sum():,.0f}. Do not price with them: fit a law, or graduate another way."
                )
                cautions.append(Caution("biased_rates", detail))
        return cautions


def poisson_interval(count: float) -> tuple[float, float]:
    """Garwood's exact 95% interval for the mean of a count."""
    from scipy.special import gammaincinv

    low = float(gammaincinv(count, SIGNIFICANCE / 2)) if count else 0.0
    return low, float(gammaincinv(count + 1, 1 - SIGNIFICANCE / 2))


def _chance_of_so_few_groups(groups: int, positive: int, negative: int) -> float:
    """Stevens' exact test, on the number of unbroken groups of positive residuals."""
    if not positive:
        return 1.0
    ways = sum(math.comb(positive - 1, count - 1) * math.comb(negative + 1, count) for count in range(1, groups + 1))
    return ways / math.comb(positive + negative, positive)
