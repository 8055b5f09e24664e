"""The total loss of many like, independent policies, by convolution. No normal approximation is made."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, tail_sums
from lifequote.engine.life.outcomes import Outcomes

POINTS = 2**16
# Each tail is cut where it holds less than this.
_TAIL = 1e-15


@dataclass(frozen=True)
class Lattice:
    """`chances[j]` of the value `origin` + j `step`."""

    origin: float
    step: float
    chances: Floats

    @classmethod
    def of(cls, values: Floats, chances: Floats, step: float) -> "Lattice":
        """Each value is shared between its two neighbouring points, which keeps the mean."""
        origin = float(values.min())
        position = (values - origin) / step
        below = position.astype(np.intp)
        upper = chances * (position - below)
        size = int(below.max()) + 2
        shared = np.bincount(below, chances - upper, size) + np.bincount(below + 1, upper, size)
        return cls(origin, step, shared.astype(float))

    @property
    def values(self) -> Floats:
        return self.origin + self.step * np.arange(len(self.chances))

    def __add__(self, other: "Lattice") -> "Lattice":
        """The sum of two independent losses, on a lattice just coarse enough to stay within `POINTS`."""
        from scipy.fft import irfft, next_fast_len, rfft

        step = max(self.step, other.step)
        first, second = self._coarsened(step).chances, other._coarsened(step).chances
        size = next_fast_len(len(first) + len(second), real=True)
        chances = np.asarray(irfft(rfft(first, size) * rfft(second, size), size), dtype=float)
        chances[chances < 1e-15 * chances.max()] = 0  # the transform's rounding
        kept = _without_tails(chances)
        total = Lattice(
            self.origin + other.origin + step * int(kept.argmax()), step, chances[kept] / chances[kept].sum()
        )
        return total._coarsened(2 * step) if len(total.chances) > POINTS else total

    def outcomes(self) -> Outcomes:
        return Outcomes.of_atoms(self.values, self.chances)

    def _coarsened(self, step: float) -> "Lattice":
        return self if step == self.step else Lattice.of(self.values, self.chances, step)


def portfolio_loss(one: Outcomes, size: int) -> Lattice:
    """By repeated doubling, so the work grows with the logarithm of the size."""
    values, chances = one.atoms()
    order = values.argsort()
    values, chances = values[order], chances[order]
    kept = _without_tails(chances)
    values, chances = values[kept], chances[kept]
    if values[-1] - values[0] <= 1e-12 * np.abs(values).max():
        return Lattice(size * one.mean(), 0.0, np.ones(1))
    total = single = Lattice.of(values, chances, float(values[-1] - values[0]) / POINTS)
    for bit in f"{size:b}"[1:]:
        total += total
        if bit == "1":
            total += single
    return total


def _without_tails(chances: Floats) -> Bools:
    return (chances.cumsum() > _TAIL) & (tail_sums(chances) > _TAIL)
