"""Words, numbers and dates in a reader's language."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Literal, get_args

from lifequote.forms.products.definition import ProductForm
from lifequote.forms.products.parts import Wording
from lifequote.forms.results import Notice

Language = Literal["en", "es"]
LANGUAGES: tuple[Language, ...] = get_args(Language)  # in the order of each entry under words/

_LOCALES = {"en": "en_US", "es": "es_MX"}
_WORDS = Path(__file__).parent / "words"
_ACCEPTED = re.compile(r"\s*([a-z]+)[-\w]*\s*(?:;\s*q=([01](?:\.[0-9]*)?))?\s*")


def preferred_language(accept_language: str) -> Language:
    matches = filter(None, map(_ACCEPTED.fullmatch, accept_language[:500].lower().split(",")))
    wanted = sorted(((float(match[2] or 1), match[1]) for match in matches), key=lambda each: -each[0])
    return next((known for weight, name in wanted for known in LANGUAGES if weight and name == known), "en")


@cache
def catalogue(language: Language, *files: str) -> dict[str, str]:
    """By `group.key`. The service's errors and warnings are in English already, so only Spanish has `problem.*`."""
    place = LANGUAGES.index(language)
    groups = [group for file in files for group in _read(file).items()]
    words = {f"{name}.{key}": texts[place] for name, entries in groups for key, texts in entries.items()}
    return words | (_spanish_problems() if language == "es" else {})


def page_words() -> dict[Language, dict[str, str]]:
    return {language: catalogue(language, "terms", "page") for language in LANGUAGES}


def _read(name: str) -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((_WORDS / f"{name}.toml").read_text(encoding="utf-8"))


def _spanish_problems() -> dict[str, str]:
    sentences = tomllib.loads((_WORDS / "problems.es.toml").read_text(encoding="utf-8"))
    return {f"problem.{code}": sentence for code, sentence in sentences.items()}


@dataclass(frozen=True)
class Voice:
    """Writes a product's document. Each method gives plain text, which the template escapes."""

    language: Language
    product: ProductForm

    def __call__(self, key: str, **values: object) -> str:
        return self._words[key].format(**values)

    @property
    def wording(self) -> Wording:
        """The product's title and description: in the language, in a regional form of it, or else as written."""
        translations = self.product.translations
        fitting = sorted(code for code in translations if code.partition("-")[0] == self.language)
        if not fitting:
            return self.product
        found = translations[fitting[0]]
        return Wording(title=found.title, description=found.description or self.product.description)

    def name(self, name: str) -> str:
        """A name that the product's author chose. The usual ones are translated."""
        return self._words.get(f"name.{name}", name)

    def warning(self, notice: Notice) -> str:
        """A table's caveat is its publisher's own text, so it stays."""
        translated = self._words.get(f"problem.{notice.code}")
        return (
            f"{translated} {notice.detail}"
            if translated and notice.code == "table_caveat"
            else translated or notice.detail
        )

    def money(self, amount: Decimal | float) -> str:
        from babel.numbers import format_currency

        pattern = "¤#,##0" + self._places(self.product.decimals or 0)
        text = format_currency(amount, self.product.currency, pattern, self._locale, currency_digits=False)
        return re.sub(r"(?<=[A-Za-z])(?=[0-9])", "\N{NO-BREAK SPACE}", text)  # "USD 5", which Babel runs together

    def figure(self, value: Decimal | float | None, places: int | None = None) -> str:
        """For a table. By default it has the currency's decimals."""
        from babel.numbers import format_decimal

        if value is None:
            return "—"
        places = (self.product.decimals or 0) if places is None else places
        return format_decimal(round(Decimal(value), places) + 0, "#,##0" + self._places(places), self._locale)

    def number(self, value: float) -> str:
        """With all its digits, as a parameter is stated."""
        from babel.numbers import format_decimal

        return format_decimal(Decimal(f"{value:.14g}"), locale=self._locale, decimal_quantization=False)

    def percent(self, share: float) -> str:
        return f"{self.number(100 * share)}%"

    def day(self, day: date) -> str:
        from babel.dates import format_date

        return format_date(day, "long", self._locale)

    def years(self, count: float | None) -> str:
        """None is for life."""
        if count is None:
            return self("term.for_life")
        return self("term.year" if count == 1 else "term.years", count=self.number(count))

    def listed(self, items: Iterable[object], style: Literal["standard", "or"] = "standard") -> str:
        from babel.lists import format_list

        return format_list([str(item) for item in items], style, self._locale)

    @property
    def _words(self) -> dict[str, str]:
        return catalogue(self.language, "terms", "documents")

    @property
    def _locale(self) -> str:
        return _LOCALES[self.language]

    @staticmethod
    def _places(count: int) -> str:
        return "." + "0" * count if count else ""
