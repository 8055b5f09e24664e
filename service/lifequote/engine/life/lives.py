"""The people on a contract, and how long a calculation must follow them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.interest import Interest
from lifequote.engine.life.status import Status, alive_in_states
from lifequote.engine.mortality.lifetime import MOMENT, Lifetime

MAX_HORIZON = 5000
# Lifetime cover stops where what is left is e^-32, about 1e-14, of what there was.
_NEGLIGIBLE = -32.0
# Survival under e^-460, about 1e-200, counts as impossible: floats cannot condition on much less.
IMPOSSIBLE_HAZARD = 460.0


@dataclass(frozen=True)
class Dependence:
    common_shock: float = 0.0  # a further force, which kills all who are alive at once
    bereavement_multiplier: float = 1.0  # on each survivor's own force, after any death


@dataclass(frozen=True)
class Lives:
    each: tuple[Lifetime, ...]
    dependence: Dependence | None = None

    def limit(self, status: Status) -> float:
        """The time by which the status has certainly failed."""
        return sorted([life.limit for life in self.each])[-status.at_least]

    def scaled(self, factor: float) -> "Lives":
        """With all mortality multiplied, a common shock too."""
        tie = self.dependence and replace(self.dependence, common_shock=factor * self.dependence.common_shock)
        return Lives(tuple(life.scaled(factor) for life in self.each), tie)

    def years_to_follow(
        self, status: Status, end: int | None, interest: Interest, *, after: float = 0.0, growth: float = 0.0
    ) -> int:
        """The whole years in which anything can be paid, for payments until `end` or for life.

        With no limiting age, that is until what is left is negligible, seen from time `after`, for payments that grow
        at the yearly rate `growth`.
        """
        limit = self.limit(status)
        if limit < math.inf:
            return min(max(math.ceil(limit - MOMENT), 1), end or MAX_HORIZON)
        return end or self._negligible_from(status, interest, math.ceil(after), growth)

    def require(self, status: Status, years: float) -> None:
        """Raise unless each life has rates for as long as the status can hold within so many years."""
        for index, life in enumerate(self.each):
            if life.limit == math.inf:
                with within(f"/lives/{index}/mortality"):
                    life.require(min(years, self.limit(status)))

    def possible(self, times: Floats) -> Bools:
        """`[time, state]`: whether the lives that the state has alive can all be alive then."""
        hazards = [np.where(times < life.limit - MOMENT, life.hazard(times), np.inf) for life in self.each]
        total = np.minimum(hazards, IMPOSSIBLE_HAZARD).T @ alive_in_states(len(self.each)).T
        return total < IMPOSSIBLE_HAZARD

    def anniversaries(self, status: Status, end: int | None) -> Floats:
        """Each one within the cover. For life, each at which the status can hold (under a law, above 1e-9)."""
        if end is not None:
            return np.arange(end + 1.0)
        if (limit := self.limit(status)) < math.inf:
            return np.arange(max(math.ceil(limit - MOMENT), 1.0), dtype=float)
        times = np.arange(151.0)
        return times[status.survival([life.survival(times) for life in self.each]) > 1e-9]

    def _negligible_from(self, status: Status, interest: Interest, start: int, growth: float) -> int:
        for span in (100, MAX_HORIZON):
            # Look no further than there are prices. A cover that needs more is refused below.
            elapsed = np.arange(max(min(span + 1.0, interest.longest_term - start - 2), 1.0))
            hazards = np.array([life.hazard(start + elapsed) for life in self.each])
            with np.errstate(invalid="ignore"):
                log_survival = np.nan_to_num(hazards[:, :1] - hazards, nan=-np.inf)
            force = interest.accumulated_force(start + elapsed)
            log_value = elapsed * math.log1p(max(growth, 0)) - (force - force[0])
            # The second moment must have run out too, and that of a sum which rises by a fixed amount.
            log_size = np.maximum(log_value, 2 * log_value) + 2 * np.log1p(elapsed)
            matters = np.sort(log_survival, axis=0)[-status.at_least] + log_size > _NEGLIGIBLE
            if not matters[-1]:
                return start + len(np.trim_zeros(matters, "b")) + 1
        self.require(status, math.inf)
        interest.accumulated_force(np.array([float(start + MAX_HORIZON)]))
        raise InputError(
            "cover_never_ends",
            f"Under this mortality, interest and growth, the value or its variance is still not settled after "
            f"{MAX_HORIZON:,} years, and may be infinite. Give a term.",
        )
