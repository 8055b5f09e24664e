"""Gauss-Legendre on a step of length 1.

A smooth function is known by its values at the nodes. Each function here gives weights to apply to those values.
"""

import numpy as np
from numpy.polynomial import legendre

from lifequote.engine.arrays import Floats

NODE_COUNT = 8

_roots, _weights = legendre.leggauss(NODE_COUNT)
_POWERS = np.arange(NODE_COUNT)
_TO_COEFFICIENTS = np.linalg.inv(_roots[:, None] ** _POWERS)

NODES: Floats = (_roots + 1) / 2
WEIGHTS: Floats = _weights / 2
# The highest Legendre coefficient: small only if the nodes describe the function well.
ROUGHNESS: Floats = (2 * NODE_COUNT - 1) * WEIGHTS * legendre.legvander(_roots, NODE_COUNT - 1)[:, -1]


def value_at(fractions: Floats) -> Floats:
    return (2 * fractions[..., None] - 1) ** _POWERS @ _TO_COEFFICIENTS


def slope_at(fractions: Floats) -> Floats:
    return 2 * _POWERS * (2 * fractions[..., None] - 1) ** np.maximum(_POWERS - 1, 0) @ _TO_COEFFICIENTS


def integral_to(fractions: Floats) -> Floats:
    raised = _POWERS + 1
    return ((2 * fractions[..., None] - 1) ** raised - (-1.0) ** raised) / (2 * raised) @ _TO_COEFFICIENTS


TO_NODES = integral_to(NODES)
