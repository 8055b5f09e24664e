"""The growth that fertility and survival imply in the long run: Lotka's equation."""

import math
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.lifetime import Lifetime
from lifequote.engine.populations.profiles import living_and_dying
from lifequote.engine.quadrature import WEIGHTS
from lifequote.engine.roots import root

# Within a year of age, the quadrature follows no steeper exponential than this.
_MAX_FORCE = 5.0


@dataclass(frozen=True)
class Reproduction:
    net_rate: float  # H(0): daughters for each girl born
    growth: float  # the force R with H(R) = 1
    mean_age_of_mothers: float  # in the stable population
    gross_rate: float | None = None  # the same as the net rate, if no woman died


def gamma_level(shape: float, rate: float, factor: float) -> float:
    """The net reproduction rate of the net maternity function `factor` x^(shape - 1) e^(-rate x)."""
    return math.exp(math.log(factor) + math.lgamma(shape) - shape * math.log(rate))


def gamma_reproduction(shape: float, rate: float, net_rate: float) -> Reproduction:
    if net_rate == 0:
        raise _no_daughters()
    root = net_rate ** (1 / shape)
    if root == 0:
        raise OverflowError
    return Reproduction(net_rate, rate * math.expm1(math.log(net_rate) / shape), shape / (rate * root))


def reproduction(life: Lifetime, daughters: Floats) -> Reproduction:
    """`daughters[x]` are born a year to each woman aged x, and `life` is a girl's from birth."""
    from scipy.special import logsumexp

    living, _ = living_and_dying(life, len(daughters))
    grid = living.grid
    maternity = living.values * (daughters[grid.year[:-1]] * grid.widths)[:, None] * WEIGHTS
    ages, births = grid.nodes[maternity > 0], maternity[maternity > 0]

    def log_renewal(force: float) -> float:
        return float(logsumexp(np.log(births) - force * ages))

    if not len(births) or not log_renewal(_MAX_FORCE) < 0 < log_renewal(-_MAX_FORCE):
        raise _no_daughters()
    growth = root(log_renewal, -_MAX_FORCE, _MAX_FORCE)
    mothers_age = float(ages @ np.exp(np.log(births) - growth * ages))
    return Reproduction(float(births.sum()), growth, mothers_age, float(daughters.sum()))


def _no_daughters() -> InputError:
    return InputError(
        "no_growth_rate",
        f"No growth force between -{_MAX_FORCE:g} and {_MAX_FORCE:g} renews this population. "
        "Give fertility above 0 at ages that women live to.",
    )
