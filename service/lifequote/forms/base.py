"""The base of every form, and the field types that they share."""

import difflib
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, model_validator

from lifequote.engine.errors import InputError

MAX_AMOUNT = 1e15
MAX_YEARS = 150


class Form(BaseModel):
    """Strict: no unknown field, no NaN, and no text or boolean taken for a number.

    A validator refuses by raising `InputError`, with a pointer relative to its own form.
    """

    model_config = ConfigDict(
        strict=True, extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )
    _names: ClassVar[frozenset[str]]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls._names = frozenset(field.alias or name for name, field in cls.model_fields.items())

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        if isinstance(data, dict) and not cls._names.issuperset(data):
            raise unknown_name(next(name for name in data if name not in cls._names), cls._names)
        return data

    def refuse(self, field: str, reason: str) -> None:
        """Raise if the user sent this field, which does not apply for the reason given."""
        if field in self.model_fields_set and getattr(self, field) is not None:
            raise InputError("option_not_applicable", f"{field} does not apply: {reason}. Leave it out.", f"/{field}")


def unknown_name(name: str, known: Iterable[str], what: str = "field") -> InputError:
    names = sorted(known)
    name = name[:80]
    near = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f" Did you mean '{near[0]}'?" if near else ""
    choices = f"The names here are {', '.join(names)}." if names else "None is taken here."
    return InputError("unknown_field", f"Unknown {what} '{name}'.{hint} {choices}", json_pointer([name]))


def missing(field: str, detail: str) -> InputError:
    return InputError("missing_field", detail, f"/{field}")


def json_pointer(path: Iterable[str | int]) -> str:
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in path)


def require_unique(names: Sequence[str], pointer: str) -> None:
    """`pointer` has `{}` where the index goes."""
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(
                "duplicate_name", f"The name '{name}' is used twice. Give each its own.", pointer.format(index)
            )
        seen.add(name)


def told_apart_by(tag_of: Callable[[Any], str | None], expected: str) -> Discriminator:
    """For a union whose members differ in shape. Write each tag as `<name>`, so that it is no field's name."""
    return Discriminator(tag_of, custom_error_type="invalid_form", custom_error_message=f"Expected {expected}")


NUMBER_OR_LIST = told_apart_by(lambda value: "<list>" if isinstance(value, list) else "<number>", "a number or a list")


def first_key(value: Any, keys: Iterable[str]) -> str | None:
    """The tag of the first of these keys that an object, raw or validated, has. Failing that, of a near miss."""
    present = type(value).model_fields if isinstance(value, BaseModel) else value
    if not isinstance(present, dict):
        return None
    for key in keys:
        if key in present:
            return f"<{key}>"
    return next((f"<{key}>" for key in keys if difflib.get_close_matches(key, list(present)[:20], cutoff=0.75)), None)


def _whole(value: Any) -> Any:
    if isinstance(value, float) and abs(value) < 1e15:
        if not value.is_integer():
            raise InputError("whole_number_required", f"This must be a whole number, not {value}.")
        return int(value)
    return value


def _iso_date(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return date.fromisoformat(value)
    except ValueError:
        pass
    raise InputError("invalid_date", f"'{value[:40]}' is not a date. Write it as year-month-day, such as 1990-05-17.")


# Put this last in an `Annotated[int, ...]`: it lets 20.0 stand for 20, as it does in JSON.
WHOLE = BeforeValidator(_whole)

Date = Annotated[date, Field(ge=date(1850, 1, 1), le=date(2300, 12, 31)), BeforeValidator(_iso_date)]
Age = Annotated[float, Field(ge=0, le=MAX_YEARS)]
WholeAge = Annotated[int, Field(ge=0, le=MAX_YEARS), WHOLE]
Years = Annotated[int, Field(ge=0, le=MAX_YEARS), WHOLE]
Term = Annotated[int, Field(ge=1, le=MAX_YEARS), WHOLE]
Time = Annotated[float, Field(ge=0, le=2 * MAX_YEARS)]
CalendarYear = Annotated[int, Field(ge=1800, le=2300), WHOLE]
Probability = Annotated[float, Field(ge=0, le=1)]
Level = Annotated[float, Field(gt=0, lt=1)]
Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT)]
SignedAmount = Annotated[float, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT)]
PositiveAmount = Annotated[float, Field(ge=1e-9, le=MAX_AMOUNT)]
Name = Annotated[str, Field(min_length=1, max_length=64)]
Sex = Literal["male", "female"]
