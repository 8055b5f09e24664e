"""States split by duration, and the grid that such a model needs."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.errors import InputError
from lifequote.engine.grid import Grid, require_steps, snapped
from lifequote.engine.markov.flows import Flow, Stream
from lifequote.engine.markov.intensities import Intensities, refined
from lifequote.engine.markov.model import Needs
from lifequote.engine.markov.transitions import Moves
from lifequote.engine.mortality.lifetime import MOMENT

MAX_BANDS = 64
# Steps times bands times (states + 3), and times any histories: about what the equations hold.
MAX_WORK = 360_000
# Echoes of echoes are milder. Once all steps are short, they join the grid only while it stays small.
_SHORT_STEP = 0.1
_SPARE_STEPS = 1500


class Bands:
    """Band b belongs to state `states[b]`, from the duration `starts[b]`. A state's bands stand together, in order.

    `moves` lead from each band to the first band of another state.
    """

    def __init__(self, model: Intensities, flows: Iterable[Flow]) -> None:
        edges = [{0.0} for _ in model.states]
        for move in model.transitions:
            edges[move.source].update(move.band)
        for flow in flows:
            if isinstance(flow, Stream) and flow.band:
                for state in np.flatnonzero(flow.states):
                    edges[state].update(flow.band)
        starts = [sorted(own - {math.inf}) for own in edges]
        self.starts = np.concatenate(starts)
        self.states = np.repeat(np.arange(len(starts)), [len(own) for own in starts])
        self.firsts = np.flatnonzero(self.starts == 0)
        if len(self) > MAX_BANDS:
            raise InputError(
                "too_much_work",
                f"The durations cut the states into {len(self)} bands, and the limit is {MAX_BANDS}. "
                "Use fewer states, bands or different benefit periods.",
            )
        band = np.arange(len(self))
        self.previous = band - (self.starts > 0)  # a first band stands for itself
        self.later = (self.states[:, None] == self.states) & (band[:, None] > band)  # [b, c]: b follows c in one state
        transitions = [
            replace(move, source=band, target=int(self.firsts[move.target]))
            for move in model.transitions
            for band in np.flatnonzero((self.states == move.source) & self.within(move.band)).tolist()
        ]
        self.moves = Moves(len(self.starts), transitions)

    def __len__(self) -> int:
        return len(self.starts)

    def within(self, durations: tuple[float, float] | None) -> Bools:
        low, high = durations or (0.0, math.inf)
        return (low <= self.starts) & (self.starts < high)

    def grid(self, needs: Needs) -> Grid:
        """Whatever happens at time t has an echo at t - e, in the value of a stay that will reach a band then."""
        years, max_steps = needs.years, MAX_WORK // (len(self) * (len(self.firsts) + 3) * needs.histories)
        self.moves.longest_run(years)  # refuses certain moves that never end
        lives = [move.life for move in self.moves.transitions]
        emptied = self.moves.emptied_from
        moments = np.union1d(needs.grid(lives).times, emptied[emptied < years])
        require_steps(len(moments) - 1, max_steps)
        moments = self._with_echoes(moments)
        for _ in range(3):
            spare = max_steps // 2 if np.diff(moments).max() > _SHORT_STEP else min(_SPARE_STEPS, max_steps // 4)
            if len(moments) < spare and len(more := self._with_echoes(moments)) < spare:
                moments = more
        return refined(Grid(moments), self.moves, max_steps)

    def _with_echoes(self, moments: Floats) -> Floats:
        echoes = np.unique(snapped(moments[:, None] - np.unique(self.starts)[1:]))
        echoes = echoes[(echoes > 0) & (np.diff(echoes, prepend=0.0) > MOMENT / 10)]
        is_new = moments.searchsorted(echoes - MOMENT / 10) == moments.searchsorted(echoes + MOMENT / 10)
        return np.union1d(moments, echoes[is_new])
