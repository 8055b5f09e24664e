"""With whole ages and durations, a large book has few cells of plan, age and time. Each need be valued only once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, Ints, grouped
from lifequote.engine.portfolio.plans import AnyPlan, Fault, Policies


@dataclass(frozen=True)
class Cells:
    """A policy with a sum of 1 for each cell in use."""

    plan_of: Ints
    policies: Policies
    cell_of: Ints  # each of the book's own policies

    def scaled(self, by_cell: Floats, sums: Floats) -> Floats:
        values = by_cell.take(self.cell_of)
        values *= sums
        return values

    def faults_of_policies(self, faults: list[Fault]) -> list[Fault]:
        if not faults:
            return []
        fault_of = np.full(len(self.plan_of), len(faults))
        for index, fault in enumerate(faults):
            fault_of[fault.which] = index
        order, stretches = grouped(fault_of.take(self.cell_of))
        return [Fault(order[stretch], faults[index].error) for index, stretch in stretches if index < len(faults)]


def whole_cells(plans: Sequence[AnyPlan], plan_of: Ints, policies: Policies) -> Cells | None:
    """None unless every figure is in proportion to the sum, and the book is large beside the number of cells."""
    proportional = policies.charged is None and all(plan.scales_with_sum and not plan.fixed_expenses for plan in plans)
    if not (proportional and len(plan_of) and policies.ages.shape[1] == 1):
        return None
    keys, shape = plan_of.astype(np.intp), [len(plans)]
    for column in (policies.times, policies.ages[:, 0]):
        whole = column.astype(np.int16)
        if not np.array_equal(whole, column):
            return None
        shape.append(int(whole.max()) + 1)
        keys *= shape[-1]
        keys += whole
    if math.prod(shape) > 10 * len(keys):
        return None
    in_use = np.zeros(math.prod(shape), bool)
    in_use[keys] = True
    plan_of_cell, times, ages = np.unravel_index(np.flatnonzero(in_use), shape)
    cells = Policies(ages[:, None].astype(float), np.ones(len(ages)), times.astype(float))
    return Cells(plan_of_cell, cells, (in_use.cumsum() - 1).take(keys))
