"""How often, when and with what growth anything is paid."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, Tag, model_validator

from lifequote.engine.errors import InputError
from lifequote.engine.grid import Frequency
from lifequote.engine.schedule import Schedule
from lifequote.forms.base import MAX_YEARS, NUMBER_OR_LIST, Amount, Form, SignedAmount
from lifequote.forms.interest import Rate


def not_boolean(value: Any) -> Any:
    """A literal would take true for 1."""
    return str(value) if isinstance(value, bool) else value


FrequencyForm = Annotated[Literal[1, 2, 3, 4, 6, 12, 24, 26, 52, "continuous"], BeforeValidator(not_boolean)]
PaymentTiming = Literal["advance", "arrears"]
ClaimTiming = Literal["end_of_year", "end_of_quarter", "end_of_month", "immediate"]

CLAIM_FREQUENCIES: dict[ClaimTiming, Frequency] = {
    "end_of_year": 1,
    "end_of_quarter": 4,
    "end_of_month": 12,
    "immediate": "continuous",
}

AmountOrList = Annotated[
    Annotated[Amount, Tag("<number>")]
    | Annotated[list[Amount], Field(min_length=1, max_length=MAX_YEARS), Tag("<list>")],
    NUMBER_OR_LIST,
]


class Growth(Form):
    rate: Rate | None = None
    """Year j of payment, from 0, pays the base times (1 + rate)^j."""
    amount: SignedAmount | None = None
    """Year j of payment, from 0, pays the base plus j times this."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.rate is None) == (self.amount is None):
            raise InputError("invalid_value", 'growth takes one of rate and amount, as in {"rate": 0.03}.')
        return self


def schedule(amounts: float | list[float], growth: Growth | None) -> Schedule:
    listed = tuple(amounts) if isinstance(amounts, list) else (amounts,)
    return Schedule(listed) if growth is None else Schedule(listed, growth.rate or 0.0, growth.amount or 0.0)


def instalment(yearly: float, frequency: Frequency) -> float | None:
    return None if frequency == "continuous" else yearly / frequency
