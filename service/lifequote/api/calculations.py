"""Runs a calculation: a pure function from a request's form to its result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from lifequote.api.errors import Refusal
from lifequote.engine.errors import not_finite
from lifequote.formats.export import Grid
from lifequote.forms.base import Form
from lifequote.forms.problems import input_errors
from lifequote.forms.resolver import Resolver, TableLookup
from lifequote.forms.results import Output
from lifequote.store.table_cache import NotCached, TableCache

Kind = TypeVar("Kind", bound=Form)


def validated(form: type[Kind], document: Any) -> Kind:
    try:
        return form.model_validate(document)
    except ValidationError as error:
        raise Refusal(422, *input_errors(error.errors(include_input=False), document)) from None


@dataclass(frozen=True)
class Calculation:
    form: type[Form]
    function: Callable[[Any, Resolver], Output]
    quick: Callable[[Any], bool] | None = None  # whether a request is short enough for the event loop
    grids: Callable[[Any], Sequence[Grid]] | None = None  # the result's rows, for `?format=`
    chart: Callable[[Any], str] | None = None  # its picture, for `?format=svg`

    def validate(self, document: Any) -> Form:
        return validated(self.form, document)

    def run(self, request: Form, lookup: TableLookup) -> str:
        """The result as JSON."""
        return self.result(request, lookup).model_dump_json(exclude_unset=True, by_alias=True)

    def result(self, request: Form, lookup: TableLookup) -> Output:
        try:
            with np.errstate(all="ignore"):  # an overflow shows in the result, which refuses it
                return self.function(request, Resolver(lookup))
        except ValidationError as error:
            if any(complaint["type"] != "finite_number" for complaint in error.errors()):
                raise
        except ArithmeticError:  # Python's own floats raise where numpy's give infinity
            pass
        raise not_finite()

    def run_if_quick(self, request: Form, tables: TableCache) -> str | None:
        """The result as JSON, or None if it would keep the event loop waiting."""
        if self.quick is None or not self.quick(request):
            return None
        try:
            return self.run(request, tables.cached)
        except NotCached:
            return None
