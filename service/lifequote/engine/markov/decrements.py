"""One active state, left for good by any of several causes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Bools, Floats, ratio
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.lives import MAX_HORIZON
from lifequote.engine.markov.chain import Chain
from lifequote.engine.markov.intensities import Intensities
from lifequote.engine.markov.model import Needs, RoutedChain
from lifequote.engine.markov.transitions import Transition
from lifequote.engine.mortality.lifetime import MOMENT, Fractional, Lifetime, TableLifetime
from lifequote.engine.quadrature import NODE_COUNT, NODES, WEIGHTS

ACTIVE = "active"
# The quadrature is exact for a product of so many straight lines, less one.
MAX_CAUSES = 2 * NODE_COUNT
_ROUNDING = 1e-9

WithinYear = Literal["udd", "constant_force"]


def dependent_rates(independent: Floats, rule: WithinYear = "udd") -> Floats:
    """The chance of leaving by each cause when all compete, from the rates that each would have alone.

    The first axis is the cause. Under `udd` each is uniform in its own table; under `constant_force` the exits are
    shared in proportion to the forces, and rates of 1 share them equally.
    """
    if rule == "udd":
        staying = 1 - independent[..., None] * NODES
        return independent * ((staying.prod(axis=0) / staying) @ WEIGHTS)
    certain = independent == 1
    forces = np.where(certain.any(axis=0), certain, -np.log1p(-np.where(certain, 0.0, independent)))
    return (1 - (1 - independent).prod(axis=0)) * ratio(forces, forces.sum(axis=0))


def yearly_rates(life: Lifetime) -> Floats:
    """A life's rate in each year from now, up to the first 1 or the end of its table."""
    years = MAX_HORIZON
    if isinstance(life, TableLifetime):
        if not life.age % 1:
            return life.rates
        years = len(life.rates) - (not life.closed)
    with np.errstate(invalid="ignore"):
        rates = np.nan_to_num(-np.expm1(-np.diff(life.hazard(np.arange(years + 1.0)))), nan=1.0)
    return rates[: rates.argmax() + 1] if (rates == 1).any() else rates


@dataclass(frozen=True)
class Cause:
    rates: Floats  # for each year of age, from the current one
    pointer: str  # where the request gives them, for errors
    fractional: Fractional = "udd"
    ends_model: bool = True  # with no term, the valuation may stop where these rates do


