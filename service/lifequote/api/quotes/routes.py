from datetime import UTC, datetime
from typing import Annotated, Literal

from fastapi import Header, Query, Response

from lifequote.api.downloads import DOWNLOADS, FormatQuery, download
from lifequote.api.paging import Page, Paging, invalid_cursor
from lifequote.api.quotes.lookup import QUOTE_ID, OwnedQuote, ReopenedQuote
from lifequote.api.routing import CallerOfRequest, Router, ServicesOfApp, json_examples
from lifequote.formats.export import Grid
from lifequote.forms.quote_documents import Preview, Quote, QuoteSchedule, Replay, ScheduleRow
from lifequote.forms.quotes import QuoteRequest
from lifequote.workflows.quotes import records

router = Router("Quotes", access="quote")

# Each has its start_date, so that its people never grow too old for the product.
_WOMAN = {"birth_date": "1990-05-17", "sex": "female", "smoker": False}
_MAN = {"birth_date": "1962-02-03", "sex": "male", "smoker": False}
_TERM = {"product": "term-mx", "insured": [_WOMAN], "term": 20, "frequency": 12, "start_date": "2027-01-01"}
EXAMPLES = json_examples(
    {
        "A term insurance": _TERM | {"sum_assured": 1000000},
        "From a budget, with riders": _TERM
        | {"budget": {"instalment": "800.00"}, "riders": ["accidental_death", "waiver_of_premium"]},
        "A rated life": _TERM
        | {
            "sum_assured": 500000,
            "insured": [_WOMAN | {"table_rating": 2, "flat_extras": [{"rate": 0.005, "years": 3}]}],
        },
        "A retirement annuity": {
            "product": "annuity-mx",
            "insured": [_MAN],
            "income": 240000,
            "income_frequency": 12,
            "start_date": "2027-03-01",
        },
    }
)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Any text of yours, such as a UUID. A repeat with the same body returns the first quote.",
    ),
]


@router.post("/v1/quotes", summary="Make a quote", status_code=201, response_model=Quote, openapi_extra=EXAMPLES)
def create_quote(
    services: ServicesOfApp, caller: CallerOfRequest, request: QuoteRequest, key: IdempotencyKey = None
) -> Response:
    """Prices a product for a person, and answers once the quote is committed. A repeat has `Idempotent-Replayed`."""
    record, is_new = records.create(services, caller.owner, request, key, datetime.now(UTC))
    headers = {"Location": f"/v1/quotes/{record.id}"} | ({} if is_new else {"Idempotent-Replayed": "true"})
    return Response(record.document, 201, headers, "application/json")


@router.post(
    "/v1/quotes/preview",
    summary="Price a quote without storing it",
    response_model=Preview,
    responses=DOWNLOADS,
    openapi_extra=EXAMPLES,
)
def preview_quote(
    services: ServicesOfApp,
    request: QuoteRequest,
    include: Annotated[
        Literal["schedule"] | None, Query(description="`schedule` adds the yearly reserve and surrender value.")
    ] = None,
    format: FormatQuery = "json",
) -> Response:
    """The price that a quote would have now. As a file, it is the schedule."""
    offer = records.preview(services, request, datetime.now(UTC), with_schedule=bool(include) or format != "json")
    if format != "json":
        return download(format, f"{offer.product.code}-schedule", [_grid(offer.schedule or [])])
    return Response(offer.model_dump_json(exclude_unset=True), media_type="application/json")


@router.get("/v1/quotes", summary="List your quotes")
def list_quotes(
    services: ServicesOfApp,
    caller: CallerOfRequest,
    window: Paging,
    product: Annotated[
        str | None, Query(pattern=r"^[a-z0-9._-]{1,64}$", description="Only those on the product with this code.")
    ] = None,
    expired: Annotated[bool | None, Query(description="Only those that have expired, or that have not.")] = None,
) -> Page[Quote]:
    """Newest first."""
    if window.after is not None and not QUOTE_ID.fullmatch(window.after):
        raise invalid_cursor()
    found = services.quotes.newest(
        caller.owner, window.fetch, before=window.after, product=product, expired=expired, now=datetime.now(UTC)
    )
    return window.page([Quote.model_validate_json(record.document) for record in found], key=lambda quote: quote.id)


@router.get("/v1/quotes/{id}", summary="Get a quote", response_model=Quote)
async def get_quote(record: OwnedQuote) -> Response:
    """The document that was first answered, byte for byte, unless it has been erased since."""
    return Response(record.document, media_type="application/json")


@router.get(
    "/v1/quotes/{id}/schedule",
    summary="Get a quote's reserves and surrender values",
    response_model=QuoteSchedule,
    responses=DOWNLOADS,
)
def get_quote_schedule(
    services: ServicesOfApp, stored: ReopenedQuote, format: FormatQuery = "json"
) -> QuoteSchedule | Response:
    """At each anniversary, on the quote's own versions."""
    result = records.schedule(services, stored)
    return result if format == "json" else download(format, f"quote-{stored.quote.id}", [_grid(result.schedule)])


@router.post("/v1/quotes/{id}/replay", summary="Price a quote again")
def replay_quote(services: ServicesOfApp, stored: ReopenedQuote) -> Replay:
    """From its stored inputs and start date, on its own product and table versions. It changes nothing."""
    return records.replay(services, stored, datetime.now(UTC))


@router.delete("/v1/quotes/{id}/personal-data", summary="Erase a quote's personal data", status_code=204)
def erase_quote(services: ServicesOfApp, caller: CallerOfRequest, record: OwnedQuote) -> None:
    """The people, the request and its idempotency key go for good. The price stays, and a replay is then a 410."""
    records.erase(services, caller.owner, record, datetime.now(UTC))


def _grid(schedule: list[ScheduleRow]) -> Grid:
    """Amounts are numbers, so that a spreadsheet can add them."""
    cells = [{name: float(value) for name, value in row if value is not None} | {"time": row.time} for row in schedule]
    return Grid.of_records("Schedule", cells)
