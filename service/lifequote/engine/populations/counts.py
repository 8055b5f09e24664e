"""Who is alive, who dies and who reaches an age: the lines of a Lexis diagram."""

import math
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.lifetime import Lifetime
from lifequote.engine.populations.inflow import Inflow
from lifequote.engine.populations.profiles import Profile, living_and_dying, years_of_life

MAX_CELLS = 500_000


@dataclass(frozen=True)
class BandCounts:
    """Each is `[time, band]`."""

    alive: Floats
    deaths: Floats  # a year
    entering: Floats  # a year, at the band's first age


@dataclass(frozen=True)
class Population:
    """`life` is the lifetime from birth or entry. Ages here are the years since then."""

    life: Lifetime
    births: Inflow

    def count(self, times: Floats, starts: Floats, stops: Floats) -> BandCounts:
        """N(t; x0, x1) and D(t; x0, x1) for bands from `starts` to `stops`, which may be infinite."""
        if (cells := len(times) * len(starts) * len(self.births.edges)) > MAX_CELLS:
            raise InputError(
                "too_much_work",
                f"Times, bands and years of births multiply to {cells:,}, and the limit is {MAX_CELLS:,}. "
                "Ask for fewer times or bands.",
            )
        oldest = min(float(stops.max()), self.life.limit, max(float(times.max()) - self.births.edges[0], 0))
        with within("/mortality"):
            if oldest == math.inf:
                oldest = years_of_life(self.life, self.births.growth)
            living, dying = living_and_dying(self.life, max(math.ceil(oldest), 1))
        with within("/births"):
            self.births.require(times.min() - oldest, times.max() - starts.min())
        when = times[:, None]
        return BandCounts(
            alive=self.births.weigh(living, when, starts, stops),
            deaths=self.births.weigh(dying, when, starts, stops),
            entering=self.births.rate(when - starts) * self.life.survival(starts),
        )

    def reaching(self, ages: Floats, starts: Floats, stops: Floats) -> Floats:
        """How many reach each age between the matching times."""
        with within("/mortality"):
            self.life.require(float(ages.max()))
        with within("/births"):
            self.births.require((starts - ages).min(), (stops - ages).max())
        periods = stops - starts
        born = self.births.weigh(Profile.flat(math.ceil(periods.max()) + 1), stops - ages, stop=periods)
        return born * self.life.survival(ages)


def mean_lifetime_and_age(life: Lifetime, growth: float) -> tuple[float, float]:
    """The expectation of life at entry, and the mean years since entry in the stable population."""
    living, _ = living_and_dying(life, years_of_life(life, min(growth, 0)))
    stable = living.times(np.exp(-growth * living.grid.nodes))
    return living.total, stable.times(living.grid.nodes).total / stable.total
