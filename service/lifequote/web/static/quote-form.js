// The fields of a quote, built from the product's own description of its inputs, and the body that they make.

import { disclosure } from "./dom.js";
import { group, pair } from "./form.js";
import { choicesOf, money, named, number, say, years } from "./words.js";

const MOST_FLAT_EXTRAS = 5;
const RATINGS = ["table_rating", "flat_extras"];
const CHOICE_TEXT = {
  sex: (value) => say(`sex.${value}`),
  smoker: (value) => say(`smoker.${value}`),
  underwriting_class: named,
  table_rating: (value) => (value ? String(value) : say("quote.no_rating")),
  term: years,
  premium_term: years,
  deferral: (value) => (value ? years(value) : say("term.no_deferral")),
  frequency: (value) => say(`frequency.${value}`),
  income_frequency: (value) => say(`frequency.${value}`),
};

const places = (inputs) => [...Array(inputs.lives).keys()].map((index) => `/insured/${index}`);
const amountOf = (inputs) => Object.entries(inputs.quote).find(([, input]) => input.type === "money");
const ofType = (described, type) => Object.entries(described).filter(([, input]) => input.type === type);

export function quoteFields(form, product) {
  const { inputs } = product;
  const legend = (index) => (inputs.lives === 1 ? say("term.insured") : say("term.insured_number", { number: index + 1 }));
  return [
    places(inputs).map((place, index) => group(legend(index), person(form, inputs, place))),
    group(
      say("term.cover"),
      amount(form, product),
      pair(
        ofType(inputs.quote, "choice").map(([name, input]) => choice(form, `/${name}`, name, input)),
        form.text("/start_date", say("input.start_date"), { type: "date", hint: say("quote.start_hint") }),
      ),
    ),
    inputs.quote.riders && group(say("input.riders"), inputs.quote.riders.choices.map((name) => {
      const age = inputs.rider_ages[name];
      return form.checkbox(`/riders/${name}`, say(`figure.${name}`), { hint: age && say("term.until_age", { age }) });
    })),
  ];
}

function person(form, inputs, place) {
  const { table_rating: rating, flat_extras: extras } = inputs.insured;
  const hint = `${say(`age_basis.${inputs.age_basis}`)}: ${inputs.min_age}–${inputs.max_age}`;
  const traits = ofType(inputs.insured, "choice").filter(([name]) => !RATINGS.includes(name));
  return [
    form.text(`${place}/birth_date`, say("input.birth_date"), { type: "date", required: true, hint }),
    traits.length > 0 && pair(traits.map(([name, input]) => choice(form, `${place}/${name}`, name, input))),
    (rating || extras) && disclosure(
      `ratings${place}`,
      say("quote.ratings"),
      rating && choice(form, `${place}/table_rating`, "table_rating", rating),
      extras && flatExtras(form, `${place}/flat_extras`, extras),
    ),
  ];
}

function choice(form, pointer, name, input) {
  const choices = input.choices.map((value) => [value, CHOICE_TEXT[name](value)]);
  const options = { initial: input.default ?? undefined, required: true };
  // A price must not rest on a sex or a habit that nobody chose.
  const unguessed = name === "sex" || name === "smoker";
  if (name === "underwriting_class" && input.required) choices.unshift([undefined, "—"]);
  return form[unguessed ? "radios" : "select"](pointer, say(`input.${name}`), choices, options);
}

function flatExtras(form, place, input) {
  const hint = say("quote.extra_hint", { most: number(1000 * input.max) });
  const row = (index) => pair(
    form.number(`${place}/${index}/rate`, `${say("term.flat_extra")} (‰)`, { power: -3, required: true, hint }),
    form.number(`${place}/${index}/years`, say("quote.extra_years"), { hint: say("page.empty_for_life") }),
  );
  return form.rows(place, row, { most: MOST_FLAT_EXTRAS, add: say("term.flat_extra"), remove: say("action.remove_last") });
}

function amount(form, { inputs, currency }) {
  const [name, input] = amountOf(inputs);
  const ways = [["amount", say(`input.${name}`)], ["budget", say("quote.budget")]];
  const way = inputs.quote.budget && form.radios("/way", say("quote.start_from"), ways, { initial: "amount", redraws: true });
  if (way && form.values.get("/way") === "budget") {
    const label = say(name === "income" ? "term.single_premium" : "quote.budget_each");
    return [way, form.decimal("/budget", `${label} (${currency})`, { required: true })];
  }
  const hint = say("term.range", { least: money(input.min, currency), most: money(input.max, currency) });
  return [way, form.decimal(`/${name}`, `${say(`input.${name}`)} (${currency})`, { required: true, hint })];
}

export function quoteBody(form, { code, inputs }) {
  const read = (place, described) => Object.fromEntries(
    Object.entries(described).map(([name, input]) => [name, valueOf(form, `${place}/${name}`, input)]));
  form.read("/product");
  return { product: code, insured: places(inputs).map((place) => read(place, inputs.insured)), ...read("", inputs.quote) };
}

function valueOf(form, pointer, input) {
  const unlessEmpty = (list) => (list.length ? list : undefined);
  if (input.type === "budget") {
    const instalment = form.read(pointer);
    return instalment && { instalment };
  }
  if (input.type === "choices") {
    const ticked = input.choices.filter((name) => form.values.get(`${pointer}/${name}`));
    ticked.forEach((name, index) => form.read(`${pointer}/${name}`, `${pointer}/${index}`));
    return unlessEmpty(ticked);
  }
  if (input.type === "flat_extras") {
    return unlessEmpty(form.indexes(pointer).map((index) => (
      { rate: form.read(`${pointer}/${index}/rate`), years: form.read(`${pointer}/${index}/years`) })));
  }
  return form.read(pointer);
}

/** Restates a refusal with the product's own limits, in a buyer's words. */
export function withRule(fault, { inputs, currency }, body) {
  const [, { min, max }] = amountOf(inputs);
  const riderAge = inputs.rider_ages[body.riders?.[fault.pointer?.split("/")[2]]];
  const rules = new Map([
    ["age_not_eligible", () => say("rule.age", { least: inputs.min_age, most: inputs.max_age, basis: say(`age_basis.${inputs.age_basis}`).toLowerCase() })],
    ["age_at_end_not_eligible", () => say("rule.age_at_end", { age: inputs.age_at_end })],
    ["amount_not_eligible", () => say("rule.amount", { least: money(min, currency), most: money(max, currency) })],
    ["rider_not_available", fault.detail?.includes("until_age") && (() => say("rule.rider", { age: riderAge }))],
  ]);
  return { ...fault, sentence: rules.get(fault.code) };
}
