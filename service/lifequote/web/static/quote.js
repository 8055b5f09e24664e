// The first tab: pick a product, enter a person, see the price.

import { everyItem, json, openDocument, Problem, withQuery } from "./api.js";
import { el } from "./dom.js";
import { Form, submitButton } from "./form.js";
import { action, actions, Answer } from "./parts.js";
import { faultsOf } from "./problems.js";
import { quoteBody, quoteFields, withRule } from "./quote-form.js";
import { quoteView } from "./quote-view.js";
import * as saved from "./saved-quotes.js";
import { language, say, wording } from "./words.js";

const FIRST_SHOWN = "term-mx";

let products = [];
const answer = new Answer("quote.invitation");
const form = new Form("quote", { layout, submit, onEdit: (name) => (name === "/product" ? answer.clear() : answer.outdate()) });
const chosen = () => products.find((product) => product.code === form.values.get("/product"));

export async function load() {
  [products] = await Promise.all([everyItem("v1/products"), saved.load()]);
}

export function draw() {
  if (!products.length) return el("p", { class: "card" }, say("quote.no_products"));
  return [el("div", { class: "card" }, form.draw()), el("div", { class: "stack" }, answer.draw(), saved.draw(products))];
}

export function forget() {
  answer.clear();
}

saved.whenErased((id) => answer.element.querySelector(`[data-quote="${id}"]`) && answer.clear());

function layout() {
  // The samples come last, so that an insurer's own products lead.
  const listed = products.toSorted((a, b) => a.sample - b.sample || (b.code === FIRST_SHOWN) - (a.code === FIRST_SHOWN));
  const choices = listed.map((product) => [product.code, wording(product).title]);
  const picker = form.select("/product", say("quote.product"), choices, { redraws: true });
  const product = chosen();
  const note = withQuery(`v1/products/${product.code}/technical-note`, { version: product.version, lang: language });
  return [
    picker,
    el("p", { class: "muted" }, wording(product).description),
    quoteFields(form, product),
    submitButton("price"),
    actions(action(say("action.technical_note"), () => openDocument(note), { class: "quiet" })),
  ];
}

async function submit() {
  const product = chosen();
  const shown = await answer.load(async () => {
    const request = { path: "v1/quotes/preview?include=schedule", body: form.collect(() => quoteBody(form, product)) };
    const offer = await json(request).catch((problem) => {
      throw new Problem(faultsOf(problem).map((fault) => withRule(fault, product, request.body)));
    });
    return quoteView(product, request, offer, () => {
      answer.draw();
      document.getElementById("open-illustration")?.focus();
    });
  });
  if (shown) answer.reveal();
}
