"""A group of lives as a model whose states say who is alive."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.grid import INSTANT, Grid, require_steps, snapped
from lifequote.engine.life.lives import Dependence, Lives
from lifequote.engine.life.lives_chain import lives_chain, max_steps, refined_for_jumps
from lifequote.engine.life.status import Status, alive_in_states, state_names
from lifequote.engine.markov.intensities import Intensities
from lifequote.engine.markov.model import Needs, RoutedChain
from lifequote.engine.markov.transitions import Transition
from lifequote.engine.mortality.law_lifetime import LawLifetime
from lifequote.engine.mortality.laws import Makeham
from lifequote.engine.mortality.lifetime import MOMENT

_ANY_ALIVE = Status(1)


@dataclass(frozen=True)
class LivesModel:
    lives: Lives

    @property
    def states(self) -> Sequence[str]:
        return state_names(len(self.lives.each))

    @property
    def links(self) -> Bools:
        return self.in_continuous_time().links

    @property
    def limit(self) -> float:
        limit = self.lives.limit(_ANY_ALIVE)
        return limit if limit == math.inf else max(math.ceil(limit - MOMENT), 1)

    def remaining(self, start: int, years: int) -> Floats:
        """Dependence only shortens lives, so it is left out."""
        hazards = np.array([life.hazard(start + np.arange(years + 1.0)) for life in self.lives.each])
        with np.errstate(invalid="ignore"):
            return np.exp(np.nan_to_num(hazards[:, :1] - hazards, nan=-np.inf)).max(axis=0)

    def require(self, years: float) -> None:
        self.lives.require(_ANY_ALIVE, years)

    def chain(self, needs: Needs) -> RoutedChain:
        lives, times, smooth = self.lives, needs.times, "continuous" in needs.frequencies
        grid = needs.grid(lives.each)
        allowed = needs.allowed(max_steps(lives, smooth))
        require_steps(len(grid.widths), allowed)
        if smooth or lives.dependence:
            grid = refined_for_jumps(lives, grid)
            # A state with a life past its limit still has a reserve, in which that life dies at once.
            late = snapped(
                times[(times > min(life.limit for life in lives.each) - MOMENT) & (times < grid.years - MOMENT)]
            )
            grid = Grid(np.union1d(grid.times, late + INSTANT / 10))
            require_steps(len(grid.widths), allowed)
        chain = lives_chain(lives, grid, smooth)
        if chain.jumps is None:
            return RoutedChain(chain)
        return RoutedChain(chain, list(zip(chain.jumps.sources.tolist(), chain.jumps.targets.tolist(), strict=True)))

    def in_continuous_time(self) -> Intensities:
        count, dependence = len(self.lives.each), self.lives.dependence or Dependence()
        nobody = 2**count - 1
        transitions = []
        for state, dying in np.argwhere(alive_in_states(count)).tolist():
            death = Transition.at_force(state, state + 2 ** (count - 1 - dying), self.lives.each[dying])
            transitions.append(replace(death, factor=dependence.bereavement_multiplier if state else 1.0))
        if dependence.common_shock:
            shock = LawLifetime(Makeham(a=dependence.common_shock), 0.0)
            transitions += [Transition(state, nobody, shock) for state in range(nobody)]
        return Intensities(self.states, transitions)
