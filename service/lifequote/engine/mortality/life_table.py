"""The life table of a run of rates, and its commutation columns."""

import numpy as np

from lifequote.engine.arrays import Floats, tail_sums
from lifequote.engine.errors import InputError


def life_table(first_age: int, qx: Floats, radix: float, interest: float | None = None) -> dict[str, Floats]:
    """Columns under their usual symbols, up to the first rate of 1. Sums stop where the rates do."""
    certain = np.flatnonzero(qx == 1)
    qx = qx[: certain[0] + 1] if len(certain) else qx
    ages = first_age + np.arange(len(qx), dtype=float)
    px = 1 - qx
    lx = radix * np.concatenate([[1.0], px[:-1].cumprod()])
    # Row x holds survival from age x itself, so that a vanishing lx cannot spoil the expectation.
    later = ages >= ages[:, None]
    survival = np.where(later, px, 1.0).cumprod(axis=1)
    ex = (survival * later).sum(axis=1)
    dx = lx * qx
    ex_complete = ex + (1 - survival[:, -1]) / 2  # those who die live half of their last year
    columns = {"age": ages, "qx": qx, "px": px, "lx": lx, "dx": dx, "ex": ex, "ex_complete": ex_complete}
    return columns if interest is None else columns | _commutation(ages, lx, dx, interest)


def _commutation(ages: Floats, lx: Floats, dx: Floats, interest: float) -> dict[str, Floats]:
    with np.errstate(all="ignore"):
        living, dying = lx * (1 + interest) ** -ages, dx * (1 + interest) ** -(ages + 1)
        columns = {"Dx": living, "Nx": tail_sums(living), "Sx": tail_sums(tail_sums(living))}
        columns |= {"Cx": dying, "Mx": tail_sums(dying), "Rx": tail_sums(tail_sums(dying))}
    if not np.isfinite(list(columns.values())).all():
        raise InputError("result_not_finite", "The columns overflow at this rate. Use one nearer to 0.", "/interest")
    return columns
