"""Several lives as a chain whose states say who is alive."""

import numpy as np

from lifequote.engine.arrays import Bools, Floats, ratio
from lifequote.engine.grid import Grid, require_steps, snapped
from lifequote.engine.life.lives import IMPOSSIBLE_HAZARD, Dependence, Lives
from lifequote.engine.life.status import alive_in_states
from lifequote.engine.markov.chain import MAX_CELLS, Chain
from lifequote.engine.markov.jumps import Jumps, rough_steps


def max_steps(lives: Lives, smooth: bool) -> int:
    """The work grows with the states squared, and more where each step's equations have to be solved."""
    states = 2 ** len(lives.each)
    effort = 8 if lives.dependence else 3 if smooth else 1
    return min(MAX_CELLS // (states**2 * effort), 30_000)


def refined_for_jumps(lives: Lives, grid: Grid) -> Grid:
    dependence = lives.dependence or Dependence()
    limits = snapped(np.array([min(life.limit, grid.years + 1.0) for life in lives.each]))

    def rough(grid: Grid) -> Bools:
        forces = _forces(lives, grid) * dependence.bereavement_multiplier
        closes_a_life = np.isin(grid.times[1:], limits)
        return rough_steps(grid, forces, forces.sum(axis=0) + dependence.common_shock) | closes_a_life

    return grid.refined(rough, max_steps(lives, smooth=True))


def lives_chain(lives: Lives, grid: Grid, smooth: bool) -> Chain:
    """With dependence or `smooth`, the grid must come from `refined_for_jumps`."""
    require_steps(len(grid.widths), max_steps(lives, smooth))
    if lives.dependence is None:
        survivals = [life.survival(grid.times) for life in lives.each]
        steps = _independent_steps([ratio(alive[1:], alive[:-1]) for alive in survivals])
        return Chain(grid, steps, _jumps(lives, grid) if smooth else None)
    jumps = _jumps(lives, grid)
    outlived = [grid.times[1:] < snapped(np.array(min(life.limit, grid.years + 1.0))) for life in lives.each]
    return Chain(grid, jumps.step_matrices() @ _independent_steps([alive.astype(float) for alive in outlived]), jumps)


def _independent_steps(survives: list[Floats]) -> Floats:
    """The Kronecker product of each life's own step matrix."""
    steps = np.ones((len(survives[0]), 1, 1))
    for chance in survives:
        own = np.zeros((len(chance), 2, 2))
        own[:, 0, 0], own[:, 0, 1], own[:, 1, 1] = chance, np.maximum(1 - chance, 0), 1
        size = 2 * steps.shape[1]
        steps = (steps[:, :, None, :, None] * own[:, None, :, None, :]).reshape(-1, size, size)
    return steps


def _forces(lives: Lives, grid: Grid) -> Floats:
    """`[life, step, node]`. A force is dropped once it has left nobody, or it would call for endless tiny steps."""
    forces = np.array([life.force(grid.nodes) for life in lives.each])
    forces[np.array([life.hazard(grid.times[:-1]) > IMPOSSIBLE_HAZARD + 40 for life in lives.each])] = 0
    return forces


def _jumps(lives: Lives, grid: Grid) -> Jumps:
    count = len(lives.each)
    sources, dying = np.nonzero(alive_in_states(count))
    targets = sources + 2 ** (count - 1 - dying)
    intensities = np.moveaxis(_forces(lives, grid), 0, -1)[..., dying]
    if lives.dependence:
        intensities *= np.where(sources == 0, 1.0, lives.dependence.bereavement_multiplier)
        nobody = 2**count - 1
        sources, targets = np.append(sources, np.arange(nobody)), np.append(targets, np.full(nobody, nobody))
        intensities = np.pad(intensities, ((0, 0), (0, 0), (0, nobody)), constant_values=lives.dependence.common_shock)
    return Jumps.on(grid, 2**count, sources, targets, intensities)
