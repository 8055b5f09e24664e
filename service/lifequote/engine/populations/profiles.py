"""Functions of the time since birth or entry, and their integrals over any range of it."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, tail_sums
from lifequote.engine.errors import InputError
from lifequote.engine.grid import Grid, make_grid
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.lives import MAX_HORIZON, Lives
from lifequote.engine.life.status import Status
from lifequote.engine.life.status_curves import independent_curve, refined_for_curve
from lifequote.engine.mortality.lifetime import Lifetime
from lifequote.engine.quadrature import WEIGHTS, integral_to


@dataclass(frozen=True)
class Profile:
    """A function that is known by its `values[step, node]` on a grid, and is 0 after the grid's end."""

    grid: Grid
    values: Floats

    @classmethod
    def flat(cls, years: int) -> "Profile":
        grid = make_grid(years, [])
        return cls(grid, np.ones_like(grid.nodes))

    def times(self, factor: Floats | float) -> "Profile":
        return Profile(self.grid, self.values * factor)

    def discounted(self, force: float) -> "Profile":
        return self.times(np.exp(-force * self.grid.nodes))

    @property
    def total(self) -> float:
        return float(self.grid.widths @ self.values @ WEIGHTS)

    def beyond(self, spans: Floats) -> Floats:
        """The integral from each of these points to the end."""
        times, widths = self.grid.times, self.grid.widths
        tails = tail_sums(widths * (self.values @ WEIGHTS))
        integrals = np.where(spans > 0, 0.0, tails[0])
        inside = (spans > 0) & (spans < times[-1])
        step = times.searchsorted(spans[inside], side="right") - 1
        passed = integral_to((spans[inside] - times[step]) / widths[step]) * self.values[step]
        integrals[inside] = tails[step] - widths[step] * passed.sum(axis=-1)
        return integrals


def living_and_dying(life: Lifetime, years: int) -> tuple[Profile, Profile]:
    """tpx and the density of death, tpx mu(x + t), for so many years."""
    lives = Lives((life,))
    life.require(years)
    grid = refined_for_curve(lives, Status(), make_grid(years, [], [life]))
    curve = independent_curve(lives, Status(), grid, smooth=True)
    assert curve.at_nodes is not None
    return Profile(grid, curve.at_nodes), Profile(grid, curve.failures / (grid.widths[:, None] * WEIGHTS))


def years_of_life(life: Lifetime, force: float) -> int:
    """The whole years after which survival, discounted at this force, is nil or negligible."""
    # `years_to_follow` waits for the second moment too, which doubles a negative force. Only the mean matters here.
    interest = YearlyForces((max(force, force / 2),))
    try:
        return Lives((life,)).years_to_follow(Status(), None, interest)
    except InputError as error:
        if error.code != "cover_never_ends":
            raise InputError(error.code, error.detail) from None
        raise InputError(
            error.code,
            f"Under this mortality, and a net force of growth or interest of {force:g}, the total over all ages is "
            f"still not settled after {MAX_HORIZON:,} years, and may be infinite. Use mortality that rises with age.",
        ) from None
