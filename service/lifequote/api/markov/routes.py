import math
from collections.abc import Iterable
from typing import Any

from lifequote.api.markov.schemas import MarkovRequest, MarkovResult, ReservesAtDuration
from lifequote.api.routing import Router
from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.markov.valuation import value_contract
from lifequote.formats.export import Grid, Value
from lifequote.forms.resolver import Resolver

router = Router("Contracts", access="calculate")

MAX_MATRIX_CELLS = 1_000_000

SICKNESS = {
    "model": {
        "type": "intensities",
        "age": 60,
        "states": ["healthy", "sick", "dead"],
        "transitions": [
            {
                "from": "healthy",
                "to": "sick",
                "intensity": {"law": "makeham", "a": 4e-4, "b": 3.4674e-6, "c": 1.148153},
            },
            {"from": "sick", "to": "healthy", "intensity": 0.02},
            {"from": "healthy", "to": "dead", "intensity": "cnsf-2000-i"},
            {"from": "sick", "to": "dead", "intensity": {"table": "cnsf-2000-i", "multiplier": 2}},
        ],
    },
    "term": 10,
    "interest": 0.05,
    "cash_flows": [
        {"name": "income", "in": ["sick"], "amount": 20000, "frequency": 12, "timing": "arrears"},
        {"name": "death", "from": ["healthy", "sick"], "to": ["dead"], "amount": 50000, "timing": "immediate"},
        {"name": "bonus", "in": ["healthy"], "at": 10, "amount": 1000},
    ],
    "premium": {"in": ["healthy"], "frequency": 12},
}
INCOME_PROTECTION = {
    "model": {
        "type": "intensities",
        "age": 40,
        "states": ["healthy", "sick", "dead"],
        "transitions": [
            {"from": "healthy", "to": "sick", "intensity": 0.25},
            {
                "from": "sick",
                "to": "healthy",
                "by_duration": [
                    {"from_duration": 0, "intensity": 12},
                    {"from_duration": 0.25, "intensity": 2},
                    {"from_duration": 1, "intensity": 0.3},
                ],
            },
            {"from": "healthy", "to": "dead", "intensity": "cnsf-2000-i"},
            {"from": "sick", "to": "dead", "intensity": {"table": "cnsf-2000-i", "multiplier": 5}},
        ],
    },
    "term": 25,
    "interest": 0.05,
    "cash_flows": [
        {
            "name": "income",
            "in": ["sick"],
            "amount": 240000,
            "frequency": 12,
            "timing": "arrears",
            "waiting_period": 0.25,
            "maximum_benefit_period": 5,
        }
    ],
    "premium": {"in": ["healthy"], "frequency": 12},
    "times": [0, 10],
    "durations": [0.25, 1],
}
WIDOW = {
    "model": {
        "type": "lives",
        "lives": [{"age": 65, "mortality": "emssa-09-male"}, {"age": 62, "mortality": "emssa-09-female"}],
    },
    "interest": 0.035,
    "cash_flows": [{"name": "pension", "in": ["DA"], "amount": 120000, "frequency": 12}],
    "premium": {"in": ["AA"], "term": 10},
    "times": [0, 5, 10],
}
LEAVING_WORK = {
    "model": {
        "type": "decrements",
        "age": 40,
        "table": "amac-2023",
        "rates": {"death": "emssa-09-male"},
        "rates_are": "independent",
    },
    "term": 25,
    "interest": 0.08,
    "cash_flows": [
        {"name": "severance", "from": ["active"], "to": ["dismissal"], "amount": 90000, "growth": {"rate": 0.04}},
        {"name": "retirement", "in": ["active"], "at": 25, "amount": 500000},
    ],
}
CARE = {
    "model": {
        "type": "matrices",
        "states": ["home", "care", "dead"],
        "matrices": [[[0.9, 0.07, 0.03], [0.1, 0.7, 0.2], [0, 0, 1]]],
    },
    "term": 5,
    "interest": 0.04,
    "cash_flows": [{"name": "fees", "in": ["care"], "amount": 300000}],
    "include": ["matrices"],
}


def _grids(result: MarkovResult) -> list[Grid]:
    columns = {f"probability.{state}": values for state, values in result.probabilities.items()}
    columns |= {f"reserve.{state}": values for state, values in result.reserves.items()}
    for each in result.reserves_by_duration or []:
        columns |= {f"reserve.{state}.{each.duration!r}": values for state, values in each.reserves.items()}
    totals = result.model_dump(include={"present_value", "sd", "premium_annuity", "premium", "loss_sd"})
    totals |= {f"present_values.{name}": value for name, value in result.present_values.items()}
    grids = [
        Grid("schedule", ["time", *columns], zip(result.times, *columns.values(), strict=True)),
        Grid("values", ["name", "value"], totals.items()),
    ]
    if result.matrices is not None:
        rows: Iterable[list[Value]] = (
            [time, state, *row]
            for time, matrix in zip(result.times, result.matrices, strict=True)
            for state, row in zip(result.states, matrix, strict=True)
        )
        grids.append(Grid("matrices", ["time", "from", *(f"to.{state}" for state in result.states)], rows))
    return grids


@router.calculation(
    "/v1/markov/valuations",
    summary="Value cash flows on a model of states",
    examples={
        "Sickness and death": SICKNESS,
        "Income protection, with a waiting period": INCOME_PROTECTION,
        "A widow's pension": WIDOW,
        "Leaving work, by cause": LEAVING_WORK,
        "Care, in yearly steps": CARE,
    },
    grids=_grids,
)
def calculate_markov_valuation(request: MarkovRequest, resolver: Resolver) -> MarkovResult:
    """State probabilities, the value and spread of each kind of cash flow, the premium, and reserves by state."""
    contract = request.resolve(resolver)
    states = list(contract.model.states)
    if request.include and len(contract.times) * len(states) ** 2 > MAX_MATRIX_CELLS:
        raise InputError(
            "too_much_work",
            f"The matrices would hold over {MAX_MATRIX_CELLS:,} numbers. Ask for fewer times.",
            "/times",
        )
    valuation = value_contract(contract)
    values = valuation.values

    def by_state(table: Floats) -> dict[str, list[float]]:
        return dict(zip(states, table.T.tolist(), strict=True))

    extras: dict[str, Any] = {"matrices": values.matrices().clip(0, 1).tolist()} if request.include else {}
    if request.durations:
        tables = values.reserves_by_duration(valuation.loss, request.durations)
        extras["reserves_by_duration"] = [
            ReservesAtDuration(duration=duration, reserves=by_state(table))
            for duration, table in zip(request.durations, tables, strict=True)
        ]
    return MarkovResult(
        present_value=math.fsum(valuation.present_values.values()),
        present_values=valuation.present_values,
        sd=math.sqrt(values.variance(valuation.benefits)),
        premium_annuity=valuation.premium_annuity,
        premium=valuation.premium,
        loss_sd=None if valuation.premium is None else math.sqrt(values.variance(valuation.loss)),
        states=states,
        times=contract.times.tolist(),
        probabilities=by_state(values.probabilities().clip(0, 1)),
        reserves=by_state(values.reserves(valuation.loss)),
        **extras,
        **resolver.stamp(),
    )
