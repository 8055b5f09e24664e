"""A file of claims as a request's body."""

from typing import Self

import numpy as np
from pydantic import ConfigDict, model_validator

from lifequote.api.risk.examples import CLAIMS
from lifequote.api.risk.tail_schemas import MAX_CLAIMS, TailCover, TailFitResult, TailPriceResult, Threshold
from lifequote.api.risk.tails import fitted_tail, price_from_claims
from lifequote.api.uploads import file_body
from lifequote.engine.arrays import Floats
from lifequote.formats.records.fields import Field, RowTally
from lifequote.forms.records import BadRowChoice, FileReading, RecordHints, settle_rows
from lifequote.forms.resolver import Resolver

_HEADERS = (
    *("claim amount", "claim", "claims", "claim size", "claim cost", "loss", "losses", "loss amount", "cost"),
    *("amounts", "paid", "amount paid", "paid amount", "incurred", "incurred amount", "severity"),
    *("monto", "montos", "monto del siniestro", "monto reclamado", "monto pagado", "monto de la reclamación"),
    *("importe", "importe del siniestro", "importe reclamado", "importe pagado", "costo", "coste", "gasto"),
    *("valor", "valor do sinistro", "valor pago", "custo"),
)
_FIELDS = [Field("amount", "number", _HEADERS, minimum=0)]

_EXAMPLE = "Folio;Monto\n" + "".join(f"S-{number};{amount},00\n" for number, amount in enumerate(CLAIMS, start=1))

CLAIMS_BODY = file_body("Twenty claims above 21,000", _EXAMPLE)


class ClaimsFileHints(BadRowChoice, RecordHints):
    model_config = ConfigDict(strict=False)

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


def fit_to_file(file: bytes, query: TailFitQuery, resolver: Resolver) -> TailFitFileResult:
    claims, reading = _read(file, query, resolver)
    return TailFitFileResult(**dict(fitted_tail(query.threshold, claims, resolver)), file=reading)


def price_from_file(file: bytes, query: TailPriceQuery, resolver: Resolver) -> TailPriceFileResult:
    claims, reading = _read(file, query, resolver)
    return TailPriceFileResult(**dict(price_from_claims(query, claims, resolver)), file=reading)


def _read(body: bytes, hints: ClaimsFileHints, resolver: Resolver) -> tuple[Floats, FileReading]:
    from lifequote.formats.records.reader import read_records

    records, amounts, bad = read_records(body, _FIELDS, hints.hints(), max_rows=MAX_CLAIMS), [], RowTally()
    for chunk in records:
        amounts.append(chunk.rows["amount"].to_numpy())
        bad.add(chunk.bad)
    settle_rows(records.reading, bad, resolver, skip=hints.skip_bad_rows, any_left=any(map(len, amounts)))
    return np.concatenate(amounts), FileReading.of(records.reading, bad)
