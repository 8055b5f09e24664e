"""`lifequote studies`: the file routes of /v1/studies, on files of any size."""

import hashlib
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import typer
from pydantic import model_validator

from lifequote.cli.options import with_form_options
from lifequote.cli.output import check_outputs, finish, writing
from lifequote.cli.progress import progress_bar
from lifequote.engine.errors import InputError
from lifequote.formats.export import to_csv, to_xlsx
from lifequote.forms.base import Form, WholeAge
from lifequote.forms.resolver import Resolver
from lifequote.forms.studies.base import StudyResult
from lifequote.forms.studies.files import ComparisonFile, ExposureFile, GraduationFile, LawFitFile, TurnoverFile
from lifequote.forms.table_details import ShortText, Slug, TableDetailsForm
from lifequote.settings import Settings
from lifequote.web.studies import study_chart, study_grids
from lifequote.workflows.services import Services
from lifequote.workflows.studies import from_files
from lifequote.workflows.studies.record_files import count_exposures_in_file
from lifequote.workflows.studies.saving import save_study

commands = typer.Typer(name="studies", help="Turn experience into rates, and rates into tables.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="Delimited text, a workbook or Parquet.")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        dir_okay=False,
        help="A .json, .csv, .xlsx or .svg file. Repeat it for several. Default: JSON on standard output.",
    ),
]

_WRITERS: dict[str, Callable[[StudyResult], bytes]] = {
    ".json": lambda result: result.model_dump_json(exclude_unset=True, indent=1).encode() + b"\n",
    ".csv": lambda result: to_csv(study_grids(result)[0]),
    ".xlsx": lambda result: to_xlsx(study_grids(result)),
    ".svg": lambda result: study_chart(result).encode(),
}


class Saving(Form):
    save: Slug | None = None
    """Store the rates as a version of the table of this name."""
    title: ShortText | None = None
    """The saved table's name, for people."""

    @model_validator(mode="after")
    def _only_when_saving(self) -> Self:
        for name in type(self).model_fields if self.save is None else ():
            self.refuse(name, "nothing is saved without --save")
        return self


class LawSaving(Saving):
    extend_to_age: WholeAge | None = None
    """Carry the saved rates on to this age."""


@commands.command()
@with_form_options
def exposures(file: File, options: ExposureFile, saving: Saving, output: Outputs = None) -> None:
    """Count exposures and exits by age, from a row for each life: birth_date, entry_date, exit_date and cause."""

    def count(resolver: Resolver) -> StudyResult:
        with progress_bar(f"Reading {file.name}") as progress:
            return count_exposures_in_file(file, options, resolver, progress)

    _run(count, file, options, saving, output)


@commands.command()
@with_form_options
def graduate(file: File, options: GraduationFile, saving: Saving, output: Outputs = None) -> None:
    """Graduate a file of age, deaths and exposure, such as the CSV that `exposures` writes."""
    _run(lambda resolver: from_files.graduate_file(_short(file), options, resolver), file, options, saving, output)


@commands.command()
@with_form_options
def fit(file: File, options: LawFitFile, saving: LawSaving, output: Outputs = None) -> None:
    """Fit a law to a file of age, deaths and exposure, or to a table file."""
    _run(lambda resolver: from_files.fit_law_to_file(_short(file), options, resolver), file, options, saving, output)


@commands.command()
@with_form_options
def compare(file: File, options: ComparisonFile, output: Outputs = None) -> None:
    """Compare a table file with a stored table."""
    _run(lambda resolver: from_files.compare_file(_short(file), options, resolver), file, options, Saving(), output)


@commands.command()
@with_form_options
def turnover(file: File, options: TurnoverFile, saving: Saving, output: Outputs = None) -> None:
    """Estimate, split and graduate employee turnover, from counts or crude rates by age."""
    study = from_files.study_turnover_file
    _run(lambda resolver: study(_short(file), options, resolver), file, options, saving, output)


def _run(
    study: Callable[[Resolver], Any], file: Path, options: Form, saving: Saving, outputs: list[Path] | None
) -> None:
    targets: list[Path | None] = [*outputs] if outputs else [None]
    check_outputs(targets, _WRITERS, [file])
    with closing(Services(Settings())) as services, np.errstate(all="ignore"):
        services.prepare()
        result = study(Resolver(services.tables.get))
        for path in targets:
            with writing(path) as target:
                target.write(_WRITERS[path.suffix.lower() if path else ".json"](result))
        if saving.save is not None:
            about = TableDetailsForm(title=saving.title, sex=getattr(options, "sex", None))
            request = getattr(result, "request", options)
            table, is_new = save_study(
                services, saving.save, request, result, about, getattr(saving, "extend_to_age", None), _hash_of(file)
            )
            typer.echo(f"{table.slug}@{table.version} {'stored' if is_new else 'has these rates already'}.", err=True)
    finish(result.warnings, result.file.bad_rows if result.file else [])


def _short(file: Path) -> bytes:
    with file.open("rb") as stream:
        content = stream.read(from_files.MAX_BYTES + 1)
    if len(content) > from_files.MAX_BYTES:
        detail = f"The file is over {from_files.MAX_BYTES:,} bytes. Give individual records to `exposures` first."
        raise InputError("file_too_large", detail)
    return content


def _hash_of(file: Path) -> str | None:
    """None for a pipe, which cannot be read again."""
    if not file.is_file():
        return None
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
