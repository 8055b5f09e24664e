// One life that can leave by several causes, each with its own benefit.

import { json } from "./api.js";
import { chart } from "./chart.js";
import { disclosure } from "./dom.js";
import { group, pair } from "./form.js";
import { downloads, facts, headline, table } from "./parts.js";
import { choicesOf, decimalOf, fixed, inYears, named, number, say } from "./words.js";

const MOST_CAUSES = 6;
const MOST_YEARS = 150;
const EXAMPLE_CAUSES = [
  { name: "death", table: "cnsf-2000-i", benefit: "1,000,000" },
  { name: "disability", rates: "0.2", benefit: "500,000" },
];

const causesOfTable = new Map(); // by slug@version, which never changes
let versions = new Map();

export async function load(tables) {
  versions = new Map(tables.filter(({ kind }) => kind === "decrements").map(({ slug, version }) => [slug, `${slug}@${version}`]));
  const unknown = [...versions.values()].filter((pinned) => !causesOfTable.has(pinned));
  await Promise.all(unknown.map(async (pinned) => {
    causesOfTable.set(pinned, Object.keys((await json({ path: `v1/tables/${pinned}` })).rates));
  }));
}

const storedCauses = (form) => causesOfTable.get(versions.get(form.values.get("/model/table"))) ?? [];

export function fields(form, tablesOf) {
  const stored = [[undefined, say("calculator.no_table")], ...tablesOf("decrements")];
  const adding = { most: MOST_CAUSES, initial: EXAMPLE_CAUSES.length, add: say("calculator.cause"), remove: say("action.remove_last") };
  return [
    group(
      say("calculator.contract"),
      pair(
        form.number("/model/age", say("term.age"), { initial: "40", required: true }),
        form.number("/term", inYears("input.term"), { initial: "20", required: true }),
        form.number("/interest", say("calculator.interest"), { power: -2, initial: "3.5", required: true }),
        form.number("/survival", say("calculator.survival_benefit")),
      ),
      form.select("/model/rates_are", say("calculator.rates_are"), choicesOf("rates_are", ["independent", "dependent"])),
      form.select("/model/table", say("calculator.decrement_table"), stored, { redraws: true }),
      storedCauses(form).map((name) => form.number(`/stored/${name}`, `${say("calculator.benefit")}: ${named(name)}`)),
    ),
    form.rows("/causes", (index) => cause(form, index, tablesOf("aggregate", "select")), adding),
  ];
}

function cause(form, index, tables) {
  const [place, example] = [`/causes/${index}`, EXAMPLE_CAUSES[index] ?? {}];
  const sources = [[undefined, say("calculator.own_rates")], ...tables];
  const parse = (typed) => {
    const rates = typed.trim().split(/[\s;]+/).map(decimalOf);
    return rates.includes(null) ? form.refuse(`${place}/rates`, "not_rates") : rates.map((rate) => Number(`${rate}e-2`));
  };
  return group(
    `${say("calculator.cause")} ${index + 1}`,
    pair(
      form.text(`${place}/name`, say("calculator.name"), { initial: example.name && named(example.name), required: true }),
      form.number(`${place}/benefit`, say("calculator.benefit"), { initial: example.benefit }),
    ),
    form.select(`${place}/table`, say("calculator.rates"), sources, { initial: example.table, redraws: true }),
    !form.values.get(`${place}/table`) && form.text(`${place}/rates`, say("calculator.yearly_rates"),
      { initial: example.rates, required: true, hint: say("calculator.rates_hint"), parse, scaled: true }),
  );
}

export function request(form) {
  const [age, term] = [form.read("/model/age"), form.read("/term")];
  const rates = new Map();
  const benefits = storedCauses(form).map((name) => [name, `/stored/${name}`]);
  for (const place of form.indexes("/causes").map((index) => `/causes/${index}`)) {
    const name = form.read(`${place}/name`);
    if (rates.has(name) && name) form.refuse(`${place}/name`, "repeated_name");
    const at = `/model/rates/${name?.replaceAll("~", "~0").replaceAll("/", "~1")}`;
    rates.set(name, form.read(`${place}/table`, at) ?? everyYear(form.read(`${place}/rates`, at), term));
    benefits.push([name, `${place}/benefit`]);
  }
  const flows = [];
  const pay = (field, flow) => {
    if (form.values.get(field).trim()) flows.push({ ...flow, amount: form.read(field, `/cash_flows/${flows.length}`) });
  };
  for (const [name, field] of benefits) pay(field, { name, from: ["active"], to: [name], timing: "end_of_year" });
  pay("/survival", { name: "active", in: ["active"], at: term });
  if (!benefits.length) form.refuse("/model/table", "no_cause");
  if (!flows.length) form.refuse("/survival", "no_benefit");
  const model = {
    type: "decrements", age, table: versions.get(form.read("/model/table")), rates_are: form.read("/model/rates_are"),
    ...(rates.size && { rates: Object.fromEntries(rates) }),
    ...([...rates.values()].some(Array.isArray) && { first_age: Math.floor(age) }),
  };
  const body = { model, term, interest: form.read("/interest"), cash_flows: flows, premium: { in: ["active"] } };
  return { path: "v1/markov/valuations", body };
}

/** A single rate stands for each year of age that the term touches. */
function everyYear(rates, term) {
  return rates?.length === 1 ? Array.from({ length: Math.min(Math.max(term, 0), MOST_YEARS) + 1 }, () => rates[0]) : rates;
}

export function view(result, request) {
  const points = (values) => values.map((value, index) => [result.times[index], value]);
  const series = result.states.map((state) => ({ label: named(state), points: points(result.probabilities[state]) }));
  const reserve = { label: say("figure.reserve"), points: points(result.reserves.active) };
  const cells = result.times.map((time, index) =>
    [time, ...series.map((each) => fixed(each.points[index][1], 6)), fixed(result.reserves.active[index])]);
  const headings = [say("term.time"), ...[...series, reserve].map(({ label }) => label)];
  const xLabel = say("term.years_from_start");
  return [
    headline(say("figure.net_premium"), fixed(result.premium), say("calculator.paid_while_active")),
    facts([
      [say("figure.net_single_premium"), fixed(result.present_value)],
      ...Object.entries(result.present_values).map(([name, value]) => [say("calculator.value_of", { name: named(name) }), fixed(value)]),
      [say("figure.premium_annuity"), fixed(result.premium_annuity, 6)],
      [say("calculator.benefit_sd"), fixed(result.sd)],
    ]),
    chart({ title: say("calculator.probabilities"), xLabel, series, text: (value) => number(value, { maximumSignificantDigits: 5 }) }),
    chart({ title: say("calculator.active_reserve"), xLabel, series: [reserve], text: fixed }),
    disclosure("calculator-schedule", say("term.year_by_year"), table(say("term.year_by_year"), headings, cells), downloads(request)),
  ];
}
