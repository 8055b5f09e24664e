"""`lifequote tables`."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from pydantic import ValidationError

from lifequote.cli.output import say
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import TableKind
from lifequote.formats.export import to_csv, to_xlsx
from lifequote.formats.tables.export import rates_grid
from lifequote.formats.tables.reader import LIMITS
from lifequote.formats.tables.reading import Quantity, SelectAges
from lifequote.formats.text import fold
from lifequote.forms.problems import input_errors
from lifequote.forms.resolver import Resolver
from lifequote.forms.table_details import TableSex
from lifequote.forms.table_hints import TableUpload
from lifequote.forms.tables import StoredTable, TablePreview, stored_fields
from lifequote.settings import Settings
from lifequote.store.tables import TableVersion
from lifequote.workflows.services import Services
from lifequote.workflows.table_import import import_table, preview_table
from lifequote.workflows.table_listing import TableFilter

SUFFIXES = {".csv", ".dat", ".json", ".ods", ".prn", ".tsv", ".txt", ".xls", ".xlsm", ".xlsx", ".xml", ".xtbml"}

commands = typer.Typer(name="tables", help="List, show, import and export tables.", no_args_is_help=True)

Reference = Annotated[str, typer.Argument(metavar="TABLE", help="A slug, or slug@version.")]


def _hint(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Hints, for a file that allows several readings")


def _detail(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Metadata")


@commands.command("list")
def list_tables(
    words: Annotated[str | None, typer.Argument(help="Words of the slug, title, publisher or source.")] = None,
    country: Annotated[str | None, typer.Option(help="A two-letter code, such as MX.")] = None,
    sex: Annotated[TableSex | None, typer.Option(help="The lives that the rates describe.")] = None,
    kind: Annotated[TableKind | None, typer.Option(help="The kind of table.")] = None,
) -> None:
    """List the tables in use."""
    with _services() as services:
        entries = services.table_repository.in_use(TableFilter(words, country and country.upper(), sex, kind))
    width = max((len(entry.slug) for entry in entries), default=4)
    typer.echo(f"{'SLUG':{width}}  VERSION  KIND         AGES     TITLE")
    for entry in entries:
        ages = f"{entry.first_age}-{entry.last_age}"
        say(f"{entry.slug:{width}}  {entry.version:<7}  {entry.kind:11}  {ages:7}  {entry.details.title}")


@commands.command()
def show(reference: Reference) -> None:
    """Show a table's metadata and rates."""
    found, document = _find(reference)
    for name, value in document.model_dump(exclude={"qx", "select", "rates"}, exclude_none=True).items():
        say(f"{name}: {json.dumps(value, ensure_ascii=False) if isinstance(value, dict | bool) else value}")
    grid = rates_grid(found.table)
    typer.echo()
    for row in [grid.columns, *grid.rows]:
        cells = (f"{cell:.8g}".replace("nan", "") if isinstance(cell, float) else str(cell) for cell in row)
        say("  ".join(cell.ljust(max(len(name), 12)) for cell, name in zip(cells, grid.columns, strict=True)).rstrip())


@commands.command()
def export(
    reference: Reference,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: standard output.")] = None,
    format: Annotated[
        Literal["csv", "xlsx", "json"] | None, typer.Option(help="Default: the output's suffix, or else csv.")
    ] = None,
) -> None:
    """Write a table's rates to a file that imports back to the same hash."""
    found, document = _find(reference)
    wanted = format or (output.suffix.lower()[1:] if output else "csv")
    if wanted == "json":
        content = document.model_dump_json(exclude_unset=True).encode() + b"\n"
    else:
        content = to_xlsx([rates_grid(found.table)]) if wanted == "xlsx" else to_csv(rates_grid(found.table))
    if output is None:
        sys.stdout.buffer.write(content)
        return
    try:
        output.write_bytes(content)
    except OSError as error:
        raise typer.BadParameter(f"{error.strerror}.", param_hint="--output") from None


