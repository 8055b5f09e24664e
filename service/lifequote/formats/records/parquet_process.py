"""Decodes a whole Parquet file from standard input, as a process of its own with a cap on its memory.

Polars trusts the sizes that a file states, and aborts the process when it cannot allocate one: a single wrong byte is
enough. So an upload is tried here before the service reads it. This file runs as a script and imports nothing of
Lifequote. It prints `rows` or `size` for a file past a limit, and `sound` for one that reads.
"""

import contextlib
import io
import sys

MAX_MEMORY = 2 * 2**30
MAX_TEXT_IN_SLICE = 256 * 2**20  # one long text, stored once, can stand in every row


def verdict(data: bytes, slice_rows: int, max_rows: int) -> str:
    import polars as pl

    frame = pl.scan_parquet(io.BytesIO(data))
    rows = frame.select(pl.len()).collect().item()
    if rows > max_rows:
        return "rows"
    for start in range(0, rows, slice_rows):
        texts = frame.slice(start, slice_rows).collect().select(pl.selectors.string(include_categorical=True))
        if sum(text.cast(pl.String).str.len_bytes().cast(pl.Int64).sum() for text in texts) > MAX_TEXT_IN_SLICE:
            return "size"
    return "sound"


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower cap is in force already
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    print(verdict(sys.stdin.buffer.read(), int(sys.argv[1]), int(sys.argv[2])))
