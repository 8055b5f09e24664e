"""One contract over a grid of mortalities, terms and ages."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from lifequote.api.errors import Fault
from lifequote.api.rate_cards.schemas import RateCard, RateCardRequest, RateCardRow
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.status import Status
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.engine.portfolio.plans import Plan
from lifequote.engine.portfolio.pricing import shares_work_across_ages
from lifequote.engine.portfolio.rate_card import premiums_by_age
from lifequote.formats.export import Grid
from lifequote.forms.base import json_pointer
from lifequote.forms.mortality import resolve_mortality
from lifequote.forms.products.limits import choices
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import as_rows, with_nulls
from lifequote.workflows.work import Allowance, Size, dates_a_year, years_for_life

MAX_CELLS = 20_000


def rate_card(request: RateCardRequest, resolver: Resolver) -> RateCard:
    ages = list(choices(request.ages))
    require_few_cells(len(ages) * len(request.listed_terms()) * len(request.mortalities))
    contracts = [
        request.filled({"term": term}, {}).on(Lives(()), Status(), 1, resolver) for term in request.listed_terms()
    ]
    columns = []
    for name, key, form in request.named_mortalities():
        pointer = json_pointer(["mortalities", key])
        with within(pointer):
            mortality = resolve_mortality(form, resolver)
        columns += [(name, pointer, Plan(contract, (mortality,))) for contract in contracts]
    allowance = card_allowance(sum(column_cost(plan, ages) for _, _, plan in columns))
    rows: list[RateCardRow] = []
    for name, pointer, plan in columns:
        allowance.check()
        rows += _rows(name, pointer, plan, ages)
    failed = [row.error for row in rows if row.error]
    if len(failed) == len(rows):
        raise InputError(failed[0].code, failed[0].detail, failed[0].pointer)
    if failed:
        resolver.warn("cells_not_priced", f"Cells with an error and no figures: {len(failed):,}. {failed[0].detail}")
    return RateCard(rows=rows, **resolver.stamp())


def require_few_cells(count: int) -> None:
    if count > MAX_CELLS:
        detail = f"The card has {count:,} cells, and the limit is {MAX_CELLS:,}. Ask for fewer."
        raise InputError("too_much_work", detail)


def card_allowance(cost: float) -> Allowance:
    return Allowance(cost, "The card", "Ask for fewer ages or terms at a time.")


def column_cost(plan: Plan, ages: Sequence[int]) -> float:
    contract = plan.contract
    frequencies = contract.premium.frequency, contract.benefit.claim_frequency
    years = contract.benefit.end or _years_for_life(plan, ages)
    size = Size(years, dates_a_year(frequencies), "continuous" in frequencies, len(contract.expenses), contract.margin)
    if not shares_work_across_ages(plan):
        return len(ages) * size.price()
    return size.prices_across(len(ages), on_law=not isinstance(plan.mortalities[0].source, MortalityTable))


def _years_for_life(plan: Plan, ages: Sequence[int]) -> int:
    """From the youngest age that the mortality has."""
    contract = plan.contract
    for age in sorted(ages):
        with suppress(InputError):
            lives = Lives((plan.mortalities[0].lifetime(age),))
            return years_for_life(lives, contract.status, contract.interest, contract.benefit.sums.growth_rate)
    return 1


def _rows(name: str, pointer: str, plan: Plan, ages: list[int]) -> list[RateCardRow]:
    figures, faults = premiums_by_age(plan, np.array(ages, float)[:, None])
    frequency = plan.contract.premium.frequency
    figures["instalment"] = figures["gross_premium"] / (np.nan if frequency == "continuous" else frequency)
    cells = as_rows({"age": ages} | {column: with_nulls(values) for column, values in figures.items()})
    for which, error in faults:
        at = "/ages" if error.code == "age_outside_table" else error.pointer.replace("/lives/0/mortality", pointer)
        for place in which.tolist():
            cells[place]["error"] = Fault(pointer=at, code=error.code, detail=error.detail)
    return [RateCardRow(mortality=name, term=plan.contract.benefit.term, **cell) for cell in cells]


def card_grids(card: RateCard) -> list[Grid]:
    """The rows, and then for each mortality the gross premiums with ages down and terms across."""
    rows = [row.model_dump() | {"error": row.error and row.error.detail} for row in card.rows]
    return [Grid.of_records("Rows", rows), *_by_age_and_term(card.rows)]


def _by_age_and_term(rows: list[RateCardRow]) -> Iterator[Grid]:
    sheets: dict[str, dict[int, dict[str, Any]]] = {}
    for row in rows:
        line = sheets.setdefault(row.mortality, {}).setdefault(row.age, {"age": row.age})
        line[f"term {row.term}" if row.term else "whole life"] = row.gross_premium
    return (Grid.of_records(name, list(lines.values())) for name, lines in sheets.items())
