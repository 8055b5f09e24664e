"""The one error for input that cannot be used, and the warning for input that can."""

from collections.abc import Sequence
from dataclasses import dataclass
from types import TracebackType


class InputError(ValueError):
    """Says what is wrong and what would be right. `code` is stable, and listed in docs/errors.md."""

    def __init__(
        self,
        code: str,
        detail: str,
        pointer: str = "",
        choices: Sequence[str] = (),
        others: Sequence["InputError"] = (),
    ) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.pointer = pointer
        self.choices = choices  # values that would settle it, if sent at the pointer
        self.others = others  # further faults of the same input, such as its other bad rows

    def __reduce__(self) -> tuple[type["InputError"], tuple[object, ...]]:
        return InputError, (self.code, self.detail, self.pointer, self.choices, self.others)


def not_finite() -> InputError:
    return InputError(
        "result_not_finite", "The result is too large to represent. Check the rates, the growth and the term."
    )


@dataclass(frozen=True)
class Caution:
    """Something to know about a result that is still returned."""

    code: str
    detail: str


class within:
    """Prefixes the JSON pointer of an `InputError` raised in the block: `with within("/lives/0"):`."""

    def __init__(self, pointer: str) -> None:
        self.pointer = pointer

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        if isinstance(error, InputError):
            for fault in (error, *error.others):
                fault.pointer = self.pointer + fault.pointer
