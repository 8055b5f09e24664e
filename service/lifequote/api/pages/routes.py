from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Query, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse
from starlette.exceptions import HTTPException

from lifequote.api.products.lookup import NamedProduct
from lifequote.api.quotes.lookup import ReopenedQuote
from lifequote.api.routing import Router, ServicesOfApp
from lifequote.web.illustration import illustration
from lifequote.web.languages import Language, page_words, preferred_language
from lifequote.web.static_files import STATIC_FILES
from lifequote.web.technical_note import technical_note

page = Router("Pages", access="public")
documents = Router("Documents", access="quote")

# The scripts import each other by fixed names, so a browser must never keep some from before an upgrade.
_ALWAYS_CHECKED = {"Cache-Control": "no-cache"}


async def _language(
    request: Request,
    lang: Annotated[
        Language | None,
        Query(description="Spanish or English. Default: by `Accept-Language`, or else English.", examples=["es"]),
    ] = None,
) -> Language:
    return lang or preferred_language(request.headers.get("accept-language", ""))


ChosenLanguage = Annotated[Language, Depends(_language)]


@page.get("/", summary="The page", include_in_schema=False)
async def home() -> Response:
    """The page reads `lang` for itself."""
    return await static_file("index.html")


@page.get("/static/words.json", summary="The page's text, by language", include_in_schema=False)
def words() -> Response:
    return JSONResponse(page_words(), headers=_ALWAYS_CHECKED)


@page.get("/static/{name}", summary="A script, style or icon of the page", include_in_schema=False)
async def static_file(name: str) -> Response:
    if name not in STATIC_FILES:
        raise HTTPException(404)
    path, media_type = STATIC_FILES[name]
    return FileResponse(path, media_type=media_type, headers=_ALWAYS_CHECKED)


@documents.get("/v1/quotes/{id}/illustration", summary="Get a quote's illustration", response_class=HTMLResponse)
async def get_illustration(
    request: Request, services: ServicesOfApp, stored: ReopenedQuote, language: ChosenLanguage
) -> Response:
    """One printable HTML file: the cover, the price and the values year by year. A 410 once the quote is erased."""
    return await _document(request, language, lambda: illustration(services, stored, language))


@documents.get(
    "/v1/products/{code}/technical-note", summary="Get a product's technical note", response_class=HTMLResponse
)
async def get_technical_note(
    request: Request,
    services: ServicesOfApp,
    product: NamedProduct,
    language: ChosenLanguage,
    rate_class: Annotated[
        int, Query(ge=1, description="The class to tabulate in full, by its number in the note, from 1.")
    ] = 1,
) -> Response:
    """One printable HTML file: the assumptions, the formulas, and tables and charts by age and duration."""
    return await _document(request, language, lambda: technical_note(services, product, rate_class, language))


async def _document(request: Request, language: Language, write: Callable[[], str]) -> Response:
    html = await request.scope["claim"].run(write)
    return HTMLResponse(html, headers={"Content-Language": language, "Cache-Control": "no-store"})
