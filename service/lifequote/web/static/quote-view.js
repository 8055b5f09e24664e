// A price, with its parts and its values over time.

import { json } from "./api.js";
import { chart } from "./chart.js";
import { disclosure, el } from "./dom.js";
import { action, actions, asCurl, downloads, facts, headline, table } from "./parts.js";
import { notices } from "./problems.js";
import * as saved from "./saved-quotes.js";
import { day, money, named, say, wording, years } from "./words.js";

const COLUMNS = ["annual_premium", "death_benefit", "income", "reserve", "surrender_value", "paid_up_sum"];

/** The function that draws the offer, which the user can then save as a quote. */
export function quoteView(product, request, offer, onSaved) {
  // The version and the day are pinned, so that what is saved is the price on show. A retry has the same key.
  const saving = {
    path: "v1/quotes",
    body: { ...request.body, product: `${offer.product.code}@${offer.product.version}`, start_date: offer.start_date },
    headers: { "Idempotency-Key": crypto.getRandomValues(new BigUint64Array(2)).join("-") },
  };
  let quote = null;
  const save = async () => {
    quote = await json(saving);
    saved.add(quote);
    onSaved();
  };
  const nextStep = () => (quote
    ? saved.illustrationButton(quote, { class: "primary", id: "open-illustration" })
    : action(say("action.save_quote"), save, { class: "primary" }));
  return () => [
    price(product, offer, actions(nextStep())),
    quote && el("p", { class: "notice good", "data-quote": quote.id },
      `${say("term.quote_id", { id: quote.id })} · ${say("term.valid_until", { day: day(quote.expires_at) })}`),
    notices(offer.warnings),
    cover(product, offer),
    values(offer),
    el("div", {},
      disclosure("quote-breakdown", say("term.breakdown"), breakdown(offer)),
      disclosure("quote-schedule", say("term.year_by_year"), schedule(offer), downloads(request)),
      asCurl("quote", request, saving)),
  ];
}

const isSingle = (offer) => offer.premium_term === 1 && offer.frequency === 1;

function price(product, offer, aside) {
  const yearly = offer.frequency > 1 && say("term.a_year", { amount: money(offer.annual_premium, offer.currency) });
  const note = [yearly, offer.currency, wording(product).title].filter(Boolean).join(" · ");
  const label = say(isSingle(offer) ? "term.single_premium" : `instalment.${offer.frequency}`);
  return headline(label, money(offer.instalment, offer.currency), note, aside);
}

function cover(product, offer) {
  const inCurrency = (amount) => amount && money(amount, offer.currency);
  return facts([
    [say("input.sum_assured"), inCurrency(offer.sum_assured)],
    [say("input.income"), inCurrency(offer.income)],
    [say("term.each_payment"), inCurrency(offer.income_instalment)],
    [say("input.term"), years(offer.term)],
    !isSingle(offer) && offer.premium_term !== offer.term && [say("input.premium_term"), years(offer.premium_term)],
    offer.deferral && [say("input.deferral"), years(offer.deferral)],
    // In words, since a date control orders day and month by the browser's language and not the page's.
    [say("input.birth_date"), offer.insured.map((person) => day(person.birth_date)).join(" · ")],
    [say(`age_basis.${product.inputs.age_basis}`), offer.insured.map((person) => years(person.age)).join(" · ")],
    [say("input.start_date"), day(offer.start_date)],
    ...offer.riders.map((rider) =>
      [say(`figure.${rider.name}`), [inCurrency(rider.sum_assured), years(rider.term)].filter(Boolean).join(" · ")]),
  ]);
}

function values({ schedule: rows, currency, instalment }) {
  const series = ["reserve", "surrender_value"].filter((name) => rows[0][name] !== null)
    .map((name) => ({ label: say(`figure.${name}`), points: rows.map((row) => [row.time, row[name]]) }));
  const text = (amount) => money(amount.toFixed(instalment.split(".")[1]?.length), currency);
  return chart({ title: `${say("term.values_over_time")} (${currency})`, xLabel: say("term.years_from_start"), series, text });
}

function breakdown(offer) {
  const parts = (names) => names.map((name) => [say(`part.${name}`), offer.breakdown[name]]);
  const rows = [
    ...parts(["benefit", "safety_margin"]),
    ...Object.entries(offer.breakdown.expenses).map(([name, amount]) => [named(name), amount]),
    ...Object.entries(offer.breakdown.riders).map(([name, amount]) => [say(`figure.${name}`), amount]),
    ...parts(["modal_loading", "policy_fee", "tax", "rounding"]),
    [say(isSingle(offer) ? "term.single_premium" : "term.yearly_total"), offer.annual_premium],
  ];
  const shown = rows.filter(([, amount]) => Number(amount)).map(([label, amount]) => [label, money(amount)]);
  return table(say("term.breakdown"), [say("term.part"), offer.currency], shown, "sum");
}

function schedule({ schedule: rows }) {
  const columns = COLUMNS.filter((name) => rows[0][name] !== null);
  const headings = [say("term.time"), ...columns.map((name) => say(`figure.${name}`))];
  return table(say("term.year_by_year"), headings, rows.map((row) => [row.time, ...columns.map((name) => money(row[name]))]));
}
