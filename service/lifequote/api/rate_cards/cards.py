"""One contract over a grid of mortalities, terms and ages."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from lifequote.api.errors import Fault
from lifequote.api.rate_cards.schemas import RateCard, RateCardRequest, RateCardRow
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.status import Status
from lifequote.engine.portfolio.plans import Plan
from lifequote.engine.portfolio.rate_card import premiums_by_age
from lifequote.formats.export import Grid
from lifequote.forms.base import json_pointer
from lifequote.forms.mortality import resolve_mortality
from lifequote.forms.products.limits import choices
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import as_rows, with_nulls

MAX_CELLS = 20_000
MAX_PAYMENTS = 10_000_000  # cells, times years, times payments a year
MAX_SECONDS = 20
_YEARS_OF_LIFE = 100
_CONTINUOUS_COSTS = 12


def rate_card(request: RateCardRequest, resolver: Resolver) -> RateCard:
    ages, deadline = list(choices(request.ages)), Deadline()
    require_few_cells(len(ages) * len(request.listed_terms()) * len(request.mortalities), MAX_CELLS)
    contracts = [
        request.filled({"term": term}, {}).on(Lives(()), Status(), 1, resolver) for term in request.listed_terms()
    ]
    _require_few_payments(len(ages) * len(request.mortalities), contracts)
    rows: list[RateCardRow] = []
    for name, key, form in request.named_mortalities():
        pointer = json_pointer(["mortalities", key])
        with within(pointer):
            mortality = resolve_mortality(form, resolver)
        for contract in contracts:
            deadline.check()
            rows += _rows(name, pointer, Plan(contract, (mortality,)), ages)
    failed = [row.error for row in rows if row.error]
    if len(failed) == len(rows):
        raise InputError(failed[0].code, failed[0].detail, failed[0].pointer)
    if failed:
        resolver.warn("cells_not_priced", f"Cells with an error and no figures: {len(failed):,}. {failed[0].detail}")
    return RateCard(rows=rows, **resolver.stamp())


class Deadline:
    """For the work that the counts cannot foresee, such as cover for life under a law that runs for centuries."""

    def __init__(self) -> None:
        self._at = time.thread_time() + MAX_SECONDS

    def check(self) -> None:
        if time.thread_time() > self._at:
            raise InputError("too_much_work", f"The card takes over {MAX_SECONDS} seconds. Ask for a part at a time.")


def require_few_cells(count: int, limit: int) -> None:
    if count > limit:
        raise InputError("too_much_work", f"The card has {count:,} cells, and the limit is {limit:,}. Ask for fewer.")


def _require_few_payments(lives: int, contracts: list[Contract]) -> None:
    frequencies = contracts[0].premium.frequency, contracts[0].benefit.claim_frequency
    per_year = max(_CONTINUOUS_COSTS if each == "continuous" else each for each in frequencies)
    payments = lives * per_year * sum(contract.benefit.end or _YEARS_OF_LIFE for contract in contracts)
    if payments > MAX_PAYMENTS:
        detail = f"The cells have {payments:,} payment dates in all, and the limit is {MAX_PAYMENTS:,}. Ask for fewer."
        raise InputError("too_much_work", detail)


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
