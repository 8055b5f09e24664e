"""Keeps table versions in memory, so that a calculation does no I/O."""

import difflib
import threading

from lifequote.engine.errors import InputError
from lifequote.store.tables import TableRepository, TableVersion


class NotCached(Exception):
    """The answer needs the database, which the event loop must not wait for."""


class TableCache:
    """Versions never change, so they are kept for ever. `refresh` learns which are the latest."""

    def __init__(self, repository: TableRepository) -> None:
        self._repository = repository
        self._versions: dict[tuple[str, int], TableVersion] = {}
        self._latest: dict[str, int] = {}
        self._refreshing = threading.Lock()  # so that a slow, older answer cannot replace a newer one

    def refresh(self) -> None:
        with self._refreshing:
            self._latest = self._repository.latest_versions()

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
        if (slug, version) not in self._versions:
            found = self._repository.get(slug, version)
            if found is None:
                self.refresh()
                raise self._not_found(slug, version)
            self._versions[slug, version] = found
        return self._versions[slug, version]

    def _not_found(self, slug: str, version: int | None = None) -> InputError:
        latest = self._latest
        if slug in latest:
            return InputError(
                "table_not_found", f"Table '{slug}' has no version {version}. Its latest is {latest[slug]}."
            )
        near = difflib.get_close_matches(slug.lower(), latest, n=3)
        hint = f" The nearest names are {', '.join(near)}." if near else ""
        return InputError("table_not_found", f"No table in use is named '{slug}'.{hint} GET /v1/tables lists them.")
