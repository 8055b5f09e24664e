"""What policies in force are expected to pay and be paid in each year after the valuation, undiscounted.

A premium or expense due on an anniversary of the valuation opens the next year. A claim or maturity closes the last.
An income in advance falls as a premium does, and one in arrears as a claim.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints, tail_sums
from lifequote.engine.cash_flows import CashFlows, Timeline
from lifequote.engine.curve import Curve, expected_payments
from lifequote.engine.grid import Frequency, Grid, make_grid
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.annuities import payments
from lifequote.engine.life.annuity_premiums import upkeep
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.policy import Policy, lay_out
from lifequote.engine.life.status import Status
from lifequote.engine.life.valuation import Leg, Valuation, total
from lifequote.engine.portfolio.plans import AnnuityPlan, InForce, Placed, Priced

FLOWS = ("premiums", "death_claims", "maturities", "annuity_payments", "expenses")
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
    claim_frequency = int(policy.contract.benefit.claim_frequency)
    by_year = _Calendar(policy.valuation.timeline.grid, priced, counted, claim_frequency).of_legs
    _, death_claims, maturities = by_year([policy.cover], scaled.scales)
    expenses = (
        by_year(list(policy.shares.values()), scaled.gross_premiums)
        + by_year([policy.costs[name] for name in scaled.costs_by_sum], scaled.scales)
        + by_year([policy.costs[name] for name in scaled.fixed_costs], np.ones(len(counted)))
    )
    premiums = by_year([policy.premiums], scaled.gross_premiums)[0]
    return np.array([premiums, death_claims, maturities, np.zeros(PROJECTED_YEARS), expenses.sum(axis=0)])


def project_annuities(plan: AnnuityPlan, placed: Placed, scales: Floats, counted: Bools) -> Floats:
    """As `project`. The single premium, and the expenses on it, are past."""
    annuity = replace(plan.annuity, frequency=_dated(plan.annuity.frequency))
    timeline = Timeline(make_grid(_years(placed), [annuity.frequency]), _NO_INTEREST)
    calendar = _Calendar(timeline.grid, placed, counted)
    certain, for_life = payments(annuity, timeline)
    income = sum(calendar.of_legs([leg], scales) for leg in for_life)
    if certain is not None:
        income += calendar.of_guarantee(Leg(annuity.status, certain), annuity.deferral, scales)
    expenses = calendar.of_legs(list(upkeep(annuity, plan.expenses, timeline).values()), np.ones(len(counted)))
    flows = np.zeros((len(FLOWS), PROJECTED_YEARS))
    flows[FLOWS.index("annuity_payments")] = np.sum(income, axis=0)
    flows[FLOWS.index("expenses")] = expenses.sum(axis=0)
    return flows


def _undiscounted(priced: Priced) -> Policy:
    """On payment dates alone, which repeat from year to year."""
    contract = priced.price.policy.contract
    benefit = replace(contract.benefit, claim_frequency=_dated(contract.benefit.claim_frequency))
    premium = replace(contract.premium, frequency=_dated(contract.premium.frequency))
    dates = Valuation(Lives(()), _NO_INTEREST, _years(priced), [Status()], [benefit.claim_frequency, premium.frequency])
    return lay_out(replace(contract, benefit=benefit, premium=premium), dates)


def _dated(frequency: Frequency) -> int:
    """What is continuous is taken month by month."""
    return 12 if frequency == "continuous" else frequency


def _years(placed: Placed) -> int:
    last: int = math.ceil(placed.times.max())
    return min(placed.valuation.timeline.grid.years, last + PROJECTED_YEARS + 1)


class _Calendar:
    """Where the time of each counted policy stands among the payment dates.

    Its answers have three rows: what falls due before the end, claims, and what falls due at the end.
    """

    def __init__(self, grid: Grid, placed: Placed, counted: Bools, claim_frequency: int = 1) -> None:
        self.grid, self._counted = grid, counted
        self._in_force = cache(lambda status: placed.in_force(status, grid))
        times = self._times = placed.times[counted]
        self._next = grid.index(times)
        self._last = self._next - (grid.times[self._next] > times)
        self._step = np.minimum(self._last, len(grid.widths) - 1)
        claim_dates = np.flatnonzero(grid.instalments(claim_frequency))
        self._last_claim_date = claim_dates[claim_dates.searchsorted(self._step, side="right") - 1]
        self._last_year = np.maximum(np.ceil(grid.years - times), 1).astype(np.intp) - 1

    def of_legs(self, legs: list[Leg], weights: Floats) -> Floats:
        """The legs are on one status."""
        if not legs:
            return np.zeros((3, PROJECTED_YEARS))
        return self._by_year(total(legs), self._counted_in_force(legs[0].status), weights[self._counted])

    def of_guarantee(self, leg: Leg, start: int, weights: Floats) -> Floats:
        """All of it is paid if the status holds at time `start`."""
        survival, rows, now = self._counted_in_force(leg.status)
        at_start = survival[rows, self.grid.times.searchsorted(start)]
        chances = np.where(self._times < start, at_start / now, 1)
        always = InForce(np.ones((1, len(self.grid.times))), np.zeros_like(rows), np.ones_like(now))
        return self._by_year(leg.flows, always, weights[self._counted] * chances)

    def _counted_in_force(self, status: Status) -> InForce:
        survival, rows, now = self._in_force(status)
        return InForce(survival, rows[self._counted], now[self._counted])

    def _by_year(self, flows: CashFlows, in_force: InForce, weights: Floats) -> Floats:
        survival, rows, now = in_force
        curve, weights = Curve.stepwise(survival), weights / now
        due = expected_payments(CashFlows(flows.due), curve)
        yearly = np.zeros((3, PROJECTED_YEARS))
        yearly[2] = np.bincount(self._last_year, weights * due[rows, -1], PROJECTED_YEARS)[:PROJECTED_YEARS]
        due[:, -1] = 0
        if due.any():
            yearly[0] = -np.diff(_left_by_year(tail_sums(due), rows, self._next, weights, self.grid))
        if flows.ending is not None:
            in_arrears = tail_sums(expected_payments(CashFlows(0 * flows.due, ending=flows.ending), curve))
            yearly[0] -= np.diff(_left_by_year(in_arrears, rows, self._last, weights, self.grid))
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
