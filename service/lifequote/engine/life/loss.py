"""The distribution of one policy's future loss: benefits and expenses less premiums, as a present value."""

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.grid import require_steps
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.margins import outcomes_from
from lifequote.engine.life.outcomes import Outcomes
from lifequote.engine.life.valuation import Leg, Valuation, total
from lifequote.engine.markov.chain import Chain, occupancy

# With two statuses there is an outcome for each pair of steps.
MAX_PAIRED_STEPS = 2000
MAX_PAIRED_WORK = 2_000_000_000


def is_approximate(contract: Contract) -> bool:
    """With two statuses and continuous payments, each failure is valued at the mean of its month."""
    continuous = "continuous" in (contract.premium.frequency, contract.benefit.claim_frequency)
    return continuous and contract.premium_status != contract.status


def loss_times(contract: Contract, time: float) -> Floats | None:
    """What `valuation_for` needs for a loss seen from this time."""
    if not is_approximate(contract):
        return np.array([time]) if time else None
    last = contract.lives.anniversaries(contract.status, contract.benefit.end)[-1]
    return np.append(np.arange(12 * last + 12) / 12, time)


def loss_outcomes(valuation: Valuation, legs: list[Leg], time: float) -> Outcomes:
    """Given that all lives are alive at this time, in money of that time. The first leg is on the cover's status."""
    start = int(valuation.timeline.grid.index(np.array([time]))[0])
    statuses = list(dict.fromkeys(leg.status for leg in legs))
    parts = [
        outcomes_from(valuation, Leg(status, total([leg for leg in legs if leg.status == status])), start, 0)
        for status in statuses
    ]
    if len(parts) == 1:
        return parts[0]
    assert valuation.chain is not None
    covered, paying = (status.in_states(len(valuation.lives.each)).astype(float) for status in statuses)
    chances = _failure_pairs(valuation.chain, start, paying, covered)
    values = _step_means(parts[1])[:, None] + _step_means(parts[0])
    distinct, which = np.unique(values[chances > 0], return_inverse=True)
    return Outcomes.of_atoms(distinct, np.bincount(which, chances[chances > 0]).astype(float))


def _step_means(outcomes: Outcomes) -> Floats:
    """The mean value of failing in each step, then the value of never failing."""
    chances = outcomes.chances.sum(axis=1)
    means = ratio((outcomes.chances * outcomes.values).sum(axis=1), chances)
    return np.append(np.where(chances > 0, means, outcomes.values[:, 0]), outcomes.if_surviving)


def _failure_pairs(chain: Chain, start: int, first: Floats, second: Floats) -> Floats:
    """`[i, j]`: the chance that one status fails in step i and a longer one in step j. The last index is for never."""
    steps = chain.steps[start:]
    count, states = steps.shape[:2]
    require_steps(count, min(MAX_PAIRED_STEPS, int(MAX_PAIRED_WORK**0.5 / states)))
    holding = occupancy(steps, np.eye(states)[0]) * first
    cohorts = np.zeros((count + 1, states))  # by the step in which the first status failed
    pairs = np.zeros((count + 1, count + 1))
    for step, matrix in enumerate(steps):
        cohorts[step] = holding[step]
        moved = cohorts[: step + 1] @ matrix * (1 - first)
        pairs[: step + 1, step] = moved @ (1 - second)
        cohorts[: step + 1] = moved * second
    cohorts[-1] = holding[-1]
    pairs[:, -1] = cohorts.sum(axis=1)
    return pairs
