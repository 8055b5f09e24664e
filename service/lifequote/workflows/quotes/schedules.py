"""A quote's values at each anniversary."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.life.annuities import annuity_valuation, value_on
from lifequote.engine.life.annuity_premiums import annuity_reserves
from lifequote.engine.life.guaranteed_values import paid_up_sums, surrender_values
from lifequote.engine.life.policy import valuation_for
from lifequote.engine.life.premiums import price
from lifequote.engine.life.reserves import Reserves, reserves
from lifequote.forms.quote_documents import ScheduleRow
from lifequote.forms.resolver import Resolver
from lifequote.workflows.quotes.contracts import annuity_for, contract_for, interest_of, lives_for
from lifequote.workflows.quotes.eligibility import Plan
from lifequote.workflows.quotes.pricing import Pricer, annuity_margin, overflow_refused
from lifequote.workflows.quotes.rounding import Figures, money, settle

_COLUMNS = ("death_benefit", "income", "reserve", "surrender_value", "paid_up_sum")


def schedule_of(plan: Plan, amount: Decimal, resolver: Resolver, figures: Figures | None = None) -> list[ScheduleRow]:
    """For as long as every insured can be alive. `figures` are the quote's own, if it has been priced already."""
    with overflow_refused():
        times, columns = (_of_annuity if plan.product.definition.annuity else _of_benefit)(plan, amount, resolver)
    rows = np.flatnonzero(~np.isnan(columns["reserve"])).tolist()
    premiums = _annual_premiums(Pricer(plan, resolver), amount, figures, len(times))
    cells = {name: column.tolist() for name, column in columns.items()}
    cent = plan.product.cent
    return [
        ScheduleRow(
            time=int(times[row]),
            annual_premium=premiums[row],
            **{name: money(cells[name][row], cent) if name in cells else None for name in _COLUMNS},
        )
        for row in rows
    ]


def reserves_for(plan: Plan, sum_assured: Decimal, resolver: Resolver, *, smooth: bool = False) -> Reserves:
    """A benefit's, by the product's method, at each anniversary. `extended_cover` needs them `smooth`."""
    contract = contract_for(plan, sum_assured, resolver)
    times = contract.lives.anniversaries(contract.status, contract.benefit.end)
    priced = price(contract, valuation_for(contract, times, smooth=smooth))
    return reserves(priced, times, plan.product.definition.reserve.resolve_method())


def _of_benefit(plan: Plan, sum_assured: Decimal, resolver: Resolver) -> tuple[Floats, dict[str, Floats]]:
    result = reserves_for(plan, sum_assured, resolver)
    benefit, times = result.price.policy.contract.benefit, result.times
    sums = benefit.sums.by_policy_year(len(times), 0, benefit.end)[:-1]
    columns = {"death_benefit": sums * benefit.pays_on_death, "reserve": result.prospective}
    if rule := plan.product.definition.surrender:
        cash = columns["surrender_value"] = surrender_values(result, rule.resolve())
        columns["paid_up_sum"] = paid_up_sums(result, cash)
    return times, columns


def _of_annuity(plan: Plan, income: Decimal, resolver: Resolver) -> tuple[Floats, dict[str, Floats]]:
    definition, annuity, lives = plan.product.definition, annuity_for(plan, income), lives_for(plan, resolver)
    times = lives.anniversaries(annuity.status, annuity.end)
    value = value_on(annuity, annuity_valuation(annuity, lives, interest_of(definition, resolver), times))
    return times, {
        "income": annuity.amounts.by_policy_year(len(times), annuity.deferral, annuity.end)[:-1],
        "reserve": annuity_reserves(annuity, value, annuity_margin(definition), times),
    }


def _annual_premiums(pricer: Pricer, amount: Decimal, figures: Figures | None, count: int) -> list[Decimal]:
    """Each year's. The premium falls whenever a rider's ends."""
    plan, figures = pricer.plan, figures or pricer.figures(amount)
    ends = {name: rider.premium_term for name, rider in pricer.riders.items()}
    premiums: list[Decimal] = []
    for end in sorted({*ends.values(), plan.premium_term or count}):
        riders: dict[str, float] = {name: figures.riders[name] for name in ends if ends[name] >= end}
        premiums += [settle(plan, replace(figures, riders=riders)).annual_premium] * (end - len(premiums))
    return premiums + [0 * plan.product.cent] * (count - len(premiums))
