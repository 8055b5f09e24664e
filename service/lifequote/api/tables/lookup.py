"""The table that a path names."""

from typing import Annotated

from fastapi import Depends, Path, Query

from lifequote.api.errors import Refusal
from lifequote.api.routing import ServicesOfApp
from lifequote.engine.errors import InputError
from lifequote.forms.resolver import Resolver
from lifequote.store.tables import TableVersion

SlugInPath = Annotated[str, Path(description="The table's name.", examples=["cnsf-2000-i"])]
# Trying an example must not replace or retire a bundled table.
SlugToChange = Annotated[str, Path(description="The table's name.", examples=["my-table"])]


def not_found(slug: str) -> Refusal:
    detail = f"No table is named {slug[:80]!r}. GET /v1/tables lists them."
    return Refusal(404, InputError("table_not_found", detail, "/slug"))


def _named_version(
    services: ServicesOfApp,
    slug: SlugInPath,
    version: Annotated[int | None, Query(ge=1, lt=10**9, description="A pinned version. Default: the latest.")] = None,
) -> TableVersion:
    if len(slug) > 80 or not slug.isprintable():
        raise not_found(slug)
    if version is not None and "@" in slug:
        raise InputError("option_not_applicable", "The path pins a version already. Leave version out.", "/version")
    try:
        return Resolver(services.tables.get).version(slug if version is None else f"{slug}@{version}")
    except InputError as error:
        raise Refusal(404, InputError(error.code, error.detail, "/slug")) from None


NamedVersion = Annotated[TableVersion, Depends(_named_version)]
