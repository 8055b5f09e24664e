"""Payments laid on a grid, each discounted to time 0."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.grid import Frequency, Grid
from lifequote.engine.interest import Interest, discount
from lifequote.engine.quadrature import NODE_COUNT, WEIGHTS


@dataclass(frozen=True)
class CashFlows:
    """What is paid on one condition, such as a life being alive. Any leading axes are policies.

    `due[k]` is paid at time k if the condition holds, and counts in the reserve at that time. `ending[k]` is paid if it
    holds at the end of step k, and belongs to that step. `running[k, node]` is a continuous payment's rate times the
    step's length. `claim[k, node]` is paid if it fails there; one column serves where the node makes no difference.
    """

    due: Floats
    ending: Floats | None = None
    running: Floats | None = None
    claim: Floats | None = None

    __array_ufunc__ = None  # so that an array times cash flows comes to `__rmul__`

    def __add__(self, other: "CashFlows") -> "CashFlows":
        return CashFlows(
            self.due + other.due,
            _either(self.ending, other.ending),
            _either(self.running, other.running),
            _either(self.claim, other.claim),
        )

    def __rmul__(self, factor: float | Floats) -> "CashFlows":
        """An array has a factor for each policy."""
        ending, running, claim = self.ending, self.running, self.claim
        by_time, by_node = (factor[:, None], factor[:, None, None]) if type(factor) is np.ndarray else (factor, factor)
        return CashFlows(
            by_time * self.due,
            None if ending is None else by_time * ending,
            None if running is None else by_node * running,
            None if claim is None else by_node * claim,
        )

    def on_surviving(self) -> Floats:
        """What each step pays after its start, if the condition holds throughout."""
        paid = np.zeros_like(self.due[..., 1:]) if self.ending is None else self.ending
        return paid if self.running is None else paid + self.running @ WEIGHTS


def _either(first: Floats | None, second: Floats | None) -> Floats | None:
    if first is None or second is None:
        return second if first is None else first
    return first + second


class Timeline:
    """A grid with its discount factors. It turns amounts by policy year into `CashFlows`."""

    def __init__(self, grid: Grid, interest: Interest) -> None:
        self.grid = grid
        self.interest = interest
        self.discount = discount(interest, grid.times)

    def stream(self, amounts: Floats, frequency: Frequency = 1, arrears: bool = False) -> CashFlows:
        """So much a year, in instalments, while the condition holds."""
        grid = self.grid
        yearly = amounts.take(grid.year, axis=-1)
        if frequency == "continuous":
            running = (yearly[..., :-1] * grid.widths)[..., None] * self._at_nodes()
            return CashFlows(np.zeros(yearly.shape), running=running)
        instalments = grid.instalments(frequency) * self.discount
        if arrears:
            return CashFlows(np.zeros(yearly.shape), ending=yearly[..., :-1] * instalments[1:])
        return CashFlows(yearly * instalments)

    def claims(self, amounts: Floats, frequency: Frequency = 1) -> CashFlows:
        """Paid when the condition fails: at the end of that part of the year, or at once if continuous."""
        yearly = amounts.take(self.grid.year, axis=-1)
        paid_at = (
            self._at_nodes() if frequency == "continuous" else self.discount[self.grid.period_ends(frequency), None]
        )
        return CashFlows(np.zeros(yearly.shape), claim=yearly[..., :-1, None] * paid_at)

    def lump_sum(self, time: float, amount: float) -> CashFlows:
        return CashFlows(np.where(self.grid.times == time, amount * self.discount, 0.0))

    def _at_nodes(self) -> Floats:
        return discount(self.interest, self.grid.nodes.ravel()).reshape(-1, NODE_COUNT)
