"""Answers each item of a batch as its own route would."""

import logging
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

from lifequote.api.access import require_scope
from lifequote.api.batch.schemas import BatchItem
from lifequote.api.calculations import validated
from lifequote.api.errors import EXPECTED, Refusal, as_refusal
from lifequote.api.routing import Route
from lifequote.engine.errors import InputError
from lifequote.forms.quotes import QuoteRequest
from lifequote.forms.resolver import TableLookup
from lifequote.store.keys import Caller
from lifequote.workflows.quotes.records import preview
from lifequote.workflows.services import Services
from lifequote.workflows.work import Stopwatch

# No item starts once the batch has used either. What an item costs is not known until it has run.
MAX_SECONDS = 10
MAX_ANSWER_BYTES = 32 * 2**20

PREVIEW = "/v1/quotes/preview"

logger = logging.getLogger(__name__)


def answer_all(items: Sequence[Any], routes: Mapping[str, Route], caller: Caller, services: Services) -> str:
    """The response as JSON. Each result is JSON already, and is not read again."""
    lookup = cache(services.tables.get)  # so that every item meets the same version of a table
    stopwatch, size, answers = Stopwatch(), 0, []
    for item in items:
        try:
            if size >= MAX_ANSWER_BYTES or stopwatch.seconds >= MAX_SECONDS:
                raise _not_started()
            status, body = 200, _calculate(validated(BatchItem, item), routes, caller, services, lookup)
        except Exception as error:
            if not isinstance(error, EXPECTED):
                logger.exception("An item of a batch failed.")
            refusal = as_refusal(error)
            status, body = refusal.status, refusal.problem().model_dump_json()
        size += len(body)
        answers.append(f'{{"status":{status},"body":{body}}}')
    return f'{{"responses":[{",".join(answers)}]}}'


def _calculate(
    item: BatchItem, routes: Mapping[str, Route], caller: Caller, services: Services, lookup: TableLookup
) -> str:
    if item.path == PREVIEW:
        require_scope(caller, "quote")
        offer = preview(services, validated(QuoteRequest, item.body), datetime.now(UTC), with_schedule=False)
        return offer.model_dump_json(exclude_unset=True)
    route = routes.get(item.path)
    if route is None or route.calculation is None:
        taken = ", ".join(sorted([*routes, PREVIEW]))
        detail = f"A batch does not take '{item.path}'. It takes these, with no query: {taken}."
        raise Refusal(404, InputError("not_found", detail, "/path"))
    if route.access != "public":
        require_scope(caller, route.access)
    return route.calculation.run(route.calculation.validate(item.body), lookup)


def _not_started() -> InputError:
    return InputError(
        "batch_limit_reached",
        f"This item was not started: those before it used the batch's {MAX_SECONDS} seconds of work or "
        f"{MAX_ANSWER_BYTES:,} bytes of results. Send it and the rest in another batch.",
    )
