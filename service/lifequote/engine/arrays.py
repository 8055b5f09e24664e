"""Names for the array types that the engine passes around, and two idioms on them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def tail_sums(values: Floats) -> Floats:
    """Each element plus all that follow it, along the last axis."""
    return np.add.accumulate(values[..., ::-1], -1)[..., ::-1]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top / bottom, and 0 where bottom is 0: a value given an event that cannot happen."""
    if np.count_nonzero(bottom) == np.size(bottom):  # the usual case, in half the time
        return top / bottom
    return top / np.where(bottom == 0, np.inf, bottom)


def grouped(keys: Ints) -> tuple[Ints, list[tuple[int, slice]]]:
    """The order that sorts these small whole numbers, and each one with its stretch of that order."""
    counts = np.bincount(keys)
    ends = counts.cumsum().tolist()
    order = keys.astype(np.min_scalar_type(len(counts))).argsort(kind="stable")  # short keys get a radix sort
    return order, [(key, slice(ends[key] - counts[key], ends[key])) for key in np.flatnonzero(counts).tolist()]
