"""A study's result as a chart of rates on a log scale, or as sheets."""

from typing import Any

from lifequote.formats.export import Grid
from lifequote.forms.studies.base import StudyResult
from lifequote.forms.studies.comparisons import ComparisonResult
from lifequote.forms.studies.exposures import ExposureResult
from lifequote.forms.studies.graduations import GraduationResult
from lifequote.forms.studies.law_fits import LawFitResult
from lifequote.forms.studies.turnover import TurnoverResult
from lifequote.web.charts import Series, chart

# Each result's title, and the label of each column of its rows that is drawn. Crude columns are drawn as points.
_CHARTS: dict[type[StudyResult], tuple[str, dict[str, str]]] = {
    LawFitResult: ("Fitted law", {"crude_qx": "Observed", "qx": "Fitted"}),
    GraduationResult: ("Graduation", {"crude_qx": "Crude", "qx": "Graduated"}),
    ExposureResult: ("Mortality experience", {"crude_qx": "Crude", "table_qx": "Expected"}),
    ComparisonResult: ("Two tables", {"first_qx": "First", "second_qx": "Second"}),
    TurnoverResult: (
        "Turnover",
        {"crude_qx": "Crude", "qx": "All exits", "resignation_qx": "Resignation", "dismissal_qx": "Dismissal"},
    ),
}


def study_chart(result: StudyResult) -> str:
    title, labels = _CHARTS[type(result)]
    if isinstance(result, LawFitResult):
        title += f": {result.mortality['law']}"
    if any(notice.code == "deaths_only" for notice in result.warnings):
        title += " from deaths alone: not for pricing"
    rows = result.model_dump(include={"rows"})["rows"]
    series = [
        Series(label, [row["age"] for row in rows], rates, "points" if name == "crude_qx" else "line")
        for name, label in labels.items()
        if any(rates := [row[name] for row in rows])
    ]
    return chart(series, title=title, x_label="Age", y_label="Yearly rate q (log scale)", log=True)


def study_grids(result: StudyResult) -> list[Grid]:
    """The rows by age first, then the single figures, then each other list of rows."""
    document = result.model_dump(mode="json", exclude_unset=True, exclude={"request", "experience"})
    document |= document.pop("file", {}) | document.pop("basis")
    if "qx" in document.get("mortality", ()):
        del document["mortality"]
    lists = {name: rows for name, rows in document.items() if isinstance(rows, list) and rows and _are_rows(rows)}
    summary = Grid.of_records("summary", [_spread({name: document[name] for name in document if name not in lists})])
    (figures,) = summary.rows
    grids = {name: Grid.of_records(name, [_spread(row) for row in rows]) for name, rows in lists.items()}
    return [
        grids.pop("rows"),
        Grid("summary", ("figure", "value"), list(zip(summary.columns, figures, strict=True))),
        *grids.values(),
    ]


def _are_rows(items: list[Any]) -> bool:
    return isinstance(items[0], dict)


def _spread(value: Any) -> Any:
    """With lists as objects by position, which a grid lays out as `coefficients.0`."""
    if isinstance(value, list):
        value = {str(position): item for position, item in enumerate(value)}
    return {name: _spread(item) for name, item in value.items()} if isinstance(value, dict) else value
