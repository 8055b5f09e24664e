"""A file of claims as a request's body."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np
from fastapi import Request
from pydantic import ConfigDict, model_validator

from lifequote.api.bodies import read_body
from lifequote.api.risk.examples import CLAIMS
from lifequote.api.risk.tail_schemas import MAX_CLAIMS, TailCover, TailFitResult, TailPriceResult, Threshold
from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.formats.records.fields import Field, RowTally
from lifequote.forms.records import FileReading, RecordHints, warn_of_rows
from lifequote.forms.resolver import Resolver

MAX_FILE_BYTES = 64 * 2**20

_HEADERS = (
    *("claim amount", "claim", "claims", "claim size", "claim cost", "loss", "losses", "loss amount", "cost"),
    *("amounts", "paid", "amount paid", "paid amount", "incurred", "incurred amount", "severity"),
    *("monto", "montos", "monto del siniestro", "monto reclamado", "monto pagado", "monto de la reclamación"),
    *("importe", "importe del siniestro", "importe reclamado", "importe pagado", "costo", "coste", "gasto"),
    *("valor", "valor do sinistro", "valor pago", "custo"),
)
_FIELDS = [Field("amount", "number", _HEADERS, minimum=0)]

_EXAMPLE = "Folio;Monto\n" + "".join(f"S-{number};{amount},00\n" for number, amount in enumerate(CLAIMS, start=1))

CLAIMS_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "description": "The file's bytes: text, XLSX, XLS, ODS or Parquet, with a row for each claim and its `amount`.",
        "content": {
            "text/csv": {
                "schema": {"type": "string"},
                "examples": {"Claims": {"summary": "Twenty claims above 21,000", "value": _EXAMPLE}},
            },
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
        },
    }
}

Answer = TypeVar("Answer")


class ClaimsFileHints(RecordHints):
    skip_bad_rows: bool = False
    """Leave out and list the rows with no usable amount. By default they refuse the file: one could be the largest."""

    @model_validator(mode="after")
    def _only_amounts_are_read(self) -> Self:
        for hint in ("date_order", "latest_year", "choices"):
            if getattr(self, hint):
                self.refuse(hint, "only the amounts are read")
        return self


class TailFitQuery(ClaimsFileHints, Threshold):
    model_config = ConfigDict(strict=False)


class TailPriceQuery(ClaimsFileHints, TailCover):
    model_config = ConfigDict(strict=False)


class TailFitFileResult(TailFitResult):
    file: FileReading
    """How the file was read."""


class TailPriceFileResult(TailPriceResult):
    file: FileReading
    """How the file was read."""


async def with_claims(
    request: Request, hints: ClaimsFileHints, calculate: Callable[[Floats, Resolver], Answer]
) -> tuple[Answer, FileReading]:
    """Reads the body's claims and calculates on them, both off the event loop."""
    body = await read_body(request, MAX_FILE_BYTES)

    def work() -> tuple[Answer, FileReading]:
        resolver = Resolver(request.app.services.tables.get)
        claims, reading = _read(body, hints, resolver)
        with np.errstate(all="ignore"):
            return calculate(claims, resolver), reading

    return await request.scope["claim"].run(work)


def _read(body: bytes, hints: ClaimsFileHints, resolver: Resolver) -> tuple[Floats, FileReading]:
    from lifequote.formats.records.reader import read_records

    records, amounts, bad = read_records(body, _FIELDS, hints.hints(), max_rows=MAX_CLAIMS), [], RowTally()
    for chunk in records:
        amounts.append(chunk.rows["amount"].to_numpy())
        bad.add(chunk.bad)
    if bad.count and not hints.skip_bad_rows:
        faults = " ".join(f"Line {row.line}: {row.reason}" for row in bad.first[:5])
        raise InputError(
            "unusable_claims",
            f"Rows with no usable amount: {bad.count:,}. {faults} Correct them, or set skip_bad_rows=true.",
        )
    warn_of_rows(records.reading, bad, resolver)
    return np.concatenate(amounts), FileReading.of(records.reading, bad)
