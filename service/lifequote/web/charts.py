"""A chart of lines and points as SVG, to serve alone or to put inside a page. It has no script, style or link."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lifequote.engine.arrays import Floats

SVG_MEDIA_TYPE = "image/svg+xml"

WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 92, 700, 64, 372
# Okabe and Ito's colours, which colour-blind readers can tell apart. The dashes do the same in print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("none", "7 4", "2 3", "9 3 2 3")

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Series:
    """A y that is None or NaN, or not positive on a log scale, leaves a gap."""

    label: str
    x: ArrayLike
    y: ArrayLike | Sequence[float | None]
    mark: Literal["line", "points"] = "line"


@dataclass(frozen=True)
class _Axis:
    """Runs from the first tick, at the pixel `start`, to the last, at `end`."""

    ticks: Floats
    start: float
    end: float
    log: bool = False

    def pixels(self, values: Floats) -> Floats:
        scale = np.log if self.log else np.asarray
        low, high = scale(self.ticks[[0, -1]])
        return self.start + (scale(values) - low) / (high - low) * (self.end - self.start)


def plain_number(value: float) -> str:
    return f"{value:,.10g}" if not value or 1e-4 <= abs(value) < 1e10 else f"{value:.4g}"


def chart(
    series: Sequence[Series],
    *,
    title: str,
    x_label: str,
    y_label: str,
    log: bool = False,
    y_text: Callable[[float], str] = plain_number,
) -> str:
    """All text is escaped. `log` puts y on a log scale; a linear one includes 0. `y_text` writes its ticks."""
    points = [_drawable(one, log) for one in series]
    xs, ys = np.concatenate([np.empty((2, 0)), *points], axis=1)
    xs, ys = xs[np.isfinite(ys)], ys[np.isfinite(ys)]
    across = _Axis(_round_ticks(xs), LEFT, RIGHT)
    up = _Axis(_powers_of_ten(ys) if log else _round_ticks(np.append(ys, 0)), BOTTOM, TOP, log)
    description = f"{y_label} / {x_label}: {', '.join(one.label for one in series)}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" '
        f'aria-label="{_safe(title)}" font-family="system-ui, sans-serif" font-size="12" fill="#222">',
        f"<title>{_safe(title)}</title><desc>{_safe(description)}</desc>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
        _text(title, LEFT, 24, 'font-size="15" font-weight="600"'),
        _text(x_label, (LEFT + RIGHT) / 2, HEIGHT - 10, 'text-anchor="middle"'),
        _text(y_label, -(TOP + BOTTOM) / 2, 14, 'text-anchor="middle" transform="rotate(-90)"'),
        *_grid(across, up, y_text),
        *_marks(series, [(across.pixels(x), up.pixels(y)) for x, y in points]),
        "</svg>",
    ]
    return "\n".join(parts)


def _drawable(series: Series, log: bool) -> Floats:
    x, y = np.array(series.x, dtype=float), np.array(series.y, dtype=float)
    return np.stack([x, np.where(np.isfinite(y) & ((y > 0) | (not log)), y, np.nan)])


def _round_ticks(values: Floats) -> Floats:
    """Multiples of 1, 2 or 5 times a power of ten that take in all the values."""
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    if high - low < 1e-12 * max(1, abs(high)):
        high = low + max(1, abs(low) / 10)
    power = 10.0 ** math.floor(math.log10((high - low) / 10))
    step = next(power * size for size in (1, 2, 5, 10, 20) if (high - low) / (power * size) <= 10)
    return np.arange(math.floor(low / step), math.ceil(high / step) + 1) * step


def _powers_of_ten(values: Floats) -> Floats:
    logs = np.log10(values) if len(values) else np.zeros(1)
    high = math.ceil(logs.max())
    low = min(math.floor(logs.min()), high - 1)
    if high - low <= 2:
        ticks = np.append(np.outer(10.0 ** np.arange(low, high), [1, 2, 5]), 10.0**high)
        first = min(np.searchsorted(np.log10(ticks), logs.min(), "right") - 1, len(ticks) - 2)
        return ticks[first : max(first + 1, np.searchsorted(np.log10(ticks), logs.max())) + 1]
    step = math.ceil((high - low) / 10)
    return np.maximum(10.0 ** np.arange(high, low - step, -step)[::-1], np.finfo(float).tiny)


def _grid(across: _Axis, up: _Axis, y_text: Callable[[float], str]) -> list[str]:
    parts = []
    for tick, x in zip(across.ticks.tolist(), across.pixels(across.ticks), strict=True):
        parts.append(f'<path d="M{x:.1f} {TOP}V{BOTTOM}" stroke="#e6e6e6"/>')
        parts.append(_text(f"{tick:g}", x, BOTTOM + 18, 'text-anchor="middle"'))
    for tick, y in zip(up.ticks.tolist(), up.pixels(up.ticks), strict=True):
        parts.append(f'<path d="M{LEFT} {y:.1f}H{RIGHT}" stroke="{"#e6e6e6" if tick else "#777"}"/>')
        parts.append(_text(y_text(tick), LEFT - 6, y + 4, 'text-anchor="end"'))
    return parts


def _marks(series: Sequence[Series], pixels: Sequence[tuple[Floats, Floats]]) -> list[str]:
    """Each series with its entry in the legend."""
    parts, legend_x, lines = [], float(LEFT), 0
    for index, (one, (xs, ys)) in enumerate(zip(series, pixels, strict=True)):
        colour, shown = COLOURS[index % len(COLOURS)], np.isfinite(ys)
        if one.mark == "points":
            centres = [*zip(xs[shown], ys[shown], strict=True), (legend_x + 12, 44)]
            circles = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>' for x, y in centres)
            parts.append(f'<g fill="{colour}">{circles}</g>')
        else:
            # A run starts with a stroke of no length, so that a point on its own still shows.
            starts = ~np.append(False, shown[:-1])
            steps = zip(xs[shown], ys[shown], starts[shown], strict=True)
            path = "".join(f"M{x:.1f} {y:.1f}h0" if start else f"L{x:.1f} {y:.1f}" for x, y, start in steps)
            parts.append(
                f'<path d="{path}M{legend_x:.1f} 44h22" fill="none" stroke="{colour}" stroke-width="2" '
                f'stroke-linecap="round" stroke-dasharray="{DASHES[lines % len(DASHES)]}"/>'
            )
            lines += 1
        parts.append(_text(one.label, legend_x + 28, 48))
        legend_x += 44 + 6.5 * len(one.label)
    return parts


def _text(text: str, x: float, y: float, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{_safe(text)}</text>'


def _safe(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))
