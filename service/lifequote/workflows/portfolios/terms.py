"""What the cells of a row say of its contract and its lives."""

from collections.abc import Mapping
from typing import Any

from lifequote.engine.errors import InputError
from lifequote.forms.quotes import Traits

Row = Mapping[str, Any]  # each of `PLAN_COLUMNS` that has a value


def insurance_terms(row: Row) -> dict[str, Any]:
    """Named as in a quote. A term of 0 is how many systems write `for life`."""
    for name in ("income_frequency", "guarantee"):
        if row.get(name):
            raise InputError("option_not_applicable", f"{name} does not apply: the row is no annuity.")
    frequency, premium_term = _frequency(row.get("frequency")), row.get("premium_term") or None
    if frequency == "single":
        if premium_term not in (None, 1):
            raise InputError("option_not_applicable", f"A single premium cannot have a premium_term of {premium_term}.")
        frequency = premium_term = 1
    terms = {name: row.get(name) or None for name in ("term", "deferral")}
    return terms | {"premium_term": premium_term, "frequency": frequency}


def annuity_terms(row: Row) -> dict[str, Any]:
    """Likewise. A `frequency` of 1 and nothing more could be that of the premium or of the income."""
    frequency, premium_term = row.get("frequency"), row.get("premium_term") or None
    plainly_single = frequency == "1" and (premium_term == 1 or "income_frequency" in row)
    if premium_term not in (None, 1) or not (frequency in (None, "single") or plainly_single):
        raise InputError(
            "option_not_applicable",
            "An annuity has a single premium, so frequency is empty or single, and premium_term empty or 1. "
            "The column income_frequency says how often it pays.",
        )
    terms = {"term": row.get("term") or None, "deferral": row.get("deferral")}
    return terms | {"income_frequency": _frequency(row.get("income_frequency"))}


def _frequency(cell: str | None) -> int | str | None:
    return int(cell) if cell and cell.isdigit() else cell


def traits(row: Row, suffix: str) -> Traits:
    smoker = row.get(f"smoker{suffix}")
    return Traits.model_construct(
        sex=row.get(f"sex{suffix}"),
        smoker=None if smoker is None else smoker == "yes",
        underwriting_class=row.get(f"underwriting_class{suffix}"),
    )
