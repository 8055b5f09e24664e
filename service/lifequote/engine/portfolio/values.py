"""The premiums and reserve of each policy of a book."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints, grouped
from lifequote.engine.errors import InputError
from lifequote.engine.grid import snapped
from lifequote.engine.life.reserves import Method, net_loss, reserve_premiums
from lifequote.engine.portfolio.annuities import annuity_figures
from lifequote.engine.portfolio.cells import whole_cells
from lifequote.engine.portfolio.moments import weighted_moments
from lifequote.engine.portfolio.plans import (
    AnnuityPlan,
    AnyPlan,
    Fault,
    Figures,
    Placed,
    Plan,
    Policies,
    Priced,
    Selection,
)
from lifequote.engine.portfolio.pricing import annuities_in_sets, in_sets
from lifequote.engine.portfolio.projection import FLOWS, PROJECTED_YEARS, Scaled, project, project_annuities

_Valued = tuple[Figures, Floats | float]  # of one set, with its cash flows


@dataclass(frozen=True)
class BookValues:
    figures: Figures  # NaN for a policy with a fault
    faults: list[Fault]
    cash_flows: Floats  # `[flow, year]`, of the other policies; 0 unless they were asked for


def value_book(plans: Sequence[AnyPlan], plan_of: Ints, policies: Policies, *, projected: bool = False) -> BookValues:
    """Policy p is on `plans[plan_of[p]]`."""
    cells = None if projected else whole_cells(plans, plan_of, policies)
    if cells is None:
        return _value_each(*_with_own_sums(plans, plan_of, policies.sums), policies, projected)
    book = _value_each(plans, cells.plan_of, cells.policies, projected)
    figures = Figures(*(cells.scaled(figure, policies.sums) for figure in book.figures))
    return BookValues(figures, cells.faults_of_policies(book.faults), book.cash_flows)


def _value_each(plans: Sequence[AnyPlan], plan_of: Ints, policies: Policies, projected: bool) -> BookValues:
    order, stretches = grouped(plan_of)
    policies = policies.take(order)
    figures = np.full((len(Figures._fields), len(order)), np.nan)
    faults, cash_flows = [], np.zeros((len(FLOWS), PROJECTED_YEARS))
    with np.errstate(all="ignore"):  # an overflow shows in the figures, and becomes a fault
        for index, stretch in stretches:
            found = _value_plan(plans[index], policies.take(stretch), figures[:, stretch], cash_flows, projected)
            faults += [Fault(order[stretch][fault.which], fault.error) for fault in found]
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return BookValues(Figures(*(row.take(places) for row in figures)), faults, cash_flows)


def _with_own_sums(plans: Sequence[AnyPlan], plan_of: Ints, sums: Floats) -> tuple[Sequence[AnyPlan], Ints]:
    """A benefit with a fixed amount in it cannot be scaled, so each of its sums becomes a plan."""
    scaling = np.array([plan.scales_with_sum for plan in plans])
    if scaling.all():
        return plans, plan_of
    fixed, plan_of = ~scaling[plan_of], plan_of.copy()
    pairs, pair_of = np.unique(np.column_stack([plan_of[fixed], sums[fixed]]), axis=0, return_inverse=True)
    plan_of[fixed] = len(plans) + pair_of
    return [*plans, *(plans[int(index)].for_sum(first_sum) for index, first_sum in pairs.tolist())], plan_of


def _value_plan(plan: AnyPlan, policies: Policies, figures: Floats, cash_flows: Floats, projected: bool) -> list[Fault]:
    """Fills in `figures`, and adds to `cash_flows`."""
    times = policies.times if (policies.times == np.rint(policies.times)).all() else snapped(policies.times)
    end = plan.end or np.inf
    faults = []
    for outcome in _outcomes(plan, replace(policies, times=times), projected):
        if isinstance(outcome, Fault):
            faults.append(outcome)
        else:
            which, (found, flows) = outcome
            for row, figure in zip(figures, found, strict=True):
                row[which] = figure
            cash_flows += flows
    return _with_reasons(faults, np.isnan(figures[0]), times, end)


def _outcomes(plan: AnyPlan, policies: Policies, projected: bool) -> Iterator[tuple[Selection, _Valued] | Fault]:
    end, scales = plan.end or np.inf, policies.sums / plan.first_sum

    def charged(which: Selection) -> Floats | None:
        return None if policies.charged is None else policies.charged[which]

    def checked(which: Selection, placed: Placed, found: Figures, flows: Callable[[Bools], Floats]) -> _Valued:
        valued = placed.possible() & (policies.times[which] <= end)
        if (valued & ~np.isfinite(sum(found))).any():
            raise OverflowError
        if not valued.all():
            found = Figures(*np.where(valued, found, np.nan))
        return found, flows(valued) if projected else 0.0

    def insurances(plan: Plan, which: Selection, priced: Priced) -> _Valued:
        scaled = _scaled(priced, plan.fixed_expenses, scales[which], charged(which))
        return checked(which, priced, _figures(priced, plan.method, scaled), partial(project, priced, scaled))

    def annuities(plan: AnnuityPlan, which: Selection, placed: Placed) -> _Valued:
        found = annuity_figures(plan, placed, scales[which], charged(which))
        return checked(which, placed, found, partial(project_annuities, plan, placed, scales[which]))

    times = np.minimum(policies.times, end)
    if isinstance(plan, Plan):
        return in_sets(plan, policies.ages, times, partial(insurances, plan))
    return annuities_in_sets(plan, policies.ages, times, partial(annuities, plan))


def _scaled(priced: Priced, fixed: list[str], scales: Floats, charged: Floats | None) -> Scaled:
    price = priced.price
    by_sum = {name: cost for name, cost in price.costs.items() if name not in fixed}
    gross = scales * priced.by_policy(replace(price, costs=by_sum).gross_premium)
    if fixed:
        gross += priced.by_policy(sum(price.costs[name] for name in fixed) / price.retained_annuity)
    if charged is not None:
        gross = np.where(np.isnan(charged), gross, charged)
    return Scaled(scales, gross, list(by_sum), fixed)


def _figures(priced: Priced, method: Method, scaled: Scaled) -> Figures:
    price, policy, scales = priced.price, priced.price.policy, scaled.scales
    margins, by_grid_time = priced.margins()
    if method.name == "gross":
        parts = [
            (scales, [policy.cover, *(policy.costs[name] for name in scaled.costs_by_sum)]),
            (scaled.gross_premiums, [policy.premiums.times(-1.0), *policy.shares.values()]),
            (np.ones(len(scales)), [policy.costs[name] for name in scaled.fixed_costs]),
        ]
        mean, variance = weighted_moments(priced, [part for part in parts if part[1]])
        reserve, spread = mean + scales * margins, np.sqrt(np.maximum(variance, 0))
    else:
        initial_outgo = method.zillmer_rate * policy.contract.benefit.sums.amounts[0]
        mean, variance = priced.moments(net_loss(policy, reserve_premiums(price, method, initial_outgo, by_grid_time)))
        reserve, spread = scales * (mean + margins), scales * np.sqrt(variance)
    if method.name == "full_preliminary_term":
        reserve[priced.times <= 1] = 0
    return Figures(scales * priced.by_policy(price.net_premium), scaled.gross_premiums, reserve, spread)


def _with_reasons(faults: list[Fault], unvalued: Bools, times: Floats, end: float) -> list[Fault]:
    """Adds a fault for each policy that was priced, and has no reserve."""
    if not unvalued.any():
        return faults
    for fault in faults:
        unvalued[fault.which] = False
    ended = InputError("out_of_range", f"The cover of {end} years had ended by the valuation date.")
    impossible = InputError(
        "age_outside_table",
        "Under this mortality, the insured cannot be alive at the valuation date.",
    )
    return [
        *faults,
        Fault(np.flatnonzero(unvalued & (times > end)), ended),
        Fault(np.flatnonzero(unvalued & (times <= end)), impossible),
    ]
