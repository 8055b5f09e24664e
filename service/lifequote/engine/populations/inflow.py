"""Births, or entrants to a scheme, by calendar time."""

import math
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.lifetime import MOMENT
from lifequote.engine.populations.profiles import Profile


@dataclass(frozen=True)
class Inflow:
    """From `edges[j]` up to `edges[j + 1]`, (levels[j] + slope u) e^(growth u) people come in a year at time u.

    Outside the edges nobody comes, and outside `known` it has not been said how many do.
    """

    levels: tuple[float, ...]
    edges: tuple[float, ...] = (-math.inf, math.inf)
    growth: float = 0.0
    slope: float = 0.0
    known: tuple[float, float] = (-math.inf, math.inf)

    @property
    def is_exponential(self) -> bool:
        return self.edges == (-math.inf, math.inf) and not self.slope

    def rate(self, times: Floats) -> Floats:
        """b(u)."""
        piece = np.searchsorted(self.edges, times, side="right") - 1
        level = np.take(self.levels, piece, mode="clip") + self.slope * times
        return np.where((piece >= 0) & (piece < len(self.levels)), level * np.exp(self.growth * times), 0.0)

    def weigh(
        self, profile: Profile, times: Floats, start: Floats | float = 0.0, stop: Floats | float = math.inf
    ) -> Floats:
        """The integral of b(t - s) profile(s) over s from `start` to `stop`, at each time t."""
        since = np.clip(times[..., None] - self.edges, np.expand_dims(start, -1), np.expand_dims(stop, -1))
        shrunk = profile.discounted(self.growth)
        by_piece = np.diff(shrunk.beyond(since))
        total = by_piece @ self.levels
        if self.slope:
            moments = np.diff(shrunk.times(profile.grid.nodes).beyond(since))
            total += self.slope * (times * by_piece.sum(axis=-1) - moments.sum(axis=-1))
        return np.maximum(total, 0) * np.exp(self.growth * times)

    def require(self, earliest: float, latest: float) -> None:
        """Raise unless the flow is known, and not negative, between these times."""
        first, last = self.known
        if earliest < first - MOMENT or latest > last + MOMENT:
            side = "earlier" if earliest < first - MOMENT else "later"
            raise InputError(
                "series_too_short",
                f"This needs the series from time {earliest:g} to {latest:g}, and it is known from {first:g} to "
                f'{last:g}. Give more years, or set "{side}" to "none" (nobody came) or "same" (as in the end year).',
            )
        ends = np.clip([earliest, latest], self.edges[0], self.edges[-1])
        if self.slope and latest > self.edges[0] and (self.levels[0] + self.slope * ends).min() < -MOMENT:
            raise InputError(
                "negative_amount",
                f"This needs the flow from time {earliest:g} to {latest:g}, and it passes 0 at time "
                f"{-self.levels[0] / self.slope:g}. Give it a start_time or an end_time, or ask about fewer ages.",
            )