@commands.command("import")
def import_tables(
    context: typer.Context,
    path: Annotated[Path, typer.Argument(exists=True, help="A file, or a folder with its subfolders.")],
    slug: Annotated[str | None, typer.Option(help="The name for a single file. Default: from the file's name.")] = None,
    prefix: Annotated[str, typer.Option(help="Put before each slug made from a file's name.")] = "",
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Read and report, and store nothing.")] = False,
    column: Annotated[str | None, _hint("The column of rates: its header, position or letter.")] = None,
    sheet: Annotated[str | None, _hint("The sheet: its name or position.")] = None,
    unit: Annotated[str | None, _hint("per_unit, per_cent, per_mille, per_10000 or per_100000.")] = None,
    quantity: Annotated[Quantity | None, _hint("What the column holds.")] = None,
    kind: Annotated[TableKind | None, _hint("The kind of table.")] = None,
    year: Annotated[int | None, _hint("The year, where the file has a table for each.")] = None,
    age_column: Annotated[str | None, _hint("The column of ages.")] = None,
    first_age: Annotated[int | None, _hint("The age of the first row, where the file has no ages.")] = None,
    select_ages: Annotated[SelectAges | None, _hint("The ages by which select rates are listed.")] = None,
    decimal: Annotated[str | None, _hint("The decimal mark.")] = None,
    expand: Annotated[bool, _hint("Spread an abridged table over single ages.")] = False,
    title: Annotated[str | None, _detail("The table's name, for people.")] = None,
    source: Annotated[str | None, _detail("Where the rates come from.")] = None,
    publisher: Annotated[str | None, _detail("Who published them.")] = None,
    country: Annotated[str | None, _detail("A two-letter code, such as MX.")] = None,
    sex: Annotated[TableSex | None, _detail("The lives that the rates describe.")] = None,
    age_basis: Annotated[str | None, _detail("last_birthday, nearest_birthday, next_birthday or exact.")] = None,
    note: Annotated[str | None, _detail("Anything else to know.")] = None,
    warning: Annotated[str | None, _detail("A caveat to repeat in every calculation.")] = None,
) -> None:
    """Import a file or a folder. A refused file does not stop the others, and makes the exit status 1."""
    from rich.console import Console
    from rich.progress import track

    if slug is not None and (path.is_dir() or prefix):
        raise typer.BadParameter("It names one file in full. For a folder use --prefix alone.", param_hint="--slug")
    upload = _upload(context.params)
    slugs = {path: slug} if slug is not None else _slugs(path, prefix)
    console = Console(stderr=True)
    with _services() as services:
        files = track(slugs.items(), "Importing", console=console, disable=not (path.is_dir() and console.is_terminal))
        read = sum(_import_one(None if dry_run else services, file, name, upload) for file, name in files)
    if path.is_dir():
        typer.echo(f"{read:,} of {len(slugs):,} files read, {len(slugs) - read:,} refused.")
    if read < len(slugs):
        raise typer.Exit(1)


def _upload(options: dict[str, Any]) -> TableUpload:
    given = {name: value for name, value in options.items() if name in TableUpload.model_fields}
    try:
        return TableUpload(**given)
    except ValidationError as error:
        raise input_errors(error.errors(), given)[0] from None


def _slugs(path: Path, prefix: str) -> dict[Path, str]:
    """Files of one name would become versions of one table, so that is refused before anything is stored."""
    files = sorted(file for file in path.rglob("*") if _is_table_file(file, path)) if path.is_dir() else [path]
    if not files:
        raise InputError("empty_file", f"{path} has no file that ends in {', '.join(sorted(SUFFIXES))}.")
    taken: dict[str, Path] = {}
    for file in files:
        name = file.relative_to(path).with_suffix("").as_posix() if path.is_dir() else file.stem
        slug = prefix + re.sub(r"[^a-z0-9]+", "-", fold(name)).strip("-")
        if taken.setdefault(slug, file) != file:
            raise InputError("duplicate_name", f"{taken[slug]} and {file} would both be '{slug}'. Rename one.")
    return {file: slug for slug, file in taken.items()}


def _is_table_file(file: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in file.relative_to(folder).parts)
    return file.is_file() and file.suffix.lower() in SUFFIXES and not hidden


def _import_one(services: Services | None, file: Path, slug: str, upload: TableUpload) -> bool:
    """Reports the outcome, and says whether the file was read. Without `services` nothing is stored."""
    table: TablePreview
    try:
        with file.open("rb") as stream:
            data = stream.read(LIMITS.bytes + 1)
        if services is None:
            table, outcome = preview_table(data, upload), f"{slug} not stored"
        else:
            table, is_new = import_table(services, slug, data, upload)
            outcome = f"{slug}@{table.version} {'stored' if is_new else 'unchanged'}"
    except (InputError, OSError) as error:
        say(f"{file}: refused. {error}", err=True)
        return False
    facts = table.inferred.model_dump(include={"sheet", "column", "quantity", "unit"}, exclude_none=True)
    how = "".join(f", {name} {value}" for name, value in facts.items())
    say(f"{file}: {outcome}: {table.kind}, ages {table.first_age} to {table.last_age}{how}")
    for notice in table.warnings:
        say(f"{file}: warning. {notice.detail}", err=True)
    return True


def _find(reference: str) -> tuple[TableVersion, StoredTable]:
    with _services() as services:
        found = Resolver(services.tables.get).version(reference)
        return found, StoredTable(**stored_fields(found, services.tables.is_retired(found.slug)))


@contextmanager
def _services() -> Iterator[Services]:
    with closing(Services(Settings())) as services:
        services.prepare()
        yield services
