"""What the printable documents share. Each is one HTML file that needs no other, so it can be saved and sent."""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from lifequote.web.charts import Series, chart
from lifequote.web.languages import Voice

if TYPE_CHECKING:
    from jinja2 import Environment

_TEMPLATES = Path(__file__).parent / "templates"


def render(template: str, say: Voice, **values: Any) -> str:
    return _environment().get_template(template).render(say=say, definition=say.product, **values)


def drawn(series: Sequence[Series], title: str, x_label: str, y_label: str, *, log: bool = False) -> Markup:
    """Safe in a template, since a chart escapes its own text."""
    return Markup(chart(series, title=title, x_label=x_label, y_label=y_label, log=log))


@cache
def formula(name: str) -> Markup:
    """As MathML, from formulas.toml."""
    from latex2mathml.converter import convert

    return Markup(f"""<div class="formula">{convert(_formulas()[name], display="block")}</div>""")


@cache
def _formulas() -> dict[str, str]:
    return tomllib.loads((_TEMPLATES / "note" / "formulas.toml").read_text(encoding="utf-8"))


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals["formula"] = formula
    return environment
