// The second tab: the actuary's own basis, on one life, two lives or several decrements.

import { everyItem, json } from "./api.js";
import * as decrements from "./calculator-decrements.js";
import * as lives from "./calculator-lives.js";
import { el } from "./dom.js";
import { Form, submitButton } from "./form.js";
import { Answer, asCurl } from "./parts.js";
import { notices } from "./problems.js";
import { choicesOf, say } from "./words.js";

// Each has `fields`, the `request` that they make, and the `view` of its result.
const MODELS = { one_life: lives, joint: lives, last_survivor: lives, decrements };

let tables = [];
const answer = new Answer("calculator.invitation");
const form = new Form("calculator", { layout, submit, onEdit: () => answer.outdate() });
const model = () => MODELS[form.values.get("/kind")];

export async function load() {
  tables = await everyItem("v1/tables");
  await decrements.load(tables);
}

export const draw = () => [el("div", { class: "card" }, form.draw()), answer.draw()];
export const forget = () => answer.clear();

function layout() {
  const kinds = choicesOf("status", Object.keys(MODELS));
  const tablesOf = (...wanted) => tables.filter((table) => wanted.includes(table.kind))
    .map((table) => [table.slug, `${table.slug} · ${table.title}`]);
  return [
    form.radios("/kind", say("calculator.model"), kinds, { initial: "one_life", redraws: true }),
    model().fields(form, tablesOf),
    submitButton("calculate"),
  ];
}

async function submit() {
  const { request: requestOf, view } = model();
  const shown = await answer.load(async () => {
    const request = form.collect(() => requestOf(form));
    const result = await json(request);
    const basis = result.basis.tables.map(({ slug, version }) => `${slug}@${version}`);
    return () => [
      notices(result.warnings),
      view(result, request),
      asCurl("calculator", request),
      el("p", { class: "muted" }, [`Lifequote ${result.basis.engine}`, ...basis].join(" · ")),
    ];
  });
  if (shown) answer.reveal();
}
