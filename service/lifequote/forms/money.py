"""Amounts of money, which are decimals and never floats."""

import re
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer, WithJsonSchema

from lifequote.engine.errors import InputError

# A float carries about 15 digits, so a larger amount would have no trustworthy cents.
MAX_MONEY = 10**12
MAX_DECIMALS = 4

_PLAIN = r"[0-9]{1,13}(\.[0-9]{1,12})?"


def _decimal(value: Any) -> Decimal:
    is_number = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    if not (is_number or (isinstance(value, str) and re.fullmatch(_PLAIN, value))):
        raise InputError(
            "invalid_value", 'An amount is a number, or a decimal string with no sign or separators, such as "1500.50".'
        )
    amount = Decimal(str(value))
    if not (amount.is_finite() and 0 <= amount <= MAX_MONEY):
        raise InputError("out_of_range", f"An amount must be from 0 to {MAX_MONEY:,}.")
    if amount != round(amount, MAX_DECIMALS):
        raise InputError("too_many_decimals", f"{value} has more decimals than any currency. Round it.")
    return Decimal(plain(abs(amount).normalize()))


def plain(amount: Decimal) -> str:
    """With no exponent."""
    return f"{amount:f}"


def require_decimals(amount: Decimal, decimals: int, currency: str, pointer: str) -> None:
    if amount != round(amount, decimals):
        raise InputError("too_many_decimals", f"{currency} has {decimals} decimals, and this is {amount}.", pointer)


_AS_TEXT = PlainSerializer(plain, return_type=str, when_used="json")

MoneyForm = Annotated[
    Decimal,
    BeforeValidator(_decimal),
    _AS_TEXT,
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "number", "minimum": 0, "maximum": MAX_MONEY},
                {"type": "string", "pattern": f"^{_PLAIN}$"},
            ]
        }
    ),
]
Money = Annotated[Decimal, _AS_TEXT, WithJsonSchema({"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"})]
