"""What a caller declares about a file, what its user may add, and what is reported back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from lifequote.engine.errors import Caution
from lifequote.formats.numbers import Mark

Kind = Literal["number", "whole", "date", "text", "choice"]
DateOrder = Literal["day_first", "month_first", "year_first"]

MAX_LISTED_ROWS = 1000


@dataclass(frozen=True)
class Field:
    """A column to read. Headers and choices match whatever their case, accents, punctuation and linking words."""

    name: str
    kind: Kind
    aliases: Sequence[str] = ()
    required: bool = True  # an optional column may be absent, and its cells empty
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)  # each value, with its other spellings
    minimum: float = -1e15
    maximum: float = 1e15
    unless: str | None = None  # an optional field that can stand in place of this required one, in a file or a row


@dataclass(frozen=True)
class Hints:
    """What the user says of the file. Without a hint the file must show the answer itself."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Mark | None = None
    date_order: DateOrder | None = None
    latest_year: int | None = None  # the last year that two digits can stand for
    columns: Mapping[str, str] = field(default_factory=dict)  # a field's name to its header
    choices: Mapping[str, str] = field(default_factory=dict)  # a cell's text to the choice that it stands for


@dataclass(frozen=True, order=True)
class BadRow:
    line: int
    reason: str


@dataclass
class RowTally:
    """Counts rows that were left out, and keeps the first of them, so that memory stays bounded."""

    count: int = 0
    first: list[BadRow] = field(default_factory=list)

    def add(self, rows: Iterable[BadRow]) -> None:
        ordered = sorted(rows)
        self.count += len(ordered)
        self.first += ordered[: MAX_LISTED_ROWS - len(self.first)]


@dataclass(frozen=True)
class Reading:
    """How a file was read. None stands for what does not apply, or never had to be decided."""

    format: str  # text, xlsx, xls, ods or parquet
    encoding: str | None
    separator: str | None
    sheet: str | None
    header_line: int | None
    columns: Mapping[str, str]  # each field that was found, to its header
    unused_columns: Sequence[str]
    decimal: Mark | None
    date_order: DateOrder | None
    skipped: RowTally  # repeated headers, totals and notes
    warnings: Sequence[Caution]


BIRTH_DATE_HEADERS = (
    *("date of birth", "dob", "born", "birth", "birthday"),
    *("fecha de nacimiento", "nacimiento", "fecha nac", "f nacimiento", "f nac", "fec nac"),
    *("data de nascimento", "nascimento", "data nasc", "dt nascimento", "dt nasc"),
)
AGE_HEADERS = ("ages", "x", "age x", "edad", "edades", "edad x", "idade", "idades", "idade x")
SEX_HEADERS = ("gender", "sexo", "género")
# A lone M is left out of both: it is male beside F, and mujer beside H. The reader settles it for each file.
SEXES = {
    "male": ("man", "men", "males", "h", "hombre", "hombres", "masculino", "masc", "varón", "homem", "homens"),
    "female": ("woman", "women", "females", "f", "mujer", "mujeres", "femenino", "feminino", "fem", "mulher"),
}
YES_NO = {
    "yes": ("y", "true", "t", "1", "sí", "s", "sim", "verdadero", "verdadeiro"),
    "no": ("n", "false", "f", "0", "não", "falso"),
}
