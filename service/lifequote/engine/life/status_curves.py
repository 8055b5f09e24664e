"""The survival curve of a status, from the start or from any later time and state."""

from dataclasses import replace

import numpy as np

from lifequote.engine.arrays import Bools, Floats, ratio
from lifequote.engine.curve import Curve
from lifequote.engine.grid import Grid
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.status import Status, alive_in_states
from lifequote.engine.markov.chain import Chain, occupancy
from lifequote.engine.quadrature import TO_NODES, WEIGHTS


def independent_curve(lives: Lives, status: Status, grid: Grid, smooth: bool, start: int = 0, state: int = 0) -> Curve:
    """From grid time `start` on, given the state then."""
    survivals = [life.survival(grid.times[start:]) for life in lives.each]
    scales = [1.0] * len(survivals)
    if start or state:
        scales = ratio(1.0 * alive_in_states(len(survivals))[state], np.array(survivals)[:, 0]).tolist()
        survivals = [scale * survival for scale, survival in zip(scales, survivals, strict=True)]
    failed = status.failure(survivals) if status.at_least < len(survivals) else None
    if not smooth:
        return Curve.stepwise(status.survival(survivals), failed)
    return Curve.smooth(status.survival(survivals), *_at_nodes(lives, status, grid.nodes[start:], scales), failed)


def dependent_curve(chain: Chain, holds: Bools, start: int = 0, state: int = 0) -> Curve:
    """The same from a chain, for a status that holds in these states."""
    assert chain.jumps is not None
    jumps = replace(chain.jumps, rates=chain.jumps.rates[start:])
    chances = occupancy(chain.steps[start:], np.eye(len(holds))[state])
    at_nodes = jumps.solve_forward(chances[:-1])
    failing = holds[jumps.sources] & ~holds[jumps.targets]
    density = (at_nodes[..., jumps.sources] * jumps.rates) @ (1.0 * failing)
    return Curve.smooth(chances @ (1.0 * holds), at_nodes @ (1.0 * holds), density, chances @ (1.0 * ~holds))


def refined_for_curve(lives: Lives, status: Status, grid: Grid) -> Grid:
    """Halve each step that is too rough for the quadrature."""

    def rough(grid: Grid) -> Bools:
        survival = status.survival([life.survival(grid.times) for life in lives.each])
        return rough_steps(grid, survival, *_at_nodes(lives, status, grid.nodes, [1.0] * len(lives.each)))

    return grid.refined(rough)


def rough_steps(grid: Grid, survival: Floats, at_nodes: Floats, density: Floats) -> Bools:
    """Where the nodes' densities do not add up to the known fall in survival. Leading axes are policies."""
    fallen = survival[..., :-1, None] - np.concatenate([at_nodes, survival[..., 1:, None]], axis=-1)
    error = np.abs(grid.widths[:, None] * (density @ np.vstack([TO_NODES, WEIGHTS]).T) - fallen).max(axis=-1)
    return error > 1e-10 * survival[..., :-1] + 1e-12 * density.max(axis=-1) + 1e-230


def _at_nodes(lives: Lives, status: Status, nodes: Floats, scales: list[float]) -> tuple[Floats, Floats]:
    survivals = [scale * life.survival(nodes) for scale, life in zip(scales, lives.each, strict=True)]
    densities = [survival * life.force(nodes) for survival, life in zip(survivals, lives.each, strict=True)]
    return status.survival(survivals), status.density(survivals, densities)
