"""Lists as `{"items", "next_cursor"}`. A cursor holds the last item's key, so pages hold still as a list grows."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from fastapi import Depends, Query

from lifequote.engine.errors import InputError
from lifequote.forms.results import Output

MAX_PAGE = 500

Item = TypeVar("Item")


class Page(Output, Generic[Item]):
    items: list[Item]
    """This page of the list."""
    next_cursor: str | None
    """Send it as `cursor` for the next page. Null on the last."""


@dataclass(frozen=True)
class Window:
    """The part of a list that was asked for: `limit` items, from the one after the key `after`."""

    limit: int
    after: str | None

    @property
    def fetch(self) -> int:
        """How many items to fetch: one more than the page shows whether another page follows."""
        return self.limit + 1

    def page(self, fetched: Sequence[Item], key: Callable[[Item], str]) -> Page[Item]:
        items = list(fetched[: self.limit])
        more = len(fetched) > self.limit
        return Page(items=items, next_cursor=_cursor(key(items[-1])) if more else None)


def invalid_cursor() -> InputError:
    return InputError("invalid_value", "cursor must be the next_cursor of an earlier page of this list.", "/cursor")


def _cursor(key: str) -> str:
    return base64.urlsafe_b64encode(f"after {key}".encode()).decode().rstrip("=")


async def _window(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE, description="The most items to return.")] = 100,
    cursor: Annotated[str | None, Query(max_length=400, description="The `next_cursor` of the page before.")] = None,
) -> Window:
    if cursor is None:
        return Window(limit, None)
    try:
        key = base64.urlsafe_b64decode(cursor + "==").decode().removeprefix("after ")
    except ValueError:
        raise invalid_cursor() from None
    if _cursor(key) != cursor or not key.isprintable():
        raise invalid_cursor()
    return Window(limit, key)


Paging = Annotated[Window, Depends(_window)]
