// A table of any kind, stored or only read from a file.

import { chart } from "./chart.js";
import { el } from "./dom.js";
import { facts, table } from "./parts.js";
import { named, number, say } from "./words.js";

export function about(rates, title = rates.title) {
  const credit = [rates.publisher, rates.source, rates.note].filter(Boolean).join(" · ");
  return [
    el("div", {}, el("h2", {}, title), el("p", { class: "muted" }, credit)),
    rates.warning && el("p", { class: "notice" }, rates.warning),
    facts([
      rates.slug && [say("upload.slug"), `${rates.slug}@${rates.version}`],
      [say("hint.kind"), say(`kind.${rates.kind}`)],
      [say("tables.ages"), `${rates.first_age}–${rates.last_age}`],
      rates.sex && [say("input.sex"), say(`sex.${rates.sex}`)],
      [say("upload.country"), rates.country],
    ]),
  ];
}

export function plot(rates, other) {
  const all = columns(rates);
  const series = rates.first_year ? all.filter((_, index) => [0, all.length >> 1, all.length - 1].includes(index)) : all;
  if (other) series.push({ ...columns(other)[0], label: other.slug });
  const log = rates.kind !== "improvement";
  return chart({ title: say(log ? "tables.plot_log" : "tables.plot"), xLabel: say("term.age"), series, log });
}

export function ratesTable(rates) {
  const all = columns(rates).map(({ label, points }) => [label, new Map(points)]);
  const ages = [...new Set(all.flatMap(([, byAge]) => [...byAge.keys()]))].sort((a, b) => a - b);
  const rows = ages.map((age) => [age, ...all.map(([, byAge]) => number(byAge.get(age) ?? null))]);
  return table(say("tables.rates"), [say("term.age"), ...all.map(([label]) => label)], rows);
}

function columns({ slug, first_age: firstAge, first_year: firstYear, qx, select, rates }) {
  const column = (label, values, start = firstAge) => ({ label, points: values.map((value, index) => [start + index, value]) });
  if (select) {
    return [column(say("tables.ultimate"), qx), column(say("tables.first_select"), select.qx.map((row) => row[0]), select.first_age)];
  }
  if (qx) return [column(slug ?? "qx", qx)];
  if (firstYear) return rates[0].map((_, year) => column(String(firstYear + year), rates.map((row) => row[year])));
  if (Array.isArray(rates)) return [column(say("kind.improvement"), rates)];
  return Object.entries(rates).map(([cause, values]) => column(named(cause), values));
}
