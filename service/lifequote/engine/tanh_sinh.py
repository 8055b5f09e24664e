"""A fixed rule for the integral over 0 to 1 of a function that may change fast near either end.

The tanh-sinh nodes crowd towards the ends, so one rule serves a slow exponential, a steep one, and a pole just
outside the range.
"""

import numpy as np

_STEP = 1 / 32
_GRID = _STEP * np.arange(-103, 104)  # further out, the weights are under 1e-17
_STRETCHED = np.pi / 2 * np.sinh(_GRID)

NODES = 1 / (1 + np.exp(-2 * _STRETCHED))
WEIGHTS = _STEP * np.pi / 4 * np.cosh(_GRID) / np.cosh(_STRETCHED) ** 2
