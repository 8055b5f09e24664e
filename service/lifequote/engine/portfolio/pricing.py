"""Prices the policies of one plan in sets: across ages where that can be done, and else one set of ages at a time."""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints, grouped
from lifequote.engine.errors import InputError, not_finite
from lifequote.engine.grid import Grid, make_grid
from lifequote.engine.interest import Interest
from lifequote.engine.life.margins import PortfolioMargin
from lifequote.engine.life.policy import require_no_negative_amount
from lifequote.engine.mortality.many_lives import ManyLives, TableLives, many_lives, serves_many_ages
from lifequote.engine.portfolio.across_ages import AcrossAges, PricedAcrossAges, ValuationByAge
from lifequote.engine.portfolio.one_age import OneAge, PricedOneAge
from lifequote.engine.portfolio.plans import AnnuityPlan, AnyPlan, Fault, Placed, Plan, Priced, Selection
from lifequote.engine.quadrature import NODE_COUNT

# Sizes of one set. They bound its memory, and keep its arrays in the processor's cache.
_MAX_CELLS = 200_000
_MAX_POLICIES = 32_000
_MAX_TIMES = 100

Answer = TypeVar("Answer")
Set = TypeVar("Set", bound=Placed)


def in_sets(
    plan: Plan, ages: Floats, times: Floats, ask: Callable[[Selection, Priced], Answer]
) -> Iterator[tuple[Selection, Answer] | Fault]:
    """What `ask` makes of each set, with the policies that it holds. A policy is in one set or one fault."""

    def across_ages() -> Iterator[tuple[Selection, Priced]]:
        contract = plan.contract
        for which, valuation, rows in _across_ages(plan, contract.interest, ages[:, 0], times):
            require_no_negative_amount(contract, valuation.timeline.grid.years)
            priced = PricedAcrossAges(contract, valuation, rows, times[which])
            if np.all(priced.price.retained_annuity > 1e-12 * priced.price.premium_annuity):
                yield which, priced

    def one_age(which: Ints) -> Priced:
        return PricedOneAge(plan.at(ages[which[0]]), times[which])

    return _asked(ask, across_ages(), one_age, ages[:, : len(plan.mortalities)], times)


def annuities_in_sets(
    plan: AnnuityPlan, ages: Floats, times: Floats, ask: Callable[[Selection, Placed], Answer]
) -> Iterator[tuple[Selection, Answer] | Fault]:
    """As `in_sets`."""

    def across_ages() -> Iterator[tuple[Selection, Placed]]:
        for which, valuation, rows in _across_ages(plan, plan.interest, ages[:, 0], times):
            yield which, AcrossAges(valuation, rows, times[which])

    def one_age(which: Ints) -> Placed:
        return OneAge(plan.valuation_at(ages[which[0]], times[which]), times[which])

    return _asked(ask, across_ages(), one_age, ages[:, : len(plan.mortalities)], times)


def _asked(
    ask: Callable[[Selection, Set], Answer],
    across_ages: Iterator[tuple[Selection, Set]],
    one_age: Callable[[Ints], Set],
    ages: Floats,
    times: Floats,
) -> Iterator[tuple[Selection, Answer] | Fault]:
    """Whatever fails across ages is tried again singly, so that its fault is the one that its own contract gives."""
    left = np.ones(len(times), bool)
    try:
        for which, placed in across_ages:
            answer = ask(which, placed)
            left[which] = False
            yield which, answer
    except (InputError, OverflowError):
        pass
    if left.any():
        for which in _alike(np.flatnonzero(left), ages, times):
            try:
                yield which, ask(which, one_age(which))
            except InputError as error:
                yield Fault(which, error)
            except OverflowError:
                yield Fault(which, not_finite())


def shares_work_across_ages(plan: AnyPlan) -> bool:
    """At whole ages. Any other plan is priced one age at a time."""
    first, *others = plan.mortalities
    margin = plan.contract.margin if isinstance(plan, Plan) else plan.margin
    return not others and isinstance(margin, PortfolioMargin | None) and serves_many_ages(first)


def _across_ages(
    plan: AnyPlan, interest: Interest, ages: Floats, times: Floats
) -> Iterator[tuple[Selection, ValuationByAge, Ints]]:
    """The policies of each set, its valuation, and each policy's row among the ages of that."""
    if not shares_work_across_ages(plan):
        return
    distinct, rows = _distinct(ages)
    lives = many_lives(plan.mortalities[0], distinct)
    smooth = "continuous" in plan.frequencies
    # Continuous payments need each birthday in the grid, and exact ages do not share theirs.
    if smooth and isinstance(lives, TableLives) and lives.into_year is not None:
        return
    usable = lives.has_rates_for(plan.end or math.inf)
    if not usable.any():
        return
    grid = _grid(plan, distinct[usable], lives.limit[usable], times)
    most_rows = max(_MAX_CELLS // (len(grid.times) * (NODE_COUNT if smooth else 1)), 1)
    for which, some, their_rows in _sets(lives, usable, rows, most_rows):
        yield which, ValuationByAge(some, interest, grid, smooth), their_rows


def _distinct(ages: Floats) -> tuple[Floats, Ints]:
    """Ages that include all of these, and where each stands among them. Whole ages need no sorting."""
    whole = ages.astype(np.intp)
    if (whole == ages).all():
        youngest = whole.min()
        return np.arange(youngest, whole.max() + 1.0), whole - youngest
    return np.unique(ages, return_inverse=True)


def _grid(plan: AnyPlan, ages: Floats, limits: Floats, times: Floats) -> Grid:
    """Long enough for each of the ages."""
    years = plan.end
    if years is None:
        longest = {0, len(ages) - 1} if np.isinf(limits).all() else {int(limits.argmax())}
        last = np.ceil(times.max(keepdims=True))
        years = max(plan.valuation_at(ages[row, None], last).timeline.grid.years for row in longest)
    return make_grid(years, plan.frequencies)


def _sets(lives: ManyLives, usable: Bools, rows: Ints, most_rows: int) -> Iterator[tuple[Selection, ManyLives, Ints]]:
    """The policies of each set, its lives, and each policy's row among those."""
    if len(usable) <= most_rows and usable.all():
        for start in range(0, len(rows), _MAX_POLICIES):
            yield slice(start, start + _MAX_POLICIES), lives, rows[start : start + _MAX_POLICIES]
        return
    kept, policies = np.flatnonzero(usable), np.flatnonzero(usable[rows])
    parts, rows_in_part = np.divmod((usable.cumsum() - 1)[rows], most_rows)
    order, stretches = grouped(parts[policies])
    for part, stretch in stretches:
        some, members = lives.take(kept[part * most_rows :][:most_rows]), policies[order[stretch]]
        for which in np.array_split(members, math.ceil(len(members) / _MAX_POLICIES)):
            yield which, some, rows_in_part[which]


def _alike(policies: Ints, ages: Floats, times: Floats) -> Iterator[Ints]:
    """Sets with the same ages, and few enough different times."""
    order, stretches = grouped(np.unique(ages[policies], axis=0, return_inverse=True)[1])
    for _, stretch in stretches:
        members = policies[order[stretch]]
        within, parts = grouped(np.unique(times[members], return_inverse=True)[1] // _MAX_TIMES)
        yield from (members[within[part]] for _, part in parts)
