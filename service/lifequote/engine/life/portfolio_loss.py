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
    """`chances[j]` of the value `anchor` + (`first` + j) `step`.

    The anchor is the total if every policy has its likeliest outcome. Where claims are rare it holds nearly all the
    chance, and sharing it between two points could turn a small profit into a loss.
    """

    anchor: float
    step: float
    first: int
    chances: Floats

    @classmethod
    def of(cls, anchor: float, step: float, positions: Floats, chances: Floats) -> "Lattice":
        """Each position, in steps from the anchor, is shared between its neighbouring points, which keeps the mean."""
        below = np.floor(positions).astype(np.intp)
        upper = chances * (positions - below)
        first = int(below.min())
        size = int(below.max()) - first + 2
        shared = np.bincount(below - first, chances - upper, size) + np.bincount(below - first + 1, upper, size)
        return cls(anchor, step, first, shared.astype(float))

    @property
    def positions(self) -> Floats:
        return self.first + np.arange(len(self.chances), dtype=float)

    def __add__(self, other: "Lattice") -> "Lattice":
        """The sum of two independent losses, on a lattice just coarse enough to stay within `POINTS`."""
        from scipy.fft import irfft, next_fast_len, rfft

        step = max(self.step, other.step)
        left, right = self._coarsened(step), other._coarsened(step)
        size = next_fast_len(len(left.chances) + len(right.chances), real=True)
        chances = np.asarray(irfft(rfft(left.chances, size) * rfft(right.chances, size), size), dtype=float)
        chances[chances < 1e-15 * chances.max()] = 0  # the transform's rounding
        kept = _without_tails(chances)
        first = left.first + right.first + int(kept.argmax())
        total = Lattice(self.anchor + other.anchor, step, first, chances[kept] / chances[kept].sum())
        return total._coarsened(2 * step) if len(total.chances) > POINTS else total

    def outcomes(self) -> Outcomes:
        return Outcomes.of_atoms(self.anchor + self.step * self.positions, self.chances)

    def _coarsened(self, step: float) -> "Lattice":
        if step == self.step:
            return self
        return Lattice.of(self.anchor, step, self.positions * (self.step / step), self.chances)


def portfolio_loss(one: Outcomes, size: int) -> Lattice:
    """By repeated doubling, so the work grows with the logarithm of the size."""
    values, chances = one.atoms()
    values, which = np.unique(values, return_inverse=True)
    chances = np.bincount(which, chances).astype(float)
    kept = _without_tails(chances)
    values, chances = values[kept], chances[kept]
    if values[-1] - values[0] <= 1e-12 * np.abs(values).max():
        return Lattice(size * one.mean(), 0.0, 0, np.ones(1))
    likeliest, step = float(values[chances.argmax()]), float(values[-1] - values[0]) / POINTS
    total = single = Lattice.of(likeliest, step, (values - likeliest) / step, chances)
    for bit in f"{size:b}"[1:]:
        total += total
        if bit == "1":
            total += single
    return total


def _without_tails(chances: Floats) -> Bools:
    return (chances.cumsum() > _TAIL) & (tail_sums(chances) > _TAIL)
