"""A chain in continuous time, given by the intensity of each move."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.grid import Grid, require_steps, snapped
from lifequote.engine.markov.chain import Chain
from lifequote.engine.markov.jumps import MAX_EXITS, Jumps
from lifequote.engine.markov.model import Needs, Route, RoutedChain, absorbing, left_moving
from lifequote.engine.markov.transitions import Moves, Transition
from lifequote.engine.mortality.lifetime import MOMENT

# Steps times states times jumps: what the step matrices cost.
MAX_WORK = 2_000_000
MAX_SOLVED_STEPS = 60_000
MAX_ROUTES = 1000
_FEW_STATES = 4  # with more, long steps cost more than short ones
_CERTAIN_STEP = 1e-12
_FASTEST = 1e6  # stands for a certain move, where a rough answer will do


@dataclass(frozen=True)
class Intensities:
    states: Sequence[str]
    transitions: Sequence[Transition]

    @cached_property
    def links(self) -> Bools:
        links = np.zeros((len(self.states),) * 2, dtype=bool)
        links[[move.source for move in self.transitions], [move.target for move in self.transitions]] = True
        return links

    @property
    def limit(self) -> float:
        last = float(self._emptied_from[~absorbing(self)].max())
        return last if last == math.inf else math.floor(last) + 1

    @property
    def has_bands(self) -> bool:
        """Whether any intensity is given by the time spent in a state."""
        return any(move.band != (0, math.inf) for move in self.transitions)

    def remaining(self, start: int, years: int) -> Floats:
        """From the forces at mid-year.

        With bands, moves to an absorbing state take their slowest, and the others all their slowest or all their
        fastest, whichever leaves more.
        """
        from scipy.linalg import expm

        middles, ends = start + np.arange(years, dtype=float) + 0.5, absorbing(self)
        bands = defaultdict(list)
        for move in self.transitions:
            force = np.where(middles >= move.certain_from, _FASTEST, np.minimum(move.force(middles), _FASTEST))
            bands[move.source, move.target].append(force)
        left = []
        for pick in (np.min, np.max) if self.has_bands else (np.min,):
            rates = np.zeros((years, len(ends), len(ends)))
            for (source, target), forces in bands.items():
                rates[:, source, target] = np.min(forces, axis=0) if ends[target] else pick(forces, axis=0)
            rates -= rates.sum(axis=2)[..., None] * np.eye(len(ends))
            rates[:, :, ends] = 0
            left.append(left_moving(np.maximum(expm(rates), 0), ~ends))
        return np.max(left, axis=0)

    def require(self, years: float) -> None:
        for move in self.transitions:
            with within(move.pointer):
                move.life.require(min(years, self._emptied_from[move.source]))

    def in_continuous_time(self) -> "Intensities":
        return self

    def aligned_with(self, times: Floats) -> "Intensities":
        """A move that becomes certain within rounding of one of the times does so at that time."""

        def aligned(move: Transition) -> Transition:
            near = times[np.abs(times - move.certain_from) < MOMENT]
            return replace(move, certain_from=float(near[0])) if len(near) else move

        return Intensities(self.states, [aligned(move) for move in self.transitions])

    def chain(self, needs: Needs) -> RoutedChain:
        years, times = needs.years, snapped(needs.times)
        moves = Moves(len(self.states), self.aligned_with(times).transitions)
        grid = needs.grid([move.life for move in self.transitions])
        # Reserves are reported for an emptied state too, so each reporting time has its certain moves after it.
        starts = np.append(moves.emptied_from, times[times >= moves.emptied_from.min()])
        certain = starts[starts < years, None] + _CERTAIN_STEP * np.arange(moves.longest_run(years) + 1)
        grid = Grid(np.union1d(grid.times, certain[certain < years]))
        phases = np.unique(np.append(0.0, moves.emptied_from[moves.emptied_from < years]))
        shares = _route_shares(moves, phases)
        max_steps = min(MAX_WORK // (moves.state_count * max(len(shares), moves.state_count)), MAX_SOLVED_STEPS)
        grid = _refined_or_graded(grid, moves, needs.allowed(max_steps))
        phase = phases.searchsorted(grid.times[:-1], side="right") - 1
        firsts, routes = zip(*shares, strict=True)
        intensities = moves.intensities(grid)[..., firsts] * np.array(list(shares.values())).T[phase, None, :]
        targets = np.array([route[-1] for route in routes])
        jumps = Jumps.on(grid, moves.state_count, moves.sources[list(firsts)], targets, intensities)
        chain = Chain(grid, jumps.step_matrices(), jumps)
        forced = np.array([moves.forced_step(time) for time in phases])
        chain.steps[chain.instants] = forced[phase[chain.instants]] @ chain.steps[chain.instants]
        return RoutedChain(chain, routes)

    @cached_property
    def _emptied_from(self) -> Floats:
        """For each state, the time from which it is left at once, however long the stay has been."""
        times = np.full(len(self.states), np.inf)
        by_pair: dict[Route, float] = defaultdict(float)
        for move in self.transitions:
            by_pair[move.source, move.target] = max(by_pair[move.source, move.target], move.certain_from)
        np.minimum.at(times, [source for source, _ in by_pair], list(by_pair.values()))
        return times


def _refined_or_graded(grid: Grid, moves: Moves, max_steps: int) -> Grid:
    """Short steps throughout if there is room. Otherwise they grow between the dates, and each costs more to solve."""
    require_steps(len(grid.widths), max_steps)
    exits = moves.exit_forces(moves.intensities(grid)).max(axis=1) @ grid.widths
    if exits < MAX_EXITS * max_steps / 2:  # halving can leave steps half as long as they need be
        return refined(grid, moves, max_steps)
    return refined(grid, moves, max_steps * _FEW_STATES // max(moves.state_count, _FEW_STATES), grid.times)


def refined(grid: Grid, moves: Moves, max_steps: int, dates: Floats | None = None) -> Grid:
    """Steps short enough for the intensities, everywhere or beside the `dates`."""
    require_steps(len(grid.widths), max_steps)
    try:
        return grid.refined(lambda grid: moves.rough_steps(grid, dates), max_steps)
    except InputError as error:
        fastest = moves.intensities(grid).min(axis=1).max(axis=1)
        time = grid.times[fastest.argmax()]
        raise InputError(
            error.code,
            f"{error.detail} Fast moves need short steps: one reaches {fastest.max():.3g} a year at time {time:.4g}.",
        ) from None


def _route_shares(moves: Moves, phases: Floats) -> dict[tuple[int, Route], Floats]:
    """For each transition and each route that it can start, the share of it that takes the route in each phase."""
    shares: dict[tuple[int, Route], Floats] = defaultdict(lambda: np.zeros(len(phases)))
    for phase, time in enumerate(phases):
        forced = moves.forced_step(time)
        for index, move in enumerate(moves.transitions):
            if phase and time >= moves.emptied_from[move.source]:
                continue
            for route, share in _onward((move.source, move.target), forced):
                shares[index, route][phase] = share
                if len(shares) > MAX_ROUTES:
                    raise InputError(
                        "too_much_work",
                        f"Rates of 1 open over {MAX_ROUTES:,} routes among the states. Use a shorter term.",
                    )
    return shares


def _onward(route: Route, forced: Floats) -> Iterator[tuple[Route, float]]:
    """Each way in which certain moves carry on from a route's end, with its chance."""
    for state in np.flatnonzero(forced[route[-1]]).tolist():
        if state == route[-1]:
            yield route, 1.0
        else:
            for longer, share in _onward((*route, state), forced):
                yield longer, share * forced[route[-1], state]
