"""Answers each item of a batch as its own route would."""

import logging
import time
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from lifequote.api.access import require_scope
from lifequote.api.batch.schemas import BatchItem
from lifequote.api.calculations import validated
from lifequote.api.errors import EXPECTED, Refusal, as_refusal
from lifequote.api.routing import Route
from lifequote.engine.errors import InputError
from lifequote.forms.resolver import TableLookup
from lifequote.store.keys import Caller

# No item starts once the batch has used either. What an item costs is not known until it has run.
MAX_SECONDS = 10
MAX_ANSWER_BYTES = 32 * 2**20

logger = logging.getLogger(__name__)


def answer_all(items: Sequence[Any], routes: Mapping[str, Route], caller: Caller, lookup: TableLookup) -> str:
    """The response as JSON. Each result is JSON already, and is not read again."""
    lookup = cache(lookup)  # so that every item meets the same version of a table
    deadline, size, answers = time.thread_time() + MAX_SECONDS, 0, []
    for item in items:
        try:
            if size >= MAX_ANSWER_BYTES or time.thread_time() >= deadline:
                raise _not_started()
            status, body = 200, _calculate(item, routes, caller, lookup)
        except Exception as error:
            if not isinstance(error, EXPECTED):
                logger.exception("An item of a batch failed.")
            refusal = as_refusal(error)
            status, body = refusal.status, refusal.problem().model_dump_json()
        size += len(body)
        answers.append(f'{{"status":{status},"body":{body}}}')
    return f'{{"responses":[{",".join(answers)}]}}'


def _calculate(document: Any, routes: Mapping[str, Route], caller: Caller, lookup: TableLookup) -> str:
    item = validated(BatchItem, document)
    route = routes.get(item.path)
    if route is None or route.calculation is None:
        detail = f"A batch does not take '{item.path}'. It takes these, with no query: {', '.join(sorted(routes))}."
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
