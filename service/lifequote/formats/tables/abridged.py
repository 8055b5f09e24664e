"""Single ages from age groups."""

from collections.abc import Sequence

import numpy as np

from lifequote.engine.arrays import Floats


def single_ages(widths: Sequence[int], group_qx: Sequence[float]) -> Floats:
    """A monotone cubic through -ln l(x) at the groups' edges, so that each group keeps its chance of dying exactly.

    A group that no one survives becomes one age with a rate of 1, and ends the table.
    """
    from scipy.interpolate import PchipInterpolator

    count = group_qx.index(1.0) if 1.0 in group_qx else len(group_qx)
    closing = [1.0] if count < len(group_qx) else []
    if count == 0:
        return np.array(closing)
    edges = np.cumsum([0, *widths[:count]])
    hazard = np.cumsum([0, *-np.log1p(-np.array(group_qx[:count]))])
    with np.errstate(all="ignore"):  # a flat stretch divides by its slope of 0
        yearly = np.diff(PchipInterpolator(edges, hazard)(np.arange(edges[-1] + 1)))
    qx = -np.expm1(-np.maximum(yearly, 0))
    single = np.array(widths[:count]) == 1
    qx[edges[:-1][single]] = np.array(group_qx[:count])[single]
    return np.concatenate([qx, closing])
