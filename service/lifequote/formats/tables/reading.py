"""One reading of a file: the user's hints going in, and what was inferred coming out."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from lifequote.engine.errors import Caution, InputError
from lifequote.engine.mortality.tables import TableKind
from lifequote.formats.numbers import Mark
from lifequote.formats.sheets import listed

Unit = Literal["per_unit", "per_cent", "per_mille", "per_10000", "per_100000"]
Quantity = Literal["qx", "px", "lx", "mx"]
SelectAges = Literal["issue", "attained"]

MAX_AGE = 150
MAX_CHOICES = 300


@dataclass(frozen=True)
class Hints:
    """Each settles something that a file can leave open."""

    column: str | None = None
    sheet: str | None = None
    unit: Unit | None = None
    quantity: Quantity | None = None
    kind: TableKind | None = None
    year: int | None = None
    age_column: str | None = None
    first_age: int | None = None
    select_ages: SelectAges | None = None
    decimal: Mark | None = None
    expand: bool = False


@dataclass
class Reading:
    hints: Hints
    facts: dict[str, Any] = field(default_factory=dict)  # under the name of the hint that each answers, if one does
    notes: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)  # metadata that the file states
    verbatim: bool = False  # the file says that its rates are per unit, and that none is padding

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, code: str, detail: str) -> None:
        if (caution := Caution(code, detail)) not in self.warnings:
            self.warnings.append(caution)

    def refuse_unused_hints(self) -> None:
        """A hint that settled nothing means that the user has another file in mind, or misread this one."""
        for name in (hint.name for hint in fields(Hints) if hint.name != "expand"):
            if getattr(self.hints, name) is not None and name not in self.facts:
                raise InputError(
                    "option_not_applicable", f"{name} does not apply to this file. Leave it out.", f"/{name}"
                )


def choose(hint: str, reason: str, choices: Iterable[str]) -> InputError:
    names = list(choices)
    detail = f"{reason} Send {hint} with one of: {listed(names)}."
    return InputError("ambiguous_file", detail, f"/{hint}", names[:MAX_CHOICES])


def unsupported(reason: str) -> InputError:
    return InputError("unsupported_table", reason)
