"""Net premiums of riders on one life: yearly, and paid as the policy's own are, for as long as the rider lasts."""

from dataclasses import dataclass, replace

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.grid import Grid, make_grid
from lifequote.engine.life.contract import Benefit, Contract
from lifequote.engine.life.premiums import price
from lifequote.engine.markov.chain import occupancy
from lifequote.engine.markov.jumps import Jumps, rough_steps
from lifequote.engine.mortality.lifetime import Lifetime
from lifequote.engine.schedule import Schedule

_ACTIVE, _DISABLED, _DEAD = range(3)
# Disablement, recovery, and death from each state.
_SOURCES = np.array([_ACTIVE, _DISABLED, _ACTIVE, _DISABLED])
_TARGETS = np.array([_DISABLED, _ACTIVE, _DEAD, _DEAD])


@dataclass(frozen=True)
class Disability:
    onset: Lifetime  # the time until disablement, were there no deaths
    recovery: float = 0.0  # a force
    mortality_multiplier: float = 1.0  # on the force of mortality, while disabled


def accidental_death_rate(contract: Contract, accidents: Lifetime, term: int, premium_term: int) -> float:
    """For 1 of extra sum. Accidents are a share of each year's deaths, so this is a term insurance of that share."""
    accidents.require(term)
    shares = np.minimum(ratio(_yearly_rates(accidents, term), _yearly_rates(contract.lives.each[0], term)), 1)
    benefit = Benefit("term", Schedule(tuple(shares.tolist())), term, claim_frequency=contract.benefit.claim_frequency)
    premium = replace(contract.premium, term=premium_term)
    return price(Contract(contract.lives, contract.interest, benefit, premium=premium)).net_premium


def waiver_rate(contract: Contract, disability: Disability, term: int, premium_years: int) -> float:
    """For 1 a year of premium. A disability that starts within `term` waives each instalment due while it lasts.

    The rider's own premium is paid while the insured is active.
    """
    life, frequency = contract.lives.each[0], contract.premium.frequency
    disability.onset.require(term)

    def forces(grid: Grid) -> Floats:
        death = life.force(grid.nodes)
        onset = np.where(grid.nodes < term, disability.onset.force(np.minimum(grid.nodes, term)), 0.0)
        recovery = np.full_like(death, disability.recovery)
        return np.array([onset, recovery, death, disability.mortality_multiplier * death])

    grid = make_grid(premium_years, [frequency], [life, disability.onset])
    grid = grid.refined(lambda grid: rough_steps(grid, each := forces(grid), each.sum(axis=0)))
    jumps = Jumps.on(grid, 3, _SOURCES, _TARGETS, np.moveaxis(forces(grid), 0, -1))
    chances = occupancy(jumps.step_matrices(), np.eye(3)[_ACTIVE])
    timeline = Timeline(grid, contract.interest)

    def annuity(state: int, years: int) -> float:
        return float(
            timeline.stream(Schedule().by_policy_year(grid.years, 0, years), frequency).due @ chances[:, state]
        )

    return annuity(_DISABLED, premium_years) / annuity(_ACTIVE, term)


def _yearly_rates(life: Lifetime, years: int) -> Floats:
    alive = life.survival(np.arange(years + 1.0))
    return ratio(alive[:-1] - alive[1:], alive[:-1])
