import re

import pytest
from defusedxml.ElementTree import fromstring

from lifequote.web.charts import BOTTOM, TOP, Series, chart

SVG = "{http://www.w3.org/2000/svg}"


def drawn(*series, title="Rates", **options):
    return fromstring(chart(series, title=title, x_label="Age", y_label="q", **options))


def heights(svg):
    """Of the points, less the legend's."""
    return [float(circle.get("cy")) for circle in svg.iter(f"{SVG}circle")][:-1]


def test_a_log_scale_spaces_equal_ratios_equally():
    svg = drawn(Series("crude", [1, 2, 3, 4], [0.001, 0.01, 0.1, 1], "points"), log=True)
    third = (BOTTOM - TOP) / 3
    assert heights(svg) == pytest.approx([BOTTOM, BOTTOM - third, TOP + third, TOP], abs=0.1)


def test_a_linear_scale_starts_at_zero():
    assert heights(drawn(Series("value", [0, 1], [50, 100], "points"))) == [(BOTTOM + TOP) / 2, TOP]


def test_what_a_log_scale_cannot_show_breaks_the_line():
    svg = drawn(Series("fitted", range(6), [0.1, 0.2, 0, None, 0.3, 0.4]), log=True)
    line = next(path for path in svg.iter(f"{SVG}path") if path.get("fill") == "none")
    assert re.sub("[^ML]", "", line.get("d")) == "MLML" + "M"


def test_text_stays_text():
    name = '"><script>alert(1)</script>'
    svg = drawn(Series(name, [0, 1], [1, 2]), title=name + "\x01")
    assert svg.find(f"{SVG}title").text == svg.get("aria-label") == name + " "
    assert not list(svg.iter(f"{SVG}script"))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("y", [[], [0], [1], [0.02], [5, 5], [-3, 4e15], [None, None], [1e-300, 1], [0.011, 0.037]])
def test_every_point_is_inside_the_plot(y, log):
    svg = drawn(Series("any", range(len(y)), y, "points"), log=log)
    shown = [value for value in y if value is not None and (value > 0 or not log)]
    assert [TOP <= height <= BOTTOM for height in heights(svg)] == [True] * len(shown)
