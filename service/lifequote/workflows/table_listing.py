"""Finds tables by what is known of them."""

from dataclasses import dataclass

from lifequote.formats.text import fold
from lifequote.store.tables import TableEntry


@dataclass(frozen=True)
class TableFilter:
    words: str | None = None
    country: str | None = None
    sex: str | None = None
    kind: str | None = None

    def __call__(self, entry: TableEntry) -> bool:
        details = entry.details
        exact = [(self.country, details.country), (self.sex, details.sex), (self.kind, entry.kind)]
        if any(wanted not in (None, actual) for wanted, actual in exact):
            return False
        if not self.words:
            return True
        text = fold(" ".join(filter(None, [entry.slug, details.title, details.publisher, details.source])))
        return all(word in text for word in fold(self.words).split())
