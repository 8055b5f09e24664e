"""The two clients. They differ only in how they wait."""

import time
from collections.abc import Callable, Coroutine
from itertools import count
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import anyio
import httpx

from lifequote.client import calls
from lifequote.client.calls import Call
from lifequote.client.errors import LifequoteError
from lifequote.client.retries import Retries

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

DEFAULT_URL = "http://127.0.0.1:8000"
_RETRIES = Retries()


def _blocking(build: Callable[Arguments, Call[Answer]]) -> Callable[Concatenate["Client", Arguments], Answer]:
    def method(self: "Client", /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        return self._send(build(*args, **kwargs))

    method.__name__, method.__doc__ = build.__name__, build.__doc__
    return method


def _awaited(
    build: Callable[Arguments, Call[Answer]],
) -> Callable[Concatenate["AsyncClient", Arguments], Coroutine[Any, Any, Answer]]:
    async def method(self: "AsyncClient", /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        return await self._send(build(*args, **kwargs))

    method.__name__, method.__doc__ = build.__name__, build.__doc__
    return method


def _settings(url: str, key: str | None, options: dict[str, Any]) -> dict[str, Any]:
    headers = httpx.Headers(options.get("headers"))
    if key:
        headers["Authorization"] = f"Bearer {key.strip()}"
    return {"base_url": url, "timeout": 60, **options, "headers": headers}


class Client:
    """`options` go to `httpx.Client`, such as `timeout` or `verify`. Threads may share one."""

    def __init__(
        self, url: str = DEFAULT_URL, key: str | None = None, *, retries: Retries = _RETRIES, **options: Any
    ) -> None:
        self._http = httpx.Client(**_settings(url, key, options))
        self._retries = retries

    calculate = _blocking(calls.calculate)
    put_table = _blocking(calls.put_table)
    get_table = _blocking(calls.get_table)
    put_product = _blocking(calls.put_product)
    get_product = _blocking(calls.get_product)
    list_products = _blocking(calls.list_products)
    retire_product = _blocking(calls.retire_product)
    preview_quote = _blocking(calls.preview_quote)
    create_quote = _blocking(calls.create_quote)
    get_quote = _blocking(calls.get_quote)
    list_quotes = _blocking(calls.list_quotes)
    get_schedule = _blocking(calls.get_schedule)
    replay_quote = _blocking(calls.replay_quote)
    erase_personal_data = _blocking(calls.erase_personal_data)

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send(self, call: Call[Answer]) -> Answer:
        attempts = count(1)
        while True:
            try:
                return call.answer(self._attempt(call))
            except LifequoteError as error:
                time.sleep(self._retries.wait_after(next(attempts), error))

    def _attempt(self, call: Call[Any]) -> httpx.Response | httpx.RequestError:
        try:
            return self._http.send(call.request(self._http))
        except httpx.RequestError as error:
            return error


class AsyncClient:
    """As `Client`, with every method awaited."""

    def __init__(
        self, url: str = DEFAULT_URL, key: str | None = None, *, retries: Retries = _RETRIES, **options: Any
    ) -> None:
        self._http = httpx.AsyncClient(**_settings(url, key, options))
        self._retries = retries

    calculate = _awaited(calls.calculate)
    put_table = _awaited(calls.put_table)
    get_table = _awaited(calls.get_table)
    put_product = _awaited(calls.put_product)
    get_product = _awaited(calls.get_product)
    list_products = _awaited(calls.list_products)
    retire_product = _awaited(calls.retire_product)
    preview_quote = _awaited(calls.preview_quote)
    create_quote = _awaited(calls.create_quote)
    get_quote = _awaited(calls.get_quote)
    list_quotes = _awaited(calls.list_quotes)
    get_schedule = _awaited(calls.get_schedule)
    replay_quote = _awaited(calls.replay_quote)
    erase_personal_data = _awaited(calls.erase_personal_data)

    async def aclose(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def _send(self, call: Call[Answer]) -> Answer:
        attempts = count(1)
        while True:
            try:
                return call.answer(await self._attempt(call))
            except LifequoteError as error:
                await anyio.sleep(self._retries.wait_after(next(attempts), error))

    async def _attempt(self, call: Call[Any]) -> httpx.Response | httpx.RequestError:
        try:
            return await self._http.send(call.request(self._http))
        except httpx.RequestError as error:
            return error
