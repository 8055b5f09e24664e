from typing import Literal

from sqlalchemy.exc import SQLAlchemyError

from lifequote.api.errors import Refusal
from lifequote.api.routing import Router, ServicesOfApp
from lifequote.engine.errors import InputError
from lifequote.forms.results import Output

router = Router("System", access="public")


class Health(Output):
    status: Literal["ok"]
    """Always `ok`: a failure has another HTTP status."""


@router.get("/health", summary="Whether the process is alive")
async def health() -> Health:
    return Health(status="ok")


@router.get("/ready", summary="Whether the database answers")
def ready(services: ServicesOfApp) -> Health:
    try:
        services.refresh()
    except SQLAlchemyError:
        raise Refusal(503, InputError("database_unavailable", "The database does not answer.")) from None
    return Health(status="ok")
