"""Reserves. A method is only a choice of which premiums and expenses to count."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints, ratio, tail_sums
from lifequote.engine.errors import InputError
from lifequote.engine.grid import MAX_STEPS, require_steps
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.lives_chain import max_steps
from lifequote.engine.life.margins import IndividualMargin, margins_in_reserves, require_few_curves
from lifequote.engine.life.policy import Policy
from lifequote.engine.life.premiums import Price
from lifequote.engine.life.valuation import Leg, Valuation

MethodName = Literal["net", "gross", "zillmer", "full_preliminary_term"]


@dataclass(frozen=True)
class Method:
    name: MethodName = "net"
    zillmer_rate: float = 0.0
    gross_premium: float | None = None  # the premium charged, where it is not the one by equivalence


class ReservePremiums(NamedTuple):
    """The yearly premiums that a method sets against the cover."""

    first_year: float
    renewal: float


@dataclass(frozen=True)
class Reserves:
    """Each array has a row for each of `times`. NaN stands where the lives cannot be in that state."""

    price: Price
    times: Floats
    places: Ints  # of the times in the grid
    possible: Bools
    premiums: ReservePremiums
    legs: list[Leg]  # outgo less income
    initial_outgo: float  # spent before the first premium
    margins: Floats
    by_state: Floats  # the state of all alive is first; states left out have nothing to reserve for

    @property
    def prospective(self) -> Floats:
        return self.by_state[:, 0]

    def in_every_state(self) -> Floats:
        values = np.where(self.possible, 0.0, np.nan)
        values[:, : self.by_state.shape[1]] = self.by_state
        return values

    def loss_sd(self) -> Floats:
        return self.all_alive(np.sqrt(self._valuation.variances(self.legs)))

    def retrospective(self) -> Floats:
        """Expected past premiums less outgo, accumulated, for each policy in force.

        The past is taken as the whole less the future. Summed forwards, its rounding would be divided by the tiny
        chance of reaching a great age.
        """
        valuation = self._valuation
        futures = np.array([tail_sums(valuation.expected_payments(leg)) for leg in self.legs])
        whole = futures[:, 0].sum() + self.initial_outgo
        if abs(whole) <= 1e-12 * np.abs(futures[:, 0]).sum():  # equivalence, but for rounding
            whole = 0.0
        in_force = (valuation.curve(self.legs[0].status).survival * valuation.timeline.discount)[self.places]
        can_hold = self.possible[:, self.legs[0].status.in_states(len(valuation.lives.each))].any(axis=1)
        return np.where(can_hold, ratio(futures.sum(axis=0)[self.places] - whole, in_force), np.nan)

    def all_alive(self, on_grid: Floats) -> Floats:
        """From `[grid time, state]` to the reported times, with everyone alive."""
        return np.where(self.possible[:, 0], on_grid[self.places, 0], np.nan)

    @property
    def _valuation(self) -> Valuation:
        return self.price.policy.valuation


def reserves(
    price: Price,
    times: Floats,
    method: Method = Method(),
    premiums: ReservePremiums | None = None,
) -> Reserves:
    """The price must come from `valuation_for(contract, times)`. `premiums` holds those of another basis."""
    policy, valuation = price.policy, price.policy.valuation
    places, possible = valuation.timeline.grid.index(times), valuation.possible(times)
    reported = possible[:, : valuation.state_count]
    preliminary = method.name == "full_preliminary_term"
    margins = _margins(policy, places, reported, preliminary)
    initial_outgo = method.zillmer_rate * policy.contract.benefit.sums.amounts[0]
    counted = premiums or reserve_premiums(price, method, initial_outgo, margins)
    legs = policy.gross_loss(counted.renewal) if method.name == "gross" else net_loss(policy, counted)
    margins = margins.take(places, 0)
    values = valuation.reserves(legs).take(places, 0) + margins
    if preliminary:
        values[times < 1] = 0
        if premiums is None:
            values[times == 1, 0] = 0  # but for rounding
    if np.count_nonzero(reported > np.isfinite(values)):
        raise OverflowError  # or it would pass for a state that is not possible
    values[~reported] = np.nan
    return Reserves(price, times, places, possible, counted, legs, initial_outgo, margins, values)


def require_reservable(contract: Contract, valuation: Valuation, times: Floats, repeats: int) -> None:
    """Raise, before any of it is done, if reserving at these times so many times over is too much work."""
    lives, states = valuation.lives, valuation.state_count
    if isinstance(contract.margin, IndividualMargin):
        in_force = lives.possible(times) & contract.status.in_states(len(lives.each))
        require_few_curves(repeats * int(in_force[:, :states].sum()), valuation)
    most_steps = MAX_STEPS if states == 1 else max_steps(lives, valuation.smooth)
    require_steps(repeats * len(valuation.timeline.grid.widths), 4 * most_steps)


def _margins(policy: Policy, places: Ints, reported: Bools, at_time_one: bool) -> Floats:
    valuation, grid = policy.valuation, policy.valuation.timeline.grid
    wanted = np.zeros((len(grid.times), valuation.state_count))
    if policy.contract.margin is None:
        return wanted
    np.add.at(wanted, places, reported)
    wanted[grid.index(np.array([1.0])), 0] += at_time_one
    return margins_in_reserves(policy.contract.margin, valuation, policy.cover, wanted)


def reserve_premiums(price: Price, method: Method, initial_outgo: float, margins: Floats) -> ReservePremiums:
    if method.name == "full_preliminary_term":
        return _preliminary_term_premiums(price, margins)
    if method.name == "gross":
        level = price.gross_premium if method.gross_premium is None else method.gross_premium
    else:
        level = price.premium_with_margin + initial_outgo / price.premium_annuity
    return ReservePremiums(level, level)


def net_loss(policy: Policy, premiums: ReservePremiums) -> list[Leg]:
    legs = [policy.cover, policy.premiums.times(-premiums.first_year)]
    if premiums.renewal is not premiums.first_year:
        legs.append(policy.renewals().times(premiums.first_year - premiums.renewal))
    return legs


def _preliminary_term_premiums(price: Price, margins: Floats) -> ReservePremiums:
    """From time 1, the premium of a policy bought then. In the first year, whatever is left to pay for."""
    policy, valuation = price.policy, price.policy.valuation
    renewals = policy.renewals()
    place = valuation.timeline.grid.index(np.array([1.0]))[0]
    annuity = valuation.reserves([renewals])[place, 0]
    if np.any(annuity <= 0):
        raise InputError(
            "option_not_applicable",
            "full_preliminary_term needs premiums after the first year, with everyone alive. Use another method.",
            "/method",
        )
    renewal = (valuation.reserves([policy.cover])[place, 0] + margins[place, 0]) / annuity
    if policy.contract.premium.deferral:  # the first year has no premium to solve for
        return ReservePremiums(renewal, renewal)
    later = valuation.value(renewals)
    unpaid = price.net_single_premium + price.safety_margin - renewal * later
    return ReservePremiums(unpaid / (price.premium_annuity - later), renewal)
