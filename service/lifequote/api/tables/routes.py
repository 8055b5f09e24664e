from typing import Annotated

from fastapi import Query, Request, Response

from lifequote.api.downloads import DOWNLOADS, FormatQuery, download
from lifequote.api.paging import Page, Paging, invalid_cursor
from lifequote.api.routing import Router, ServicesOfApp
from lifequote.api.tables.lookup import NamedVersion, SlugInPath, SlugToChange, not_found
from lifequote.api.tables.schemas import LifeTable
from lifequote.api.tables.uploads import FILE_BODY, read_upload
from lifequote.engine.mortality.tables import TableKind
from lifequote.formats.export import Grid
from lifequote.formats.tables.export import rates_grid
from lifequote.forms.base import MAX_AMOUNT, MAX_YEARS
from lifequote.forms.interest import Rate
from lifequote.forms.resolver import Resolver
from lifequote.forms.table_details import Country, TableSex
from lifequote.forms.table_hints import TableUpload
from lifequote.forms.tables import StoredTable, TablePreview, TableSummary, UploadedTable, stored_fields
from lifequote.workflows.life_tables import life_table_rows
from lifequote.workflows.table_import import import_table, preview_table
from lifequote.workflows.table_listing import TableFilter

reading = Router("Tables", access="calculate")
changing = Router("Tables", access="admin")


@reading.get("/v1/tables", summary="List the tables in use")
def list_tables(
    services: ServicesOfApp,
    window: Paging,
    q: Annotated[
        str | None,
        Query(max_length=200, description="Words of the slug, title, publisher or source.", examples=["cnsf"]),
    ] = None,
    country: Annotated[Country | None, Query(description="A two-letter ISO 3166 code.", examples=["MX"])] = None,
    sex: Annotated[TableSex | None, Query(description="The lives that the rates describe.")] = None,
    kind: Annotated[TableKind | None, Query(description="The kind of table.")] = None,
) -> Page[TableSummary]:
    """The latest version of each, without its rates, in order of slug."""
    entries = services.table_repository.in_use(TableFilter(q, country, sex, kind), window.after or "", window.fetch)
    return window.page([TableSummary.of(entry) for entry in entries], key=lambda table: table.slug)


@reading.get(
    "/v1/tables/{slug}",
    summary="Get a table with its rates",
    response_model=StoredTable,
    response_model_exclude_unset=True,
    responses=DOWNLOADS,
)
def get_table(services: ServicesOfApp, found: NamedVersion, format: FormatQuery = "json") -> StoredTable | Response:
    """Each of the three formats can be uploaded again, and gives the same hash."""
    if format != "json":
        return download(format, f"{found.slug}-v{found.version}", [rates_grid(found.table)])
    return StoredTable(**stored_fields(found, services.tables.is_retired(found.slug)))


@reading.get("/v1/tables/{slug}/versions", summary="List a table's versions")
def list_table_versions(services: ServicesOfApp, slug: SlugInPath, window: Paging) -> Page[TableSummary]:
    """Oldest first. A retired table keeps its versions."""
    after = window.after or "0"
    if not (after.isascii() and after.isdigit() and len(after) < 10):
        raise invalid_cursor()
    if slug not in services.table_repository.heads():
        raise not_found(slug)
    entries = services.table_repository.versions(slug, int(after), window.fetch)
    return window.page([TableSummary.of(entry) for entry in entries], key=lambda table: str(table.version))


@reading.get(
    "/v1/tables/{slug}/life-table",
    summary="Get the life table and commutation columns",
    response_model=LifeTable,
    response_model_exclude_unset=True,
    responses=DOWNLOADS,
)
def get_life_table(
    found: NamedVersion,
    interest: Annotated[
        Rate | None,
        Query(allow_inf_nan=False, description="The effective yearly rate for Dx to Rx.", examples=[0.035]),
    ] = None,
    radix: Annotated[float, Query(ge=1e-6, le=MAX_AMOUNT, description="The lives at the first age.")] = 100_000,
    selection_age: Annotated[
        int | None,
        Query(
            ge=0,
            le=MAX_YEARS,
            description="On a select table, follow a life selected at this age. Default: the ultimate rates.",
        ),
    ] = None,
    close: Annotated[bool, Query(description="Give the age after the table's last a rate of 1.")] = False,
    format: FormatQuery = "json",
) -> LifeTable | Response:
    """On a table that ends with a rate under 1, expectations and sums stop at its end, and a warning says so."""
    resolver = Resolver(lambda slug, version: found)
    rows = life_table_rows(resolver, found.slug, radix, interest, selection_age, close)
    if format != "json":
        return download(format, f"{found.slug}-life-table", [Grid.of_records("Life table", rows)])
    return LifeTable.model_validate({"radix": radix, "interest": interest, "rows": rows, **resolver.stamp()})


@reading.post(
    "/v1/tables/preview",
    summary="Read a table file without storing it",
    response_model_exclude_unset=True,
    openapi_extra=FILE_BODY,
)
async def preview_table_file(request: Request, upload: Annotated[TableUpload, Query()]) -> TablePreview:
    """The same reading as an upload's, with what was inferred and any warnings."""
    return await read_upload(request, lambda data: preview_table(data, upload))


@changing.put(
    "/v1/tables/{slug}",
    summary="Upload a table",
    status_code=201,
    response_description="The rates are new, and make a new version",
    responses={200: {"model": UploadedTable, "description": "The latest version has these rates already"}},
    response_model_exclude_unset=True,
    openapi_extra=FILE_BODY,
)
async def upload_table(
    services: ServicesOfApp,
    request: Request,
    response: Response,
    slug: SlugToChange,
    upload: Annotated[TableUpload, Query()],
) -> UploadedTable:
    """Unchanged rates make no version, but the metadata sent with them replaces the latest version's."""
    table, is_new = await read_upload(request, lambda data: import_table(services, slug, data, upload))
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/tables/{table.slug}?version={table.version}"
    return table


@changing.delete("/v1/tables/{slug}", summary="Retire a table", status_code=204)
def retire_table(services: ServicesOfApp, slug: SlugToChange) -> None:
    """It leaves the list and is refused by its bare slug. Pinned versions keep answering; an upload brings it back."""
    if not (slug.isprintable() and services.table_repository.retire(slug)):
        raise not_found(slug)
    services.tables.refresh()
