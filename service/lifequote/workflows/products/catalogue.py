"""Keeps product versions in memory, so that a price does no I/O."""

import difflib
import threading
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from lifequote.engine.errors import InputError
from lifequote.forms.products.definition import ProductForm
from lifequote.store.products import ProductHead, ProductRepository


@dataclass(frozen=True)
class Product:
    """One version. Its definition names each table by version, and states its decimals."""

    code: str
    version: int
    sha256: str
    definition: ProductForm
    created_at: datetime

    @property
    def cent(self) -> Decimal:
        """The currency's minor unit."""
        assert self.definition.decimals is not None
        return Decimal(1).scaleb(-self.definition.decimals)


class Catalogue:
    """A version never changes, so it is kept. `refresh` learns which are the latest."""

    def __init__(self, repository: ProductRepository) -> None:
        self._repository = repository
        self._versions: dict[tuple[str, int], Product] = {}
        self.heads: dict[str, ProductHead] = {}
        self._refreshing = threading.Lock()  # so that a slow, older answer cannot replace a newer one

    def refresh(self) -> None:
        with self._refreshing:
            self.heads = self._repository.heads()

    def named(self, reference: str) -> Product:
        """The version that `code` or `code@version` names."""
        code, pinned, number = reference.partition("@")
        if pinned and not (number.isascii() and number.isdigit() and len(number) < 10):
            raise InputError("product_not_found", f"A version is a whole number, as in '{code}@2', not '{number}'.")
        return self.get(code, int(number) if pinned else None)

    def get(self, code: str, version: int | None = None) -> Product:
        """A pinned version, or else the latest of a product that is not retired."""
        if not self._knows(code, version):
            self.refresh()
            if not self._knows(code, version):
                raise self._not_found(code, version)
        key = code, version or self.heads[code].latest_version
        if key not in self._versions:
            record = self._repository.get(*key)
            definition = ProductForm.model_validate(record.definition)
            self._versions[key] = Product(*key, record.sha256, definition, record.created_at)
        return self._versions[key]

    def on_sale(self) -> list[str]:
        return sorted(code for code, head in self.heads.items() if not head.retired)

    def is_on_sale(self, product: Product) -> bool:
        return self.heads[product.code] == ProductHead(product.version, retired=False)

    def _knows(self, code: str, version: int | None) -> bool:
        head = self.heads.get(code)
        return head is not None and (not head.retired if version is None else 1 <= version <= head.latest_version)

    def _not_found(self, code: str, version: int | None) -> InputError:
        if head := self.heads.get(code):
            fault = "is retired" if version is None else f"has no version {version}"
            detail = f"Product '{code}' {fault}. Its latest version is {code}@{head.latest_version}."
        else:
            near = difflib.get_close_matches(code.lower(), self.on_sale(), n=3)
            hint = f" The nearest codes are {', '.join(near)}." if near else ""
            detail = f"No product has the code {code[:80]!r}.{hint} GET /v1/products lists them."
        return InputError("product_not_found", detail)
