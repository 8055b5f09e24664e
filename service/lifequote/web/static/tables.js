// The third tab: find a table, plot it beside another, read its life table, or upload one.

import { everyItem, json, withQuery } from "./api.js";
import { button, disclosure, el, fill } from "./dom.js";
import { Form, pair } from "./form.js";
import { actions, Answer, asCurl, downloads, table } from "./parts.js";
import { alerts, faultsOf, notices } from "./problems.js";
import { about, plot, ratesTable } from "./table-view.js";
import { Upload } from "./upload.js";
import { fixed, say } from "./words.js";

const FIRST_SHOWN = "cnsf-2000-i";

let tables = [];
let chosen = null;
const answer = new Answer("tables.invitation");
const list = el("ul", { class: "list" });
const refusal = el("div", { hidden: true });
const search = new Form("search", {
  layout: () => search.text("/q", say("tables.search"), { type: "search" }),
  submit: () => list.querySelector("button")?.click(),
  onEdit: drawList,
});
const upload = new Upload(answer, {
  versionOf: (slug) => tables.find((each) => each.slug === slug)?.version,
  onPreview: () => markChosen(null),
  onStored: async (slug) => {
    tables = await everyItem("v1/tables");
    markChosen(slug);
  },
});

export async function load() {
  const isFirst = !tables.length;
  tables = await everyItem("v1/tables");
  if (isFirst && tables.some(({ slug }) => slug === FIRST_SHOWN)) await open(FIRST_SHOWN);
}

export function draw() {
  const browser = el("div", { class: "card" }, search.draw(), drawList(), refusal);
  const uploader = el("div", { class: "card" }, el("h2", {}, say("upload.title")), upload.form.draw());
  return [el("div", { class: "stack" }, browser, uploader), answer.draw()];
}

export function forget() {
  [tables, chosen] = [[], null];
  answer.clear();
}

function markChosen(slug) {
  chosen = slug;
  drawList();
}

function drawList() {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const wanted = plain(search.values.get("/q") ?? "").split(/\s+/);
  const found = tables.filter((each) => {
    const text = plain([each.slug, each.title, each.publisher, each.country, each.sex && say(`sex.${each.sex}`)].join(" "));
    return wanted.every((word) => text.includes(word));
  });
  return fill(list, found.length ? found.map(entry) : el("li", { class: "muted" }, say("tables.none_found")));
}

function entry({ slug, title, kind, first_age, last_age }) {
  const summary = el("span", { class: "muted" }, `${slug} · ${say(`kind.${kind}`)} · ${first_age}–${last_age}`);
  const show = async () => (await open(slug)) && answer.reveal();
  return el("li", {}, button([title, summary], show, { id: `table-${slug}`, "aria-current": String(slug === chosen) }));
}

async function open(slug) {
  markChosen(slug);
  refusal.hidden = true;
  try {
    return await answer.load(async () => storedView(await json({ path: `v1/tables/${slug}` })));
  } catch (problem) {
    fill(refusal, alerts(faultsOf(problem))).hidden = false;
    return false;
  }
}

function storedView(stored) {
  const request = { path: `v1/tables/${stored.slug}?version=${stored.version}` };
  const picture = el("div", {});
  let other = null;
  const comparison = new Form("compare", {
    layout: () => {
      const others = tables.filter(({ kind, slug }) => ["aggregate", "select"].includes(kind) && slug !== stored.slug);
      const choices = [[undefined, "—"], ...others.map(({ slug, title }) => [slug, `${slug} · ${title}`])];
      return comparison.select("/other", say("tables.compare"), choices);
    },
    onEdit: () => comparison.attempt(async () => {
      const slug = comparison.values.get("/other");
      const found = slug && await json({ path: `v1/tables/${slug}` });
      if (slug === comparison.values.get("/other")) fill(picture, plot(stored, (other = found)));
    }),
  });
  const lifeTable = stored.qx && lifeTableForm(stored);
  return () => [
    about(stored),
    fill(picture, plot(stored, other)),
    stored.qx && comparison.draw(),
    el("div", {},
      disclosure("table-rates", say("tables.rates"), ratesTable(stored), downloads(request)),
      lifeTable && disclosure("life-table", say("tables.life_table"), lifeTable.draw()),
      asCurl("table", request)),
  ];
}

function lifeTableForm(stored) {
  let shown = null;
  const form = new Form("life", {
    layout: () => [
      pair(form.number("/interest", say("calculator.interest"), { power: -2, initial: "3.5", hint: say("tables.interest_hint") })),
      actions(el("button", { type: "submit", id: "show-life-table" }, say("action.calculate"))),
      shown && lifeTableView(...shown),
    ],
    submit: async () => {
      const query = form.collect(() => ({ version: stored.version, interest: form.read("/interest") }));
      const request = { path: withQuery(`v1/tables/${stored.slug}/life-table`, query) };
      shown = [await json(request), request];
      form.draw();
    },
    onEdit: () => {
      if (!shown) return;
      shown = null;
      form.element.querySelector(".stack").remove();
    },
  });
  return form;
}

function lifeTableView({ rows, warnings }, request) {
  const places = { qx: 6, px: 6 };
  const [, ...names] = Object.keys(rows[0]);
  const cells = rows.map((row) => [row.age, ...names.map((name) => fixed(row[name], places[name]))]);
  const headings = [say("term.age"), ...names.map((name) => (name === "ex_complete" ? "e̊x" : name))];
  return el("div", { class: "stack" },
    notices(warnings), table(say("tables.life_table"), headings, cells), downloads(request), asCurl("life-table", request));
}
