"""Each operation as data, so that the two clients share one definition of it."""

import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar
from urllib.parse import quote as escape

import httpx
from pydantic_core import from_json, to_json

from lifequote.client.documents import Page, Preview, Product, ProductSummary, Quote, Replay, Schedule, Table
from lifequote.client.errors import ApiError, LifequoteError, Unreachable
from lifequote.client.requests import QuoteRequest

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Call(Generic[Answer]):
    method: str
    path: str
    read: Callable[[bytes], Answer]
    body: bytes | None = None
    query: Mapping[str, Any] = field(default_factory=dict)
    idempotency_key: str | None = None
    content_type: str = "application/json"

    def request(self, http: httpx.Client | httpx.AsyncClient) -> httpx.Request:
        headers = {} if self.body is None else {"Content-Type": self.content_type}
        if self.idempotency_key is not None:
            headers["Idempotency-Key"] = self.idempotency_key
        query = {name: value for name, value in self.query.items() if value is not None}
        return http.build_request(self.method, self.path, content=self.body, params=query or None, headers=headers)

    def answer(self, outcome: httpx.Response | httpx.RequestError) -> Answer:
        error: LifequoteError
        if isinstance(outcome, httpx.RequestError):
            error = Unreachable(f"{self.method} {self.path} got no answer: {outcome!r}")
            error.__cause__ = outcome
        else:
            cause = None
            if outcome.is_success:
                try:
                    return self.read(outcome.content)
                except ValueError as unreadable:  # such as a proxy's login page
                    cause = unreadable
            error = ApiError(outcome)
            error.__cause__ = cause
        error.idempotency_key = self.idempotency_key
        raise error


def _path(collection: str, name: str, rest: str = "") -> str:
    return f"/v1/{collection}/{escape(name, safe='@')}{rest}"


def _nothing(content: bytes) -> None:
    if content:
        raise ValueError("no content was expected")


def calculate(path: str, body: Mapping[str, Any]) -> Call[dict[str, Any]]:
    """Any JSON calculation, such as `/v1/premiums`."""
    if path.partition("?")[0].strip("/") == "v1/quotes":
        raise ValueError("A quote is stored, so a retry needs an idempotency key. Use create_quote.")
    return Call("POST", path, from_json, to_json(body))


def put_table(slug: str, content: bytes, **hints: str | int) -> Call[Table]:
    """Stores a file's rates. The hints are the route's query: `column`, `sheet`, `unit`, `title` and so on."""
    kind = "application/octet-stream"
    return Call("PUT", _path("tables", slug), Table.model_validate_json, content, hints, content_type=kind)


def get_table(slug: str, *, version: int | None = None) -> Call[Table]:
    """With its rates, as further attributes."""
    return Call("GET", _path("tables", slug), Table.model_validate_json, query={"version": version})


def put_product(code: str, definition: Mapping[str, Any]) -> Call[Product]:
    """Makes a new version, unless the latest is the same."""
    return Call("PUT", _path("products", code), Product.model_validate_json, to_json(definition))


def get_product(code: str, *, version: int | None = None) -> Call[Product]:
    """With its definition, and the inputs that a quote on it takes."""
    return Call("GET", _path("products", code), Product.model_validate_json, query={"version": version})


def list_products(*, limit: int | None = None, cursor: str | None = None) -> Call[Page[ProductSummary]]:
    """One page of those on sale."""
    query = {"limit": limit, "cursor": cursor}
    return Call("GET", "/v1/products", Page[ProductSummary].model_validate_json, query=query)


def retire_product(code: str) -> Call[None]:
    """It takes no new quotes."""
    return Call("DELETE", _path("products", code), _nothing)


def preview_quote(request: QuoteRequest, *, schedule: bool = False) -> Call[Preview]:
    """The price, and if asked its yearly values. Nothing is stored."""
    query = {"include": "schedule" if schedule else None}
    return Call("POST", "/v1/quotes/preview", Preview.model_validate_json, to_json(request), query)


def create_quote(request: QuoteRequest, *, idempotency_key: str | None = None) -> Call[Quote]:
    """Stores one quote, however often it is retried. Give your own key to make that hold across restarts."""
    key = str(uuid.uuid4()) if idempotency_key is None else idempotency_key
    return Call("POST", "/v1/quotes", Quote.model_validate_json, to_json(request), idempotency_key=key)


def get_quote(id: str) -> Call[Quote]:
    """As it was first answered."""
    return Call("GET", _path("quotes", id), Quote.model_validate_json)


def list_quotes(
    *, product: str | None = None, expired: bool | None = None, limit: int | None = None, cursor: str | None = None
) -> Call[Page[Quote]]:
    """One page of yours, newest first."""
    query = {"product": product, "expired": expired, "limit": limit, "cursor": cursor}
    return Call("GET", "/v1/quotes", Page[Quote].model_validate_json, query=query)


def get_schedule(id: str) -> Call[Schedule]:
    """A quote's reserve and surrender value at each anniversary."""
    return Call("GET", _path("quotes", id, "/schedule"), Schedule.model_validate_json)


def replay_quote(id: str) -> Call[Replay]:
    """Prices it again on its own versions."""
    return Call("POST", _path("quotes", id, "/replay"), Replay.model_validate_json)


def erase_personal_data(id: str) -> Call[None]:
    """For good. The quote keeps its price and can no longer be replayed."""
    return Call("DELETE", _path("quotes", id, "/personal-data"), _nothing)
