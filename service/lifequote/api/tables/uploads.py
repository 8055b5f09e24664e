"""A table file as a request's body."""

from collections.abc import Callable
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar
from fastapi import Request

from lifequote.api.bodies import read_body
from lifequote.api.uploads import file_body
from lifequote.formats.tables.reader import LIMITS

# Reading holds the interpreter's lock and a file's cells, so more at once would cost memory and gain no time.
FILES_AT_ONCE = 2

_EXAMPLE = "Edad;qx (por mil)\n97;410,5\n98;454,8\n99;495,4\n100;1000\n"

FILE_BODY = file_body(
    "Spanish headers, decimal commas, per mille", _EXAMPLE, "XTbML, CSV or other text, XLSX, XLS, ODS or JSON"
)

Answer = TypeVar("Answer")

_turns = RunVar[CapacityLimiter]("table files being read")


async def read_upload(request: Request, work: Callable[[bytes], Answer]) -> Answer:
    """Runs `work` on the body, off the event loop."""
    data = await read_body(request, LIMITS.bytes)
    if _turns.get(None) is None:
        _turns.set(CapacityLimiter(FILES_AT_ONCE))
    return await to_thread.run_sync(work, data, limiter=_turns.get())
