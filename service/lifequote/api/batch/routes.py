from fastapi import Request, Response

from lifequote.api.batch.items import answer_all
from lifequote.api.batch.schemas import BatchRequest, BatchResult
from lifequote.api.routing import CallerOfRequest, Router, ServicesOfApp, calculation_routes, json_examples

router = Router("Volume", access="calculate")

_LIFE = {"lives": [{"age": 45, "mortality": "emssa-09-male"}], "interest": 0.035}
EXAMPLE = {
    "requests": [
        {"path": "/v1/premiums", "body": _LIFE | {"benefit": {"type": "term", "sum_assured": 1000000, "term": 20}}},
        {"path": "/v1/annuities", "body": _LIFE | {"annuity": {"amount": 120000, "deferral": 20, "frequency": 12}}},
    ]
}


@router.post(
    "/v1/batch",
    summary="Run many calculations",
    response_model=BatchResult,
    openapi_extra=json_examples({"A premium and an annuity": EXAMPLE}),
)
async def run_batch(
    batch: BatchRequest, request: Request, caller: CallerOfRequest, services: ServicesOfApp
) -> Response:
    """Each item gets the status and body that its own route would give, in order. A bad item fails alone."""
    routes = calculation_routes(request.app.routes)
    answer = await request.scope["claim"].run(lambda: answer_all(batch.requests, routes, caller, services))
    return Response(answer, media_type="application/json")
