"""The product that a path names."""

from typing import Annotated

from fastapi import Depends, Path, Query

from lifequote.api.errors import Refusal
from lifequote.api.routing import ServicesOfApp
from lifequote.engine.errors import InputError
from lifequote.workflows.products.catalogue import Product

CodeInPath = Annotated[str, Path(description="The product's code.", examples=["term-mx"])]
# Trying an example must not replace or retire a sample.
CodeToChange = Annotated[str, Path(description="The product's code.", examples=["my-term"])]


def named_product(
    services: ServicesOfApp,
    code: CodeInPath,
    version: Annotated[int | None, Query(ge=1, lt=10**9, description="A pinned version. Default: the latest.")] = None,
) -> Product:
    if version is not None and "@" in code:
        raise InputError("option_not_applicable", "The path pins a version already. Leave version out.", "/version")
    try:
        return services.products.named(code[:80] if version is None else f"{code[:80]}@{version}")
    except InputError as error:
        raise Refusal(404, InputError(error.code, error.detail, "/code")) from None


NamedProduct = Annotated[Product, Depends(named_product)]