@dataclass(frozen=True)
class Decrements:
    """Dependent rates are spread over the year of age together, by `fractional`; independent ones each by its own."""

    age: float
    causes: Mapping[str, Cause]
    independent: bool = False
    fractional: WithinYear = "udd"
    together: int = 1  # among independent causes, so many of the first are the parts of one decrement

    @property
    def states(self) -> Sequence[str]:
        return [ACTIVE, *self.causes]

    @property
    def links(self) -> Bools:
        links = np.zeros((len(self.states),) * 2, dtype=bool)
        links[0, 1:] = True
        return links

    @property
    def limit(self) -> float:
        covered = self._rates.shape[1] - self.age % 1
        if self._closed:
            return max(math.ceil(covered - MOMENT), 1)
        return max(math.floor(covered + MOMENT), 1) if self._shortest.ends_model else math.inf

    def remaining(self, start: int, years: int) -> Floats:
        rates = self._exits[np.minimum(start + np.arange(years), len(self._exits) - 1)]
        return np.append(1.0, np.cumprod(1 - rates))

    def require(self, years: float) -> None:
        needed = math.ceil(min(years, MAX_HORIZON) + self.age % 1 - MOMENT)
        totals = self._rates[:, :needed].sum(axis=0)
        if not self.independent and totals[-1] > 1 + _ROUNDING:
            raise InputError(
                "rates_exceed_one",
                f"At age {math.floor(self.age) + len(totals) - 1} the dependent rates add up to {totals[-1]:.6g}, and "
                'can be 1 at most. Shorten the term or, if each cause was measured alone, "rates_are": "independent".',
            )
        if (self._rates[: self.together, :needed].sum(axis=0) > 1 + _ROUNDING).any():
            raise InputError(
                "rates_exceed_one",
                "Beside rates, a table's causes are the parts of one decrement, but these add up to over 1. "
                "If each was measured alone, give them all in rates.",
            )
        if needed > len(totals) and not self._closed:
            missing = math.floor(self.age) + len(totals)
            closing = "give rates that end with a 1" if self._shortest.ends_model else 'set "close": true on the table'
            with within(self._shortest.pointer):
                raise InputError(
                    "cover_outside_table",
                    f"The cover needs a rate at age {missing}, but these rates end at age {missing - 1} with people "
                    f"still active. Shorten the term, or {closing}.",
                )

    def chain(self, needs: Needs) -> RoutedChain:
        """Yearly steps from a birthday have a closed form. Any others are solved from the forces."""
        uniform = not self.independent or all(cause.fractional == "udd" for cause in self.causes.values())
        if self.age % 1 or set(needs.frequencies) - {1} or (needs.times % 1).any() or not uniform:
            return self.in_continuous_time().chain(needs)
        if self.independent:
            whole, *others = dependent_rates(self._alone(self._rates))
            rates = np.vstack([whole * self._parts, *others])
        else:
            rates = self._rates / np.maximum(self._rates.sum(axis=0), 1)
        year = np.minimum(np.arange(needs.years), rates.shape[1] - 1)
        steps = np.tile(np.eye(len(self.states)), (needs.years, 1, 1))
        steps[:, 0, 0], steps[:, 0, 1:] = 1 - self._exits[year], rates.T[year]
        return RoutedChain(Chain(needs.grid(), steps))

    def in_continuous_time(self) -> Intensities:
        lives: list[Lifetime]
        if self.independent:
            rules = [cause.fractional for cause in self.causes.values()]
            lives = [TableLifetime(rates, self.age, rule) for rates, rule in zip(self._rates, rules, strict=True)]
            if self.together > 1:
                whole = self._alone(self._rates)[0]
                lives[: self.together] = [_ShareOfExits(whole, self.age, rules[0], shares=part) for part in self._parts]
        else:
            shares = ratio(self._rates, self._rates.sum(axis=0))
            lives = [_ShareOfExits(self._exits, self.age, self.fractional, shares=share) for share in shares]
        return Intensities(self.states, [Transition.at_force(0, index + 1, life) for index, life in enumerate(lives)])

    @property
    def _shortest(self) -> Cause:
        return min(self.causes.values(), key=lambda cause: (len(cause.rates), not cause.ends_model))

    @cached_property
    def _rates(self) -> Floats:
        """`[cause, year of age]`, until one runs out or nobody is left."""
        rates = np.array([cause.rates[: len(self._shortest.rates)] for cause in self.causes.values()])
        last = self._alone(rates).max(axis=0) == 1 if self.independent else rates.sum(axis=0) > 1 - 1e-14
        return rates[:, : last.argmax() + 1] if last.any() else rates

    def _alone(self, rates: Floats) -> Floats:
        """The rates of each independent decrement."""
        return np.vstack([np.minimum(rates[: self.together].sum(axis=0), 1), rates[self.together :]])

    @property
    def _parts(self) -> Floats:
        """Each cause's share of the first decrement."""
        return ratio(self._rates[: self.together], self._rates[: self.together].sum(axis=0))

    @cached_property
    def _exits(self) -> Floats:
        if self.independent:
            return 1 - (1 - self._alone(self._rates)).prod(axis=0)
        totals = self._rates.sum(axis=0)
        return np.where(totals > 1 - 1e-14, 1.0, totals)

    @property
    def _closed(self) -> bool:
        return bool(self._exits[-1] == 1)


@dataclass(frozen=True, kw_only=True)
class _ShareOfExits(TableLifetime):
    """One cause's part of the force of leaving by any cause."""

    shares: Floats

    def force(self, times: Floats) -> Floats:
        return super().force(times) * self.shares[self._split(times + self.age % 1)[0]]

    def hazard(self, times: Floats) -> Floats:
        years = np.arange(len(self.rates) + 1) - self.age % 1
        by_year = np.diff(super().hazard(np.clip(years, 0, times[..., None])), axis=-1)
        return np.nan_to_num(by_year, nan=0.0) @ self.shares
