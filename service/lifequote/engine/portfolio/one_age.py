"""A plan priced for one set of ages, just as a single contract is. It serves whatever `across_ages` cannot."""

from typing import Any

import numpy as np

from lifequote.engine import curve
from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.cash_flows import CashFlows
from lifequote.engine.grid import Grid
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.margins import margins_in_reserves
from lifequote.engine.life.policy import valuation_for
from lifequote.engine.life.premiums import price
from lifequote.engine.life.status import Status
from lifequote.engine.life.valuation import Leg, Valuation
from lifequote.engine.portfolio.plans import InForce


class OneAge:
    def __init__(self, valuation: Valuation, times: Floats) -> None:
        """The valuation must have the `times`."""
        self.valuation, self.times = valuation, times
        self._distinct, self._rows = np.unique(times, return_inverse=True)
        self._places = valuation.timeline.grid.index(times)

    def by_policy(self, figure: Any) -> Floats:
        return np.full(len(self.times), figure)

    def possible(self) -> Bools:
        return self.valuation.lives.possible(self._distinct)[self._rows, 0]

    def moments(self, legs: list[Leg]) -> tuple[Floats, Floats]:
        return self.valuation.reserves(legs)[self._places, 0], self.valuation.variances(legs)[self._places, 0]

    def certain(self, flows: CashFlows) -> Floats:
        return (curve.certain_values(flows) / self.valuation.timeline.discount)[self._places]

    def in_force(self, status: Status, grid: Grid) -> InForce:
        """Who is alive at a time changes the curve of a status, so each time has its own."""
        lives, interest = self.valuation.lives, self.valuation.timeline.interest
        times = np.append(grid.times, self._distinct)
        valuation = Valuation(lives, interest, grid.years, [Status(len(lives.each))], [], times)
        places = valuation.timeline.grid.index(grid.times)
        starts = valuation.timeline.grid.index(self._distinct).clip(max=places[-1]).tolist()
        curves = [valuation.curve_from(status, start, 0).survival[np.maximum(places - start, 0)] for start in starts]
        return InForce(np.array(curves), self._rows, np.ones(len(self.times)))


class PricedOneAge(OneAge):
    def __init__(self, contract: Contract, times: Floats) -> None:
        super().__init__(valuation_for(contract, np.unique(times)), times)
        self.price = price(contract, self.valuation)

    def margins(self) -> tuple[Floats, Floats]:
        policy, valuation = self.price.policy, self.valuation
        grid = valuation.timeline.grid
        wanted = np.zeros((len(grid.times), valuation.state_count))
        wanted[self._places[self.possible()], 0] = wanted[grid.index(np.array([1.0])), 0] = 1
        margins = margins_in_reserves(policy.contract.margin, valuation, policy.cover, wanted)
        return margins[self._places, 0], margins
