"""Fixes whatever in a definition could change later: its tables' versions and its currency's decimals."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from lifequote.bundled_files import bundled_folder
from lifequote.engine.errors import InputError, within
from lifequote.forms.base import json_pointer
from lifequote.forms.money import require_decimals
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.resolver import Resolver, TableLookup
from lifequote.store.products import ProductRepository


@dataclass(frozen=True)
class Pinned:
    definition: ProductForm
    sha256: str

    def save(self, code: str, repository: ProductRepository, *, only_if_absent: bool = False) -> tuple[int, bool]:
        return repository.save(code, as_document(self.definition), self.sha256, only_if_absent=only_if_absent)


def as_document(definition: ProductForm) -> dict[str, Any]:
    """As its author wrote it: a default that was left out stays out."""
    return definition.model_dump(mode="json", by_alias=True, exclude_unset=True)


def pin(definition: ProductForm, lookup: TableLookup) -> Pinned:
    document, resolver, rates = as_document(definition), Resolver(lookup), {}
    decimals = document["decimals"] = _decimals(definition)
    for pointer, amount in definition.stated_amounts():
        require_decimals(amount, decimals, definition.currency, pointer)
    for pointer, holder, key in table_references(document):
        with within(pointer):
            found = resolver.version(holder[key])
        holder[key] = f"{found.slug}@{found.version}"
        rates[holder[key]] = found.sha256
    pinned = ProductForm.model_validate(document)
    content = [pinned.model_dump(mode="json", by_alias=True, exclude_defaults=True), rates]
    return Pinned(pinned, hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest())


def read_tables(definition: ProductForm, resolver: Resolver) -> None:
    """So that the resolver's stamp lists every table of the product."""
    for _, holder, key in table_references(as_document(definition)):
        resolver.version(holder[key])


def table_references(document: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each place in a definition that names a stored table: its pointer, and the object and key that hold it."""
    riders = document.get("riders", {})
    places = [(("rate_classes", index), each, "mortality") for index, each in enumerate(document["rate_classes"])]
    for path, holder, key in [*places, *((("riders", name), each, "rates") for name, each in riders.items() if each)]:
        pointer, mortality = json_pointer([*path, key]), holder[key]
        if isinstance(mortality, str):
            yield pointer, holder, key
            continue
        if "table" in mortality:
            yield f"{pointer}/table", mortality, "table"
        if mortality.get("improvement"):
            yield f"{pointer}/improvement/scale", mortality["improvement"], "scale"


def load_samples(repository: ProductRepository, lookup: TableLookup) -> None:
    """Store each bundled product whose code is free. One that a user replaced or retired stays so."""
    taken = repository.heads()
    for path in sorted(bundled_folder("products").glob("*.json")):
        if path.stem not in taken:
            definition = ProductForm.model_validate(json.loads(path.read_bytes()))
            pin(definition, lookup).save(path.stem, repository, only_if_absent=True)


def _decimals(definition: ProductForm) -> int:
    if definition.decimals is not None:
        return definition.decimals
    from babel.numbers import get_currency_precision, is_currency

    if not is_currency(definition.currency):
        raise InputError(
            "unknown_choice",
            f"{definition.currency} is no known currency. Use an ISO 4217 code such as MXN, or state its decimals.",
            "/currency",
        )
    return get_currency_precision(definition.currency)
