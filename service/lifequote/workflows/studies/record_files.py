"""Exposures from a file of individual records, a chunk at a time."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lifequote.engine.errors import InputError
from lifequote.engine.studies.exposures import UNKNOWN, Histories, Tally
from lifequote.formats.records.fields import RowTally
from lifequote.formats.sheets import listed
from lifequote.forms.records import FileReading, settle_rows
from lifequote.forms.resolver import Resolver
from lifequote.forms.studies.exposures import ExposureResult
from lifequote.forms.studies.files import ExposureFile
from lifequote.workflows.studies.exposures import expected_rates, exposure_result, tally_of
from lifequote.workflows.studies.headers import RECORD_FIELDS, SEX

if TYPE_CHECKING:
    from lifequote.formats.records.reader import Chunk, Records


def count_exposures_in_file(
    file: bytes | Path,
    options: ExposureFile,
    resolver: Resolver,
    progress: Callable[[float], None] = lambda done: None,
    max_rows: int | None = None,
) -> ExposureResult:
    from lifequote.formats.records.reader import read_records

    expected = expected_rates(options.expected, options, resolver)
    records = read_records(file, [*RECORD_FIELDS, *[SEX] * bool(options.sex)], options.hints(), max_rows=max_rows)
    _require_exits(records)
    total, bad = Tally.empty(), RowTally()
    for chunk in records:
        chunk, histories = _usable(chunk, options)
        total += tally_of(histories, options)
        bad.add(chunk.bad)
        progress(chunk.done)
    settle_rows(records.reading, bad, resolver, skip=options.skip_bad_rows, any_left=total.lives + total.outside > 0)
    result = exposure_result(total, expected, options, resolver)
    return result.model_copy(update={"file": FileReading.of(records.reading, bad)})


def _require_exits(records: "Records") -> None:
    """Their cells may be empty, but without the columns the study would find that no one ever dies."""
    for name in ("exit_date", "cause"):
        if not records.has(name):
            raise InputError(
                "missing_column",
                f"No column holds {name}. The columns left are {listed(records.reading.unused_columns) or 'none'}. "
                f"Head one '{name}', or choose it with columns={name}=<its header>.",
                "/columns",
            )


def _usable(chunk: "Chunk", options: ExposureFile) -> tuple["Chunk", Histories]:
    """The chunk with its impossible records moved to `bad`, and the lives that are left to study."""
    histories, kept = _histories(chunk), np.ones(len(chunk.rows), dtype=bool)
    wanted = kept.copy() if options.sex is None else (chunk.rows["sex"] == options.sex).to_numpy()
    for wrong, _, reason in histories.faults(options.period()):
        wrong &= wanted
        chunk = chunk.rejecting(wrong[kept], reason)
        kept &= ~wrong
    return chunk, histories.where(kept & wanted)


def _histories(chunk: "Chunk") -> Histories:
    births, entries, exits = (chunk.rows[name].to_numpy() for name in ("birth_date", "entry_date", "exit_date"))
    return Histories(births, entries, exits, chunk.rows["cause"].to_physical().fill_null(UNKNOWN).to_numpy())
