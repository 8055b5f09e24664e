"""A profit test: the yearly profits that emerge when a priced and reserved policy meets its expected experience."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.errors import InputError
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.policy import Policy, lay_out
from lifequote.engine.life.valuation import Leg, Valuation
from lifequote.engine.roots import root
from lifequote.engine.schedule import Schedule

# Internal rates of return are sought from -99% to 10,000%.
_FORCES = np.linspace(np.log(0.01), np.log(101), 2001)


@dataclass(frozen=True)
class Projection:
    """An element for time 0 and for each policy year, per policy issued. A year's amounts are taken to its end."""

    in_force: Floats  # at the year's start
    premiums: Floats
    expenses: Floats
    benefits: Floats
    surrenders: Floats
    reserve_brought_forward: Floats
    reserve_carried_forward: Floats

    @property
    def signature(self) -> Floats:
        income = self.premiums + self.reserve_brought_forward
        outgo = [self.expenses, self.benefits, self.surrenders, self.reserve_carried_forward]
        profit = income - np.sum(outgo, axis=0)
        rounding = 1e-11 * np.abs([self.premiums, self.reserve_brought_forward, *outgo]).max(axis=0)
        return np.where(np.abs(profit) <= rounding, 0.0, profit)  # or rounding alone would have rates of return

    @property
    def vector(self) -> Floats:
        """Per policy in force at the year's start."""
        return ratio(self.signature, self.in_force)


@dataclass(frozen=True)
class ProfitTest:
    """`experience` is the policy on the experience basis, valued at each anniversary from 0.

    `reserves` and `surrender_values` are `[anniversary, state]`. Lapses come at the end of each year but the last.
    """

    experience: Policy
    gross_premium: float
    initial_expense: float
    lapses: Schedule
    reserves: Floats
    surrender_values: Floats

    def projection(self) -> Projection:
        policy, valuation = self.experience, self.experience.valuation
        places = valuation.timeline.grid.index(np.arange(len(self.reserves), dtype=float))
        discount, staying = valuation.timeline.discount[places], self._staying()
        chances = valuation.state_chances()[places]

        def by_year(legs: list[Leg]) -> Floats:
            return np.append(0.0, ratio(self._yearly_values(valuation, legs), discount[1:]))

        held, cash = _expected(self.reserves, chances), _expected(self.surrender_values, chances)
        if policy.contract.benefit.end == len(held) - 1:
            held[-1] = 0  # the maturity is paid within the last year
        shares = [leg.times(self.gross_premium) for leg in policy.shares.values()]
        expenses = by_year([*shares, *policy.costs.values()])
        expenses[0] = self.initial_expense
        return Projection(
            in_force=np.append(1.0, (staying * valuation.curve(policy.cover.status).survival[places])[:-1]),
            premiums=by_year([policy.premiums.times(self.gross_premium)]),
            expenses=expenses,
            benefits=by_year([policy.cover]),
            surrenders=np.append(0.0, -np.diff(staying) * cash[1:]),
            reserve_brought_forward=np.append(0.0, ratio((staying * held * discount)[:-1], discount[1:])),
            reserve_carried_forward=staying * held,
        )

    def premiums_value(self, discount_rate: float) -> float:
        """The expected premiums, after lapses, at the risk discount rate."""
        valuation = self.experience.valuation.under(YearlyForces.effective(discount_rate))
        premiums = lay_out(self.experience.contract, valuation).premiums
        return self.gross_premium * float(self._yearly_values(valuation, [premiums]).sum())

    def _staying(self) -> Floats:
        """The share that has not lapsed, just after each anniversary."""
        years = len(self.reserves) - 1
        return np.append(1.0, (1 - self.lapses.by_policy_year(years, 0, years - 1)[:-1]).cumprod())

    def _yearly_values(self, valuation: Valuation, legs: list[Leg]) -> Floats:
        """What the legs pay in each year after lapses, in money of time 0."""
        grid, years = valuation.timeline.grid, len(self.reserves) - 1
        expected = sum((valuation.expected_payments(leg) for leg in legs), start=np.zeros(len(grid.times)))
        year = np.minimum(grid.year, grid.years - 1)
        return self._staying()[:-1] * np.bincount(year, expected, years)[:years]


def _expected(by_state: Floats, chances: Floats) -> Floats:
    if (chances[:, : by_state.shape[1]][np.isnan(by_state)] > 1e-9).any():
        raise InputError(
            "cover_outside_table",
            "On the experience basis the lives outlast the table that the reserves are on, so no reserve is known "
            "for the last years. Use experience mortality that ends no later, or give the reserves.",
            "/experience/mortality",
        )
    return (np.nan_to_num(by_state) * chances[:, : by_state.shape[1]]).sum(axis=1)


def discounted_totals(signature: Floats, rate: float) -> Floats:
    """The net present value of the profits up to each time."""
    return (signature * (1 + rate) ** -np.arange(len(signature), dtype=float)).cumsum()


def payback_time(totals: Floats) -> int | None:
    """The first time at which the discounted profits have made good the first loss."""
    in_loss = totals < 0
    repaid = np.flatnonzero(~in_loss & np.maximum.accumulate(in_loss))
    if not in_loss.any():
        return 0
    return int(repaid[0]) if len(repaid) else None


def internal_rates_of_return(signature: Floats) -> list[float]:
    """Every rate at which the net present value changes sign, lowest first."""
    amounts = np.trim_zeros(signature)
    if len(amounts) < 2:
        return []
    times = np.arange(len(amounts))

    def value(forces: Floats) -> Floats:
        exponents = -forces[..., None] * times
        return np.exp(exponents - exponents.max(axis=-1, keepdims=True)) @ amounts

    # Between two roots, however close, lies a turning point; so those join the points that are tried.
    turns = np.polynomial.Polynomial(amounts / np.abs(amounts).max()).deriv().trim(1e-100).roots().real
    forces = np.union1d(_FORCES, np.clip(-np.log(turns[turns > 0]), _FORCES[0], _FORCES[-1]))
    positive = value(forces) > 0
    return [
        float(np.expm1(root(lambda force: float(value(np.array(force))), forces[place], forces[place + 1])))
        for place in np.flatnonzero(positive[1:] != positive[:-1])
    ]
