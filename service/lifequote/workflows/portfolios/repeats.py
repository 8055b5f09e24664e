"""Finds policies that are counted twice, without keeping their ids."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lifequote.forms.resolver import Resolver

SHOWN_REPEATS = 5

Hashes = NDArray[np.uint64]


class Repeats:
    """Keeps 12 bytes for each policy valued: its line, and a 64-bit hash of its id."""

    def __init__(self) -> None:
        self._hashes: list[Hashes] = []
        self._lines: list[NDArray[np.uint32]] = []

    def add(self, rows: pl.DataFrame) -> None:
        counted = rows.select("line", "policy_id", "reserve").drop_nulls()
        self._hashes.append(counted["policy_id"].hash().to_numpy())
        self._lines.append(counted["line"].to_numpy().astype(np.uint32))

    def warn(self, resolver: Resolver) -> None:
        ordered = pl.Series(np.concatenate(self._hashes)).sort().to_numpy()  # quicker than numpy's sort
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        if len(repeated):
            pairs = "; ".join(map(self._first_two_lines, islice(self._in_order_of_file(repeated), SHOWN_REPEATS)))
            rows = "1 row has" if len(repeated) == 1 else f"{len(repeated):,} rows have"
            detail = f"{rows} the policy_id of an earlier row, and the totals count every row. See lines {pairs}."
            resolver.warn("repeated_policy_id", detail)

    def _in_order_of_file(self, repeated: Hashes) -> Iterator[int]:
        """Each once. `repeated` is sorted."""
        seen = set()
        for hashes in self._hashes:
            for found in hashes[repeated.take(repeated.searchsorted(hashes), mode="clip") == hashes].tolist():
                if found not in seen:
                    seen.add(found)
                    yield found

    def _first_two_lines(self, wanted: int) -> str:
        chunks = zip(self._hashes, self._lines, strict=True)
        first, second = islice((line for hashes, lines in chunks for line in lines[hashes == wanted]), 2)
        return f"{first} and {second}"
