"""Every failure as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from starlette.exceptions import HTTPException

from lifequote.engine.errors import InputError
from lifequote.forms.problems import input_errors
from lifequote.forms.results import Output
from lifequote.store.database import UNAVAILABLE, cause_of

PROBLEM_JSON = "application/problem+json"

logger = logging.getLogger(__name__)


class Fault(Output):
    pointer: str
    """A JSON pointer into the body, or `/name` for a parameter. Empty for the request as a whole."""
    code: str
    """A stable name for the fault."""
    detail: str
    """What is wrong, and what would be right."""
    choices: list[str] = Field(default_factory=list, exclude_if=lambda choices: not choices)
    """Where a file allows several readings: the values to choose from, for the hint that `pointer` names."""

    @classmethod
    def of(cls, error: InputError) -> "Fault":
        return cls(pointer=error.pointer, code=error.code, detail=error.detail, choices=list(error.choices))


class Problem(Output):
    type: str
    """`urn:lifequote:problem:` and the first fault's code."""
    title: str
    """The status, in words."""
    status: int
    """The HTTP status."""
    detail: str
    """The first fault's sentence."""
    errors: list[Fault]
    """Each fault found."""


class Refusal(Exception):
    """A failure with its status. A bare `InputError` is a 422."""

    def __init__(self, status: int, *errors: InputError, headers: Mapping[str, str] | None = None) -> None:
        self.status = status
        self.errors = errors
        self.headers = headers

    def problem(self) -> Problem:
        return Problem(
            type=f"urn:lifequote:problem:{self.errors[0].code}",
            title=HTTPStatus(self.status).phrase,
            status=self.status,
            detail=self.errors[0].detail,
            errors=[Fault.of(error) for error in self.errors],
        )

    def response(self) -> Response:
        return Response(self.problem().model_dump_json(), self.status, self.headers, PROBLEM_JSON)


# Any other exception is a fault of the service.
EXPECTED = (Refusal, InputError, RequestValidationError, HTTPException, *UNAVAILABLE)


def database_unavailable() -> Refusal:
    fault = InputError("database_unavailable", "The database does not answer. Try again shortly.")
    return Refusal(503, fault, headers={"Retry-After": "1"})


def as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, InputError):
        return Refusal(422, error, *error.others)
    if isinstance(error, RequestValidationError):
        return Refusal(422, *_request_errors(error.errors(), error.body))
    if isinstance(error, HTTPException):
        code = HTTPStatus(error.status_code).name.lower()
        fault = InputError(code, f"{error.detail}. The routes are described at /docs.")
        return Refusal(error.status_code, fault, headers=error.headers)
    if isinstance(error, UNAVAILABLE):
        logger.warning("A request failed on the database: %s.", cause_of(error))
        return database_unavailable()
    return Refusal(500, InputError("internal_error", "The service failed. The cause is in its log."))


def _request_errors(complaints: Sequence[Mapping[str, Any]], body: Any) -> list[InputError]:
    """FastAPI starts each location with the part of the request: the body, or a kind of parameter."""
    errors = []
    for complaint in complaints[:20]:
        part, *location = complaint["loc"]
        named = {} if complaint["type"] == "missing" else dict.fromkeys(location[:1])
        errors += input_errors([{**complaint, "loc": location}], body if part == "body" else named)
    return errors


def answer_with_problems(app: FastAPI) -> None:
    async def answer(request: Request, error: Exception) -> Response:
        return as_refusal(error).response()

    for kind in (*EXPECTED, Exception):
        app.add_exception_handler(kind, answer)
