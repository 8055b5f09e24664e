"""A product version as an actuary reads it: assumptions, formulas, and tables by age and duration."""

from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from lifequote.engine.errors import InputError
from lifequote.forms.resolver import Resolver
from lifequote.web.charts import Series
from lifequote.web.documents import drawn, render
from lifequote.web.languages import Language, Voice
from lifequote.web.note_figures import MAX_COMPARED, MAX_LINES, Row, Specimen
from lifequote.web.note_wording import Describer
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.products.pinning import read_tables
from lifequote.workflows.services import Services

_PLACES = {"premium_annuity": 6, "extended_term": 2}


@dataclass(frozen=True)
class Exhibit:
    """A table, whose first column names its rows, and maybe a chart above it."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    chart: Markup | None = None


def technical_note(services: Services, product: Product, class_number: int, language: Language) -> str:
    definition, resolver = product.definition, Resolver(services.tables.get)
    if class_number > (count := len(definition.rate_classes)):
        raise InputError("out_of_range", f"rate_class must be from 1 to {count}.", "/rate_class")
    read_tables(definition, resolver)
    say, specimen = Voice(language, definition), Specimen(product, class_number - 1, resolver)
    exhibits = [*_by_age(say, specimen), *_comparisons(say, specimen), *_by_duration(say, specimen)]
    stamp = resolver.stamp()
    return render(
        "note/note.html",
        say,
        product=product,
        describe=Describer(say),
        specimen=specimen,
        tables=[services.tables.get(used.slug, used.version) for used in stamp["basis"].tables],
        mortality_chart=_mortality_chart(say, specimen),
        exhibits=exhibits,
        **stamp,
    )


def _mortality_chart(say: Voice, specimen: Specimen) -> Markup:
    shown = range(len(say.product.rate_classes))[:MAX_LINES]
    lines = [Series(_class_label(say, index), specimen.ages, specimen.death_rates(index)) for index in shown]
    return drawn(lines, say("note.mortality_chart"), say("term.age_at_issue"), "q", log=True)


def _by_age(say: Voice, specimen: Specimen) -> list[Exhibit]:
    premiums = {age: specimen.premiums(age) for age in specimen.ages}
    net = "net_single_premium" if say.product.annuity else "net_premium"
    exhibits = [_of_figures(say, say("note.by_age"), say("term.age"), premiums, charted=[net, "gross_premium"])]
    if say.product.riders.offered():
        riders = {age: specimen.riders(age) for age in specimen.some_ages}
        exhibits.append(_of_figures(say, say("note.riders_by_age"), say("term.age"), riders, charted=[]))
    return exhibits


def _comparisons(say: Voice, specimen: Specimen) -> list[Exhibit]:
    """The gross premium of each class, and of each choice of years."""
    tables = []
    if len(say.product.rate_classes) > 1:
        columns = [(_class_label(say, index), premiums) for index, premiums in specimen.by_class().items()]
        starts = range(0, len(columns), MAX_COMPARED)
        tables += [(say("note.by_class"), columns[start : start + MAX_COMPARED]) for start in starts]
    for name, options in specimen.by_option().items():
        tables.append((say(f"note.by_{name}"), [(say.years(years), premiums) for years, premiums in options.items()]))
    return [
        Exhibit(
            title,
            [say("term.age"), *(heading for heading, _ in columns)],
            [
                [str(age), *(say.figure(premiums[row]) for _, premiums in columns)]
                for row, age in enumerate(specimen.some_ages)
            ],
        )
        for title, columns in tables
    ]


def _by_duration(say: Voice, specimen: Specimen) -> list[Exhibit]:
    values = {age: specimen.values(age) for age in specimen.few_ages}
    title, elapsed = say("note.reserves"), say("term.years_from_start")
    labels = {age: say("note.issued_at", age=age) for age in values}
    reserves = {age: {when: row["reserve"] for when, row in rows.items()} for age, rows in values.items()}
    lines = [_line(labels[age], by_time) for age, by_time in reserves.items()]
    times = sorted({when for rows in values.values() for when in rows})
    cells = [[str(when), *(say.figure(by_time.get(when)) for by_time in reserves.values())] for when in times]
    exhibits = [
        Exhibit(title, [say("term.time"), *labels.values()], cells, drawn(lines, title, elapsed, say.product.currency))
    ]
    if say.product.surrender:
        age = list(values)[len(values) // 2]
        extended = specimen.extended_cover(age)
        rows = {when: row | extended[when] for when, row in values[age].items()}
        title = say("note.guaranteed_at", age=age)
        exhibits.append(_of_figures(say, title, say("term.time"), rows, charted=["reserve", "surrender_value"]))
    return exhibits


def _of_figures(say: Voice, title: str, key: str, rows: dict[int, Row], charted: list[str]) -> Exhibit:
    names = list(next(iter(rows.values())))
    cells = [[str(at), *(say.figure(row[name], _PLACES.get(name)) for name in names)] for at, row in rows.items()]
    lines = [_line(say(f"figure.{name}"), {at: row[name] for at, row in rows.items()}) for name in charted]
    chart = drawn(lines, title, key, say.product.currency) if lines else None
    return Exhibit(title, [key, *(say(f"figure.{name}") for name in names)], cells, chart)


def _line(label: str, points: dict[int, Any]) -> Series:
    return Series(label, list(points), list(points.values()))


def _class_label(say: Voice, index: int) -> str:
    return say("note.class", number=index + 1)
