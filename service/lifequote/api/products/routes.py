from fastapi import Response

from lifequote.api.errors import Refusal
from lifequote.api.paging import Page, Paging, invalid_cursor
from lifequote.api.products.lookup import CodeInPath, CodeToChange, NamedProduct
from lifequote.api.routing import Router, ServicesOfApp, json_examples
from lifequote.engine.errors import InputError
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.products.documents import ProductSummary, StoredProduct
from lifequote.forms.resolver import Resolver
from lifequote.store.products import ProductHead
from lifequote.workflows.products.description import in_full, summary
from lifequote.workflows.products.saving import save_product
from lifequote.workflows.services import Services

reading = Router("Products", access="quote")
changing = Router("Products", access="admin")

TERM = {
    "title": "Simple term",
    "currency": "MXN",
    "benefit": {"type": "term"},
    "interest": 0.05,
    "age_basis": "last_birthday",
    "rate_classes": [{"sex": "male", "mortality": "mex-2000-male"}, {"sex": "female", "mortality": "mex-2000-female"}],
    "limits": {"age": {"min": 18, "max": 60}, "terms": [10, 20], "sum_assured": {"min": 100000, "max": 5000000}},
    "expenses": [{"name": "commission", "on": "premium", "rate": 0.2}],
    "frequencies": [1, 12],
}


@reading.get("/v1/products", summary="List the products on sale", response_model_exclude_unset=True)
def list_products(services: ServicesOfApp, window: Paging) -> Page[ProductSummary]:
    """The latest version of each, with the inputs that it takes, in order of code."""
    codes = [code for code in services.products.on_sale() if code > (window.after or "")][: window.fetch]
    products = [services.products.get(code, services.products.heads[code].latest_version) for code in codes]
    return window.page([summary(product) for product in products], key=lambda product: product.code)


@reading.get("/v1/products/{code}", summary="Get a product", response_model_exclude_unset=True)
def get_product(services: ServicesOfApp, product: NamedProduct) -> StoredProduct:
    """Its `inputs` are enough to build a form, and its `definition` can be edited and saved again."""
    return in_full(product, Resolver(services.tables.get), retired=services.products.heads[product.code].retired)


@reading.get("/v1/products/{code}/versions", summary="List a product's versions", response_model_exclude_unset=True)
def list_product_versions(services: ServicesOfApp, code: CodeInPath, window: Paging) -> Page[ProductSummary]:
    """Oldest first. A retired product keeps its versions."""
    after = window.after or "0"
    if not (after.isascii() and after.isdigit() and len(after) < 10):
        raise invalid_cursor()
    versions = range(int(after) + 1, _head(services, code).latest_version + 1)[: window.fetch]
    products = [services.products.get(code, version) for version in versions]
    return window.page([summary(product) for product in products], key=lambda product: str(product.version))


@changing.put(
    "/v1/products/{code}",
    summary="Save a product",
    status_code=201,
    response_model_exclude_unset=True,
    responses={200: {"description": "The latest version is the same already", "model": StoredProduct}},
    openapi_extra=json_examples({"A term insurance": TERM}),
)
def put_product(
    services: ServicesOfApp, code: CodeToChange, definition: ProductForm, response: Response
) -> StoredProduct:
    """Makes a version that never changes, on the tables as they are now. It must price across its own limits."""
    resolver = Resolver(services.tables.get)
    product, is_new = save_product(services, code, definition, resolver)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/products/{code}?version={product.version}"
    return in_full(product, resolver, retired=False)


@changing.delete("/v1/products/{code}", summary="Retire a product", status_code=204)
def retire_product(services: ServicesOfApp, code: CodeToChange) -> None:
    """It leaves the list and takes no new quotes. Its quotes still replay, and saving it brings it back."""
    _head(services, code)
    services.product_repository.retire(code)
    services.products.refresh()


def _head(services: Services, code: str) -> ProductHead:
    services.products.refresh()
    if code not in services.products.heads:
        detail = f"No product has the code {code[:80]!r}. GET /v1/products lists them."
        raise Refusal(404, InputError("product_not_found", detail, "/code"))
    return services.products.heads[code]
