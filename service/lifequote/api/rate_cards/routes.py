from typing import Annotated

from fastapi import Query, Request, Response

from lifequote.api.downloads import DOWNLOADS, download
from lifequote.api.products.lookup import CodeInPath, named_product
from lifequote.api.rate_cards.cards import card_grids, rate_card
from lifequote.api.rate_cards.product_cards import product_card
from lifequote.api.rate_cards.schemas import ProductCardQuery, ProductRateCard, RateCard, RateCardRequest
from lifequote.api.routing import Router, ServicesOfApp
from lifequote.formats.export import Grid
from lifequote.forms.resolver import Resolver

router = Router("Volume", access="calculate")
products = Router("Products", access="quote")

TERM = {
    "ages": {"min": 20, "max": 60},
    "terms": [10, 15, 20],
    "mortalities": {"men": "mex-2000-male", "women": "mex-2000-female"},
    "interest": 0.035,
    "benefit": {"type": "term", "sum_assured": 1000000},
    "premium": {"frequency": 12},
    "expenses": [{"name": "commission", "on": "premium", "rate": 0.2}],
}


@router.calculation(
    "/v1/rate-cards",
    summary="Price a grid of ages, terms and mortalities",
    examples={"A term insurance": TERM},
    grids=card_grids,
)
def calculate_rate_card(request: RateCardRequest, resolver: Resolver) -> RateCard:
    """Each cell is what `/v1/premiums` gives for one life. A cell that it would refuse has the error in its place."""
    return rate_card(request, resolver)


@products.get(
    "/v1/products/{code}/rate-card",
    summary="Get a product's rate card",
    response_model=ProductRateCard,
    responses=DOWNLOADS,
)
async def get_product_rate_card(
    request: Request, services: ServicesOfApp, code: CodeInPath, query: Annotated[ProductCardQuery, Query()]
) -> Response:
    """What a quote would cost for each class, term and age. Combinations that cannot be quoted are left out."""

    def respond() -> Response:
        card = product_card(named_product(services, code, query.version), query, Resolver(services.tables.get))
        if query.format == "json":
            return Response(card.model_dump_json(exclude_unset=True), media_type="application/json")
        about = {"currency": card.currency, **card.model_dump(include={"sum_assured", "income"}, exclude_none=True)}
        rows = [row.model_dump(exclude_unset=True) | {"frequency": card.frequency} | about for row in card.rows]
        return download(query.format, f"{card.product.code}-rate-card", [Grid.of_records("Rate card", rows)])

    response: Response = await request.scope["claim"].run(respond)
    return response
