"""What policies in force are expected to pay and be paid in each year after the valuation, undiscounted.

A premium or expense due on an anniversary of the valuation opens the next year. A claim or maturity closes the last.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints, tail_sums
from lifequote.engine.cash_flows import CashFlows
from lifequote.engine.curve import Curve, expected_payments
from lifequote.engine.grid import Frequency, Grid
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.policy import Policy, lay_out
from lifequote.engine.life.status import Status
from lifequote.engine.life.valuation import Leg, Valuation, total
from lifequote.engine.portfolio.plans import InForce, Priced

FLOWS = ("premiums", "death_claims", "maturities", "expenses")
PROJECTED_YEARS = 150

_NO_INTEREST = YearlyForces((0.0,))


class Scaled(NamedTuple):
    """What each policy of a set multiplies the plan's payments by."""

    scales: Floats  # of the cover and `costs_by_sum`
    gross_premiums: Floats  # of the premiums and the expenses on them
    costs_by_sum: list[str]
    fixed_costs: list[str]


def project(priced: Priced, scaled: Scaled, counted: Bools) -> Floats:
    """`[flow, year]`, summed over the counted policies."""
    policy = _undiscounted(priced)
    calendar = _Calendar(policy, priced.times[counted])
    in_force = cache(lambda status: priced.in_force(status, calendar.grid))

    def by_year(legs: list[Leg], weights: Floats) -> Floats:
        if not legs:
            return np.zeros((3, PROJECTED_YEARS))
        survival, rows, now = in_force(legs[0].status)
        return calendar.by_year(total(legs), InForce(survival, rows[counted], now[counted]), weights[counted])

    _, death_claims, maturities = by_year([policy.cover], scaled.scales)
    expenses = (
        by_year(list(policy.shares.values()), scaled.gross_premiums)
        + by_year([policy.costs[name] for name in scaled.costs_by_sum], scaled.scales)
        + by_year([policy.costs[name] for name in scaled.fixed_costs], np.ones(len(counted)))
    )
    premiums = by_year([policy.premiums], scaled.gross_premiums)[0]
    return np.array([premiums, death_claims, maturities, expenses.sum(axis=0)])


def _undiscounted(priced: Priced) -> Policy:
    """On payment dates alone, which repeat from year to year. What is continuous is taken month by month."""

    def dated(frequency: Frequency) -> int:
        return 12 if frequency == "continuous" else frequency

    contract = priced.price.policy.contract
    benefit = replace(contract.benefit, claim_frequency=dated(contract.benefit.claim_frequency))
    premium = replace(contract.premium, frequency=dated(contract.premium.frequency))
    years = min(priced.price.policy.valuation.timeline.grid.years, math.ceil(priced.times.max()) + PROJECTED_YEARS + 1)
    dates = Valuation(Lives(()), _NO_INTEREST, years, [Status()], [benefit.claim_frequency, premium.frequency])
    return lay_out(replace(contract, benefit=benefit, premium=premium), dates)


class _Calendar:
    """Where each policy's time stands among the payment dates."""

    def __init__(self, policy: Policy, times: Floats) -> None:
        grid = self.grid = policy.valuation.timeline.grid
        self._next = grid.index(times)
        self._step = np.minimum(self._next - (grid.times[self._next] > times), len(grid.widths) - 1)
        claim_dates = np.flatnonzero(grid.instalments(int(policy.contract.benefit.claim_frequency)))
        self._last_claim_date = claim_dates[claim_dates.searchsorted(self._step, side="right") - 1]
        self._last_year = np.maximum(np.ceil(grid.years - times), 1).astype(np.intp) - 1

    def by_year(self, flows: CashFlows, in_force: InForce, weights: Floats) -> Floats:
        """Three rows: what falls due before the end, claims, and what falls due at the end."""
        survival, rows, now = in_force
        curve, weights = Curve.stepwise(survival), weights / now
        due = expected_payments(CashFlows(flows.due), curve)
        yearly = np.zeros((3, PROJECTED_YEARS))
        yearly[2] = np.bincount(self._last_year, weights * due[rows, -1], PROJECTED_YEARS)[:PROJECTED_YEARS]
        due[:, -1] = 0
        if due.any():
            yearly[0] = -np.diff(_left_by_year(tail_sums(due), rows, self._next, weights, self.grid))
        if flows.claim is not None:
            claims = tail_sums(expected_payments(CashFlows(0 * flows.due, claim=flows.claim), curve))
            left = _left_by_year(claims, rows, self._last_claim_date, weights, self.grid)
            after = self._step + 1
            left[0] = weights @ (claims[rows, after] + flows.claim[self._step, 0] * (now - survival[rows, after]))
            yearly[1] = -np.diff(left)
        return yearly


def _left_by_year(to_come: Floats, rows: Ints, starts: Ints, weights: Floats, grid: Grid) -> Floats:
    """The weighted sum of `to_come[row]` at each policy's start, and on the same date of each later year."""
    per_year, size = len(grid.widths) // grid.years, len(grid.times)
    merged = np.bincount(rows * size + starts, weights)
    cells = np.flatnonzero(merged)
    rows, starts = np.divmod(cells[:, None], size)
    years = np.arange(min(grid.years, PROJECTED_YEARS) + 1)
    left = np.zeros(PROJECTED_YEARS + 1)
    left[years] = merged[cells] @ to_come.take(rows * size + np.minimum(starts + per_year * years, size - 1))
    return left
