"""Stores a new version of a product."""

from datetime import UTC, datetime

from lifequote.engine.errors import within
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.resolver import Resolver
from lifequote.forms.table_details import check_slug
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.products.pinning import pin
from lifequote.workflows.products.trial import try_out
from lifequote.workflows.services import Services


def save_product(services: Services, code: str, definition: ProductForm, resolver: Resolver) -> tuple[Product, bool]:
    """The latest version after saving, and whether it is new. The resolver gathers the trial's warnings."""
    with within("/code"):
        check_slug(code, "product", "term-mx")
    services.tables.refresh()  # another replica may have stored a table a moment ago
    pinned = pin(definition, services.tables.get)
    try_out(Product(code, 0, pinned.sha256, pinned.definition, datetime.now(UTC)), resolver)
    version, is_new = pinned.save(code, services.product_repository)
    services.products.refresh()
    return services.products.get(code, version), is_new
