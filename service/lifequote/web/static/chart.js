// A line chart, drawn at the width that it has so that its text stays readable on a phone.

import { el, fill, svg } from "./dom.js";
import { number } from "./words.js";

// Those of the documents' charts: colour-blind readers can tell them apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const HEIGHT = 270;
const MARGIN = { left: 52, right: 14, top: 10, bottom: 42 };

/** Each series is {label, points: [[x, y], ...]}. A y that is null, or not positive on a log scale, leaves a gap. */
export function chart({ title, xLabel, series, log = false, text = number }) {
  const drawable = ([x, y]) => [x, y === null || (log && y <= 0) ? null : Number(y)];
  const lines = series.map(({ label, points }, index) => (
    { label, points: points.map(drawable), colour: COLOURS[index % COLOURS.length], dashed: index % 2 === 1 }));
  const picture = svg("svg", { role: "img", "aria-label": `${title}: ${lines.map((line) => line.label).join(", ")}` });
  const readout = el("p", { class: "muted readout" });
  const describe = (x) => [`${xLabel}: ${x}`, ...lines.flatMap(({ label, points }) =>
    points.filter(([at, y]) => at === x && y !== null).map(([, y]) => `${label}: ${text(y)}`))].join(" · ");
  new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width) draw(picture, contentRect.width, { lines, xLabel, log }, (x) => fill(readout, describe(x)));
  }).observe(picture);
  return el("figure", {}, el("figcaption", {}, el("h3", {}, title), legend(lines)), picture, readout);
}

function legend(lines) {
  return el("div", { class: "legend" }, lines.map(({ label, colour, dashed }) =>
    el("span", {}, el("i", { style: `border-top: 3px ${dashed ? "dashed" : "solid"} ${colour}` }), label)));
}

function draw(picture, width, { lines, xLabel, log }, onPoint) {
  const points = lines.flatMap((line) => line.points).filter(([, y]) => y !== null);
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, HEIGHT - MARGIN.bottom];
  const across = axis(roundTicks(xs, width / 55, 1), left, right);
  const up = log ? axis(powersOfTen(ys), bottom, top, Math.log10) : axis(roundTicks([0, ...ys], 6), bottom, top);
  const cursor = svg("path", { stroke: "#7f909a" });
  const tickText = (y) => number(y, { notation: y && Math.abs(y) < 1e-5 ? "scientific" : "compact", maximumSignificantDigits: 3 });
  fill(
    picture,
    up.ticks.map((y) => [
      svg("path", { d: `M${left} ${up.at(y)}H${right}`, stroke: y ? "#e6ebee" : "#7f909a" }),
      svg("text", { x: left - 6, y: up.at(y) + 4, "text-anchor": "end" }, tickText(y)),
    ]),
    across.ticks.map((x) => svg("text", { x: across.at(x), y: bottom + 18, "text-anchor": "middle" }, x)),
    svg("text", { x: (left + right) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, xLabel),
    cursor,
    lines.map((line) => stroke(line, across, up)),
  );
  picture.onpointermove = picture.onpointerdown = (event) => {
    if (!xs.length) return;
    const distance = (x) => Math.abs(across.at(x) - (event.clientX - picture.getBoundingClientRect().left));
    const nearest = xs.reduce((best, x) => (distance(x) < distance(best) ? x : best));
    cursor.setAttribute("d", `M${across.at(nearest)} ${top}V${bottom}`);
    onPoint(nearest);
  };
}

function stroke({ points, colour, dashed }, across, up) {
  const steps = points.map(([x, y], index) => {
    if (y === null) return "";
    const place = `${across.at(x).toFixed(1)} ${up.at(y).toFixed(1)}`;
    return index && points[index - 1][1] !== null ? `L${place}` : `M${place}h0`;
  });
  return svg("path", {
    class: "series", d: steps.join(""), fill: "none", stroke: colour, "stroke-width": 2.5,
    "stroke-linecap": "round", "stroke-linejoin": "round", "stroke-dasharray": dashed && "6 6",
  });
}

function axis(ticks, start, end, scale = Number) {
  const [low, high] = [scale(ticks[0]), scale(ticks.at(-1))];
  return { ticks, at: (value) => start + ((scale(value) - low) / (high - low)) * (end - start) };
}

/** Multiples of 1, 2 or 5 times a power of ten that take in all the values. */
function roundTicks(values, most, leastStep = 0) {
  const low = values.length ? Math.min(...values) : 0;
  const span = Math.max(low, ...values) - low || 1;
  const power = 10 ** Math.floor(Math.log10(span / most));
  const step = Math.max(leastStep, power * [1, 2, 5, 10].find((size) => power * size * most >= span * (1 - 1e-9)));
  return whole(Math.floor(low / step + 1e-9), Math.ceil((low + span) / step - 1e-9)).map((count) => count * step);
}

function powersOfTen(values) {
  const logs = values.length ? values.map(Math.log10) : [0];
  const high = Math.ceil(Math.max(...logs));
  const low = Math.min(Math.floor(Math.min(...logs)), high - 1);
  const step = Math.ceil((high - low) / 8);
  return whole(-Math.ceil((high - low) / step), 0).map((count) => 10 ** (high + count * step));
}

const whole = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
