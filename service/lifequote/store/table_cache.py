"""Keeps table versions in memory, so that a calculation does no I/O."""

import difflib
import threading

from lifequote.engine.errors import InputError
from lifequote.store.tables import Head, TableRepository, TableVersion

MAX_PRELOADED = 200


class NotCached(Exception):
    """The answer needs the database, which the event loop must not wait for."""


class TableCache:
    """A version's rates never change, so it is kept. `refresh` learns which are the latest, and of amended details."""

    def __init__(self, repository: TableRepository) -> None:
        self._repository = repository
        self._versions: dict[tuple[str, int], TableVersion] = {}
        self._heads: dict[str, Head] = {}
        self._latest: dict[str, int] = {}
        self._refreshing = threading.Lock()  # so that a slow, older answer cannot replace a newer one

    def refresh(self) -> None:
        with self._refreshing:
            heads = self._repository.heads()
            amended = {
                slug for slug, head in self._heads.items() if heads.get(slug, head).amendments != head.amendments
            }
            if amended:
                self._versions = {key: found for key, found in self._versions.items() if key[0] not in amended}
            self._heads = heads
            self._latest = {slug: head.latest_version for slug, head in heads.items() if not head.retired}

    def preload(self) -> None:
        """Load the tables in use before they are asked for, so that every replica has them if the database fails."""
        for slug, version in list(self._latest.items())[:MAX_PRELOADED]:
            self.get(slug, version)

    def is_retired(self, slug: str) -> bool:
        return slug in self._heads and self._heads[slug].retired

    def cached(self, slug: str, version: int | None = None) -> TableVersion:
        """As `get`, but raises `NotCached` in place of any I/O."""
        try:
            return self._versions[slug, self._latest[slug] if version is None else version]
        except KeyError:
            raise NotCached from None

    def get(self, slug: str, version: int | None = None) -> TableVersion:
        """A pinned version, or else the latest."""
        if version is None:
            if slug not in self._latest:
                self.refresh()
            version = self._latest.get(slug)
            if version is None:
                raise self._not_found(slug)
        found = self._versions.get((slug, version)) or self._load(slug, version)
        if found is None:
            raise self._not_found(slug, version)
        return found

    def _load(self, slug: str, version: int) -> TableVersion | None:
        if slug not in self._heads or version > self._heads[slug].latest_version:
            self.refresh()
        head = self._heads.get(slug)
        found = self._repository.get(slug, version) if head else None
        with self._refreshing:
            if found is not None and self._heads.get(slug) == head:  # else its details may be out of date already
                self._versions[slug, version] = found
        return found

    def _not_found(self, slug: str, version: int | None = None) -> InputError:
        latest = self._latest
        if head := self._heads.get(slug):
            fault = "is retired, so only a pinned version answers" if version is None else f"has no version {version}"
            return InputError("table_not_found", f"Table '{slug}' {fault}. Its latest is {slug}@{head.latest_version}.")
        near = difflib.get_close_matches(slug.lower(), latest, n=3)
        hint = f" The nearest names are {', '.join(near)}." if near else ""
        return InputError("table_not_found", f"No table in use is named '{slug}'.{hint} GET /v1/tables lists them.")
