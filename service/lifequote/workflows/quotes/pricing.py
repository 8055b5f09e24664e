"""Prices a plan on the engine, for any amount."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from lifequote.engine.errors import within
from lifequote.engine.life.annuities import annuity_valuation, value_on
from lifequote.engine.life.annuity_premiums import single_premium
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.margins import PortfolioMargin
from lifequote.engine.life.policy import valuation_for
from lifequote.engine.life.premiums import Price, price
from lifequote.engine.life.riders import Disability, accidental_death_rate, waiver_rate
from lifequote.engine.life.valuation import Valuation
from lifequote.forms.mortality import resolve_mortality
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.products.parts import AccidentalDeath, RiderName
from lifequote.forms.quote_documents import Premium
from lifequote.forms.resolver import Resolver
from lifequote.workflows.quotes.contracts import (
    annuity_for,
    contract_for,
    expenses_of,
    interest_of,
    lives_for,
    margin_of,
)
from lifequote.workflows.quotes.eligibility import Plan
from lifequote.workflows.quotes.rounding import Figures, settle, too_large


@dataclass(frozen=True)
class RiderRate:
    term: int
    premium_term: int
    rate: float  # the yearly gross premium for 1 of extra sum, or for 1 a year of premium waived


class Pricer:
    """Does once the work that does not depend on the amount, which is a sum assured or an annuity's yearly income."""

    def __init__(self, plan: Plan, resolver: Resolver) -> None:
        self.plan = plan
        self._definition = plan.product.definition
        self._resolver = resolver

    def premium(self, amount: Decimal) -> Premium:
        """In money, as a quote gives it."""
        return settle(self.plan, self.figures(amount))

    def figures(self, amount: Decimal) -> Figures:
        """Unrounded, and before any modal factor, fee and tax."""
        with overflow_refused():
            if self._definition.annuity:
                return self._of_annuity(amount)
            priced = self.price(amount)
            waived = priced.gross_premium + float(self._definition.policy_fee)
            riders: dict[str, float] = {
                name: rider.rate * (float(self.accident_sum(amount)) if name == "accidental_death" else waived)
                for name, rider in self.riders.items()
            }
            margin = priced.premium_with_margin - priced.net_premium
            return Figures(priced.net_premium, margin, priced.expense_loadings(), riders)

    def price(self, sum_assured: Decimal) -> Price:
        """The engine's price of a benefit."""
        benefit = self._contract.benefit
        benefit = replace(benefit, sums=benefit.sums.starting_at(float(sum_assured)))
        return price(replace(self._contract, benefit=benefit), self._valuation)

    def accident_sum(self, sum_assured: Decimal) -> Decimal:
        rider = self._definition.riders.accidental_death
        return min(sum_assured, rider.max_sum) if rider and rider.max_sum else sum_assured

    @cached_property
    def riders(self) -> dict[RiderName, RiderRate]:
        return {name: self._rider(name) for name in self.plan.riders}

    @cached_property
    def _contract(self) -> Contract:
        return contract_for(self.plan, 1, self._resolver)

    @cached_property
    def _valuation(self) -> Valuation:
        if not self._definition.annuity:
            return valuation_for(self._contract)
        lives, interest = lives_for(self.plan, self._resolver), interest_of(self._definition, self._resolver)
        return annuity_valuation(annuity_for(self.plan, 1), lives, interest)

    def _rider(self, name: RiderName) -> RiderRate:
        rider, age = self._definition.riders.offered()[name], self.plan.people[0].age
        years = self._valuation.timeline.grid.years
        premium_years = min(self.plan.premium_term or years, years)
        term = years if rider.until_age is None else min(years, rider.until_age - math.floor(age))
        premium_term = min(term, premium_years)
        with within(f"/riders/{name}/rates"):
            onset = resolve_mortality(rider.rates, self._resolver).lifetime(age)
            if isinstance(rider, AccidentalDeath):
                net = accidental_death_rate(self._contract, onset, term, premium_term)
            else:
                term = premium_term
                disability = Disability(onset, rider.recovery, rider.disabled_multiplier)
                net = waiver_rate(self._contract, disability, term, premium_years)
        return RiderRate(term, premium_term, net / (1 - rider.loading))

    def _of_annuity(self, income: Decimal) -> Figures:
        definition, annuity = self._definition, annuity_for(self.plan, income)
        value = value_on(annuity, self._valuation)
        premium = single_premium(annuity, value, expenses_of(definition), annuity_margin(definition))
        return Figures(premium.net, premium.safety_margin, premium.expenses, {})


def annuity_margin(definition: ProductForm) -> PortfolioMargin | None:
    margin = margin_of(definition)
    assert margin is None or isinstance(margin, PortfolioMargin)
    return margin


@contextmanager
def overflow_refused() -> Iterator[None]:
    """An overflow that raises nothing shows in the figures, and is refused when they become money."""
    try:
        with np.errstate(all="ignore"):
            yield
    except OverflowError:
        raise too_large() from None
