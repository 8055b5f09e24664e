"""A portfolio of pure endowments bought by single premiums, large enough for its deaths to be certain."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.interest import Interest
from lifequote.engine.market.short_rate import ShortRate


@dataclass(frozen=True)
class Endowments:
    payout: float  # L: the sums assured times the chance of surviving the term
    term: float
    first_order: Interest

    @property
    def premium(self) -> float:
        """A0, the single premiums on the first-order basis."""
        return float(self.first_order_reserves(np.zeros(1))[0])

    def first_order_reserves(self, times: Floats) -> Floats:
        forces = self.first_order.accumulated_force(np.append(times, self.term))
        return self.payout * np.exp(forces[:-1] - forces[-1])

    def market_premium(self, model: ShortRate) -> float:
        return float(self.market_reserves(model, np.zeros(1), model.initial_rate)[0])

    def market_reserves(self, model: ShortRate, times: Floats, short_rates: Floats | float) -> Floats:
        """The model starts afresh from the short rate of each time."""
        return self.payout * model.bond_prices(self.term - times, short_rates)
