"""What the client raises."""

import httpx
from pydantic import ValidationError

from lifequote.client.documents import Document


class Fault(Document):
    pointer: str
    code: str
    detail: str
    choices: tuple[str, ...] = ()


class Problem(Document):
    """The service's RFC 9457 document."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[Fault]


class LifequoteError(Exception):
    """`idempotency_key` is that of a quote whose fate may be unknown: send it again to get the quote at most once."""

    idempotency_key: str | None = None


class Unreachable(LifequoteError):
    """No answer came, after every retry. The cause is httpx's error."""


class ApiError(LifequoteError):
    """The service, or a proxy before it, answered with something other than the result."""

    def __init__(self, response: httpx.Response) -> None:
        super().__init__(response)
        self.response = response
        self.status = response.status_code
        self.problem = _problem_of(response)

    @property
    def code(self) -> str | None:
        """Of the first fault. None if the answer was no problem document."""
        return self.problem.errors[0].code if self.problem.errors else None

    def __str__(self) -> str:
        return f"{self.status} {self.code or self.problem.title}: {self.problem.detail}"


def _problem_of(response: httpx.Response) -> Problem:
    try:
        return Problem.model_validate_json(response.content)
    except ValidationError:
        detail = f"The answer is no document of Lifequote's. It starts {response.text[:200]!r}."
        return Problem(
            type="about:blank", title=response.reason_phrase, status=response.status_code, detail=detail, errors=[]
        )
