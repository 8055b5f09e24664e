"""A quote as its buyer reads it."""

from datetime import UTC, datetime

from lifequote.forms.quote_documents import Quote, ScheduleRow
from lifequote.web.charts import Series
from lifequote.web.documents import drawn, render
from lifequote.web.languages import Language, Voice
from lifequote.workflows.quotes.records import Reopened, schedule
from lifequote.workflows.services import Services


def illustration(services: Services, stored: Reopened, language: Language) -> str:
    """The price is the stored one. The yearly values are worked out on the quote's own versions."""
    say, rows = Voice(language, stored.plan.product.definition), schedule(services, stored).schedule
    columns = [name for name in ScheduleRow.model_fields if name != "time" and _has_amounts(rows, name)]
    lines = [
        Series(say(f"figure.{name}"), [row.time for row in rows], [getattr(row, name) for row in rows])
        for name in ("reserve", "surrender_value")
        if getattr(rows[0], name) is not None
    ]
    return render(
        "illustration.html",
        say,
        quote=stored.quote,
        expired=stored.quote.expires_at <= datetime.now(UTC),
        parts=_parts(say, stored.quote),
        headings=[say("term.time"), *(say(f"figure.{name}") for name in columns)],
        rows=[[row.time, *(say.figure(getattr(row, name)) for name in columns)] for row in rows],
        chart=drawn(lines, say("term.values_over_time"), say("term.years_from_start"), stored.quote.currency),
    )


def _parts(say: Voice, quote: Quote) -> list[tuple[str, str]]:
    """Those that are not 0, and their total."""
    breakdown = quote.breakdown
    parts = [
        *((say(f"part.{name}"), getattr(breakdown, name)) for name in ("benefit", "safety_margin")),
        *((say.name(name), amount) for name, amount in breakdown.expenses.items()),
        *((say(f"figure.{name}"), amount) for name, amount in breakdown.riders.items()),
        *(
            (say(f"part.{name}"), getattr(breakdown, name))
            for name in ("modal_loading", "policy_fee", "tax", "rounding")
        ),
        (
            say("term.single_premium" if quote.premium_term == 1 == quote.frequency else "term.yearly_total"),
            quote.annual_premium,
        ),
    ]
    return [(label, say.figure(amount)) for label, amount in parts if amount]


def _has_amounts(rows: list[ScheduleRow], name: str) -> bool:
    """A surrender value of 0 throughout is worth showing. A pure endowment's death benefit is not."""
    amounts = [getattr(row, name) for row in rows]
    return any(amounts) if name == "death_benefit" else amounts[0] is not None
