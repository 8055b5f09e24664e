"""The premiums of one plan at many ages."""

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.portfolio.plans import Fault, Plan, Priced, Selection
from lifequote.engine.portfolio.pricing import in_sets

FIGURES = ("net_single_premium", "premium_annuity", "net_premium", "premium_with_margin", "gross_premium")


def premiums_by_age(plan: Plan, ages: Floats) -> tuple[dict[str, Floats], list[Fault]]:
    """Each of `FIGURES`, as `Price` has it, for each row of `ages`. NaN where there is a fault."""

    def figures_of(_: Selection, priced: Priced) -> list[Floats]:
        found = [priced.by_policy(getattr(priced.price, name)) for name in FIGURES]
        if not np.isfinite(found).all():
            raise OverflowError
        return found

    figures, faults = np.full((len(FIGURES), len(ages)), np.nan), []
    for outcome in in_sets(plan, ages, np.zeros(len(ages)), figures_of):
        if isinstance(outcome, Fault):
            faults.append(outcome)
        else:
            figures[:, outcome[0]] = outcome[1]
    return dict(zip(FIGURES, figures, strict=True)), faults
