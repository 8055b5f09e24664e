"""A census from a file or from a request, as the same columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.records.fields import (
    AGE_HEADERS,
    BIRTH_DATE_HEADERS,
    SEX_HEADERS,
    SEXES,
    YES_NO,
    BadRow,
    Field,
    Hints,
    Reading,
)
from lifequote.formats.records.reader import Chunk, read_records
from lifequote.formats.text import fold
from lifequote.forms.pensions.valuation import MAX_MEMBERS, MAX_PAST_SALARIES, MemberForm
from lifequote.forms.records import warn_of_unused_columns
from lifequote.forms.resolver import Resolver

PAST_SALARIES = [f"past_salary_{year}" for year in range(1, MAX_PAST_SALARIES + 1)]

_STATUSES = {
    "active": ("employee", "employed", "activo", "activa", "ativo", "ativa"),
    "deferred": ("vested", "terminated vested", "deferred pensioner", "diferido", "diferida"),
    "pensioner": ("retired", "retiree", "pensionado", "pensionada", "jubilado", "jubilada", "aposentado", "aposentada"),
    "disabled": ("disability", "inválido", "inválida", "invalidez", "incapacitado", "incapacitada"),
    "survivor": ("widow", "widower", "beneficiary", "viuda", "viudo", "viudez", "beneficiario", "beneficiaria"),
}
_ID_HEADERS = (
    *("member", "member id", "member number", "employee", "employee id", "employee number"),
    *("clave", "empleado", "número de empleado", "no empleado", "num empleado", "matrícula"),
)
_HIRE_HEADERS = (
    *("date of hire", "hired", "entry date", "date of entry", "start date", "date joined"),
    *("fecha de ingreso", "fecha de alta", "fecha de antigüedad", "f ingreso", "data de admissão"),
)
_PAY_OF_NO_PERIOD = ("sueldo", "salario")
_YEARLY_PAY = ("annual salary", "yearly salary", "annual pay", "sueldo anual", "salario anual")
_TIMES_A_YEAR = {"salary": {"monthly_salary": 12, "daily_salary": 365}, "pension": {"monthly_pension": 12}}


def _number(name: str, *aliases: str) -> Field:
    return Field(name, "number", aliases, required=False)


FIELDS = [
    Field("id", "text", _ID_HEADERS, required=False),
    Field("status", "choice", ("member status", "estatus", "situación", "situação"), False, _STATUSES),
    Field("sex", "choice", SEX_HEADERS, False, SEXES),
    _number("age", *AGE_HEADERS),
    Field("birth_date", "date", BIRTH_DATE_HEADERS, required=False),
    _number("service", "years of service", "past service", "antigüedad", "años de servicio", "tempo de serviço"),
    Field("hire_date", "date", _HIRE_HEADERS, required=False),
    _number("salary", *_YEARLY_PAY, *_PAY_OF_NO_PERIOD),
    _number("monthly_salary", "monthly pay", "sueldo mensual", "salario mensual", "salário mensal"),
    _number("daily_salary", "daily pay", "sueldo diario", "salario diario"),
    *map(_number, PAST_SALARIES),
    _number("pension", "annual pension", "yearly pension", "pensión anual"),
    _number("monthly_pension", "pensión mensual"),
    _number("guarantee_left", "garantía restante"),
    Field("married", "choice", ("casado", "casada"), False, YES_NO),
    _number("spouse_age", "age of spouse", "edad del cónyuge"),
    Field("spouse_birth_date", "date", ("spouse date of birth", "fecha de nacimiento del cónyuge"), required=False),
]


@dataclass(frozen=True)
class Census:
    """Rows that have not been checked yet. Amounts are yearly."""

    records: Chunk
    reading: Reading | None = None


def census_of_file(file: bytes | Path, hints: Hints, resolver: Resolver) -> Census:
    records = read_records(file, FIELDS, hints, max_rows=MAX_MEMBERS)
    if not (records.has("age") or records.has("birth_date")):
        seen = ", ".join([*records.reading.columns.values(), *records.reading.unused_columns])[:500]
        detail = f"No column holds age or birth_date. The headers are {seen}. Rename one, or give columns=age=<header>."
        raise InputError("missing_column", detail, "/columns")
    chunks = list(records)
    bad: list[BadRow] = [row for chunk in chunks for row in chunk.bad]
    rows = pl.concat([chunk.rows for chunk in chunks]).with_columns(
        pl.col("status", "sex").cast(pl.String), pl.col("married") == "yes"
    )
    _warn_of_columns(records.reading, resolver)
    return Census(_in_yearly_amounts(Chunk(rows, bad, 1.0)), records.reading)


def census_of_request(members: Sequence[MemberForm]) -> Census:
    texts, dates = ("id", "status", "sex"), ("birth_date", "hire_date", "spouse_birth_date")
    kinds = {**dict.fromkeys(texts, pl.String()), **dict.fromkeys(dates, pl.Date()), "married": pl.Boolean()}
    schema = {name: kinds.get(name, pl.Float64()) for name in MemberForm.model_fields}
    rows = pl.DataFrame(list(map(vars, members)), schema | {"past_salaries": pl.List(pl.Float64())}, strict=False)
    past = {name: pl.col("past_salaries").list.get(at, null_on_oob=True) for at, name in enumerate(PAST_SALARIES)}
    return Census(Chunk(rows.with_columns(**past).with_row_index("line"), [], 1.0))


def _in_yearly_amounts(records: Chunk) -> Chunk:
    for name, others in _TIMES_A_YEAR.items():
        yearly = [pl.col(name), *(pl.col(other) * count for other, count in others.items())]
        # A month of 30 days is 1.4% off, and is no contradiction.
        disagree = pl.max_horizontal(yearly) - pl.min_horizontal(yearly) > 0.02 * pl.max_horizontal(yearly).abs()
        records = records.rejecting(disagree, f"The row has {name} for two periods, and they disagree. Keep one.")
        records = Chunk(records.rows.with_columns(pl.coalesce(yearly).alias(name)), records.bad, 1.0)
    return records


def _warn_of_columns(reading: Reading, resolver: Resolver) -> None:
    warn_of_unused_columns(reading, resolver)
    if fold(header := reading.columns.get("salary", "")) in _PAY_OF_NO_PERIOD:
        resolver.warn(
            "salary_taken_as_yearly",
            f"'{header}' is read as yearly pay. If it is monthly, give columns=monthly_salary={header}.",
        )
