"""The quote that a path names."""

import re
from typing import Annotated

from fastapi import Depends, Path

from lifequote.api.errors import Refusal
from lifequote.api.routing import CallerOfRequest, ServicesOfApp
from lifequote.engine.errors import InputError
from lifequote.store.quotes import QuoteRecord
from lifequote.workflows.quotes.records import Reopened, reopen

QUOTE_ID = re.compile("[0-9a-f]{32}")


def _owned_quote(
    services: ServicesOfApp, caller: CallerOfRequest, id: Annotated[str, Path(description="The quote's `id`.")]
) -> QuoteRecord:
    """Another owner's quote is answered exactly as one that never was."""
    record = services.quotes.get(caller.owner, id) if QUOTE_ID.fullmatch(id) else None
    if record is None:
        detail = "You have no quote with this id. GET /v1/quotes lists yours."
        raise Refusal(404, InputError("quote_not_found", detail, "/id"))
    return record


OwnedQuote = Annotated[QuoteRecord, Depends(_owned_quote)]


def _reopened_quote(services: ServicesOfApp, record: OwnedQuote) -> Reopened:
    if record.workings is None:
        detail = "The quote's personal data was erased, so it cannot be worked out again. Its price can still be read."
        raise Refusal(410, InputError("quote_erased", detail, "/id"))
    return reopen(services, record)


ReopenedQuote = Annotated[Reopened, Depends(_reopened_quote)]
