"""What a user says about a table that is to be stored: its slug and its metadata."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from lifequote.engine.ages import AgeBasis
from lifequote.engine.errors import InputError
from lifequote.forms.base import Form
from lifequote.store.tables import TableDetails

_SLUG = r"[a-z0-9][a-z0-9._-]{0,63}"


def check_slug(slug: str, what: str = "table", example: str = "cnsf-2013-male") -> str:
    if not re.fullmatch(_SLUG, slug):
        raise InputError(
            "invalid_slug",
            f"{slug[:80]!r} cannot name a {what}. Use up to 64 lower-case letters, digits, hyphens, dots and "
            f"underscores, starting with a letter or a digit, such as '{example}'.",
        )
    return slug


def _storable(text: str) -> str:
    if re.search(r"[\x00\ud800-\udfff]", text):
        raise InputError("invalid_text", "Text must not hold NUL or half of a surrogate pair.")
    return text


def _country(code: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{2}", code):
        raise InputError("invalid_value", f"country is a two-letter ISO 3166 code such as MX, not {code[:40]!r}.")
    return code.upper()


Slug = Annotated[str, Field(json_schema_extra={"pattern": f"^{_SLUG}$"}), AfterValidator(check_slug)]
Country = Annotated[str, AfterValidator(_country)]
TableSex = Literal["male", "female", "unisex"]
ShortText = Annotated[str, Field(min_length=1, max_length=300), AfterValidator(_storable)]
LongText = Annotated[str, Field(min_length=1, max_length=2000), AfterValidator(_storable)]


class TableDetailsForm(Form):
    title: ShortText | None = None
    """The table's name, for people."""
    source: LongText | None = None
    """Where the rates come from."""
    publisher: ShortText | None = None
    """Who published them."""
    country: Country | None = None
    """A two-letter ISO 3166 code."""
    sex: TableSex | None = None
    """The lives that the rates describe."""
    age_basis: AgeBasis | None = None
    """How the table counts age. A calculation from a date of birth on another basis gets a warning."""
    note: LongText | None = None
    """Anything else that a user of the table should know."""
    warning: LongText | None = None
    """A caveat to repeat in every calculation that uses the table."""

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=set(TableDetailsForm.model_fields), exclude_none=True)

    def details(self, default_title: str, provenance: Mapping[str, Any] | None = None) -> TableDetails:
        return TableDetails(**{"title": default_title, **self.given()}, provenance=provenance)
