// The caller's latest quotes, each with its illustration and a way to erase its personal data.

import { json, openDocument, send } from "./api.js";
import { announce, disclosure, el, fill } from "./dom.js";
import { action, actions } from "./parts.js";
import { day, language, money, say, wording } from "./words.js";

const SHOWN = 20;

const element = el("section", { class: "card" });
let quotes = [];
let products = [];
let onErased;

export async function load() {
  quotes = (await json({ path: `v1/quotes?limit=${SHOWN}` })).items;
}

export function add(quote) {
  quotes = [quote, ...quotes.filter((other) => other.id !== quote.id)].slice(0, SHOWN);
  draw();
}

export function whenErased(listener) {
  onErased = listener;
}

export function draw(onSale = products) {
  products = onSale;
  element.hidden = !quotes.length;
  return fill(element, disclosure("saved-quotes", say("quote.saved"), el("ul", { class: "list" }, quotes.map(entry))));
}

export function illustrationButton(quote, attributes) {
  const path = `v1/quotes/${quote.id}/illustration?lang=${language}`;
  return action(say("action.illustration"), () => openDocument(path), attributes);
}

function entry(quote) {
  const product = products.find(({ code }) => code === quote.product.code);
  const validity = new Date(quote.expires_at) > new Date() ? "term.valid_until" : "term.expired_on";
  return el("li", {},
    el("p", {}, el("strong", {}, money(quote.instalment, quote.currency)), " · ", product ? wording(product).title : quote.product.code),
    el("div", { class: "muted" }, `${quote.id} · ${say(validity, { day: day(quote.expires_at) })}`),
    quote.erased_at
      ? el("div", { class: "muted" }, say("quote.erased"))
      : actions(illustrationButton(quote, { class: "quiet" }), action(say("action.erase"), () => erase(quote), { class: "quiet" })));
}

async function erase(quote) {
  if (!confirm(say("quote.confirm_erase"))) return;
  await send({ method: "DELETE", path: `v1/quotes/${quote.id}/personal-data` });
  onErased(quote.id);
  await load();
  draw();
  document.getElementById("saved-quotes").focus();
  announce(say("quote.erased"));
}
