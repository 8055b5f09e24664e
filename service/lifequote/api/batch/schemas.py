from typing import Annotated, Any

from pydantic import Field, SkipValidation

from lifequote.forms.base import Form
from lifequote.forms.results import Output

MAX_ITEMS = 1000


class BatchItem(Form):
    path: Annotated[str, Field(max_length=200)]
    """A route that calculates from JSON and stores nothing, such as `/v1/premiums`."""
    body: dict[str, Any]
    """What would be posted to it."""


class BatchRequest(Form):
    # Each item is validated when its turn comes, so that a malformed one fails alone.
    requests: Annotated[list[SkipValidation[BatchItem]], Field(min_length=1, max_length=MAX_ITEMS)]
    """The calculations, which do not depend on each other."""


class BatchAnswer(Output):
    status: int
    """The HTTP status that the route would give."""
    body: dict[str, Any]
    """Its result, or its problem document."""


class BatchResult(Output):
    responses: list[BatchAnswer]
    """One for each request, in the same order."""
