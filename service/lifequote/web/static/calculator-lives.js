// Insurances and annuities on one life or two.

import { chart } from "./chart.js";
import { disclosure } from "./dom.js";
import { group, pair } from "./form.js";
import { downloads, facts, headline, table } from "./parts.js";
import { choicesOf, fixed, inYears, say } from "./words.js";

const TYPES = ["term", "whole_life", "endowment", "pure_endowment", "annuity"];
const FREQUENCIES = [1, 2, 4, 12, "continuous"];
const CLAIM_TIMINGS = ["end_of_year", "end_of_quarter", "end_of_month", "immediate"];
const LOADINGS = ["acquisition", "administration", "profit"];
const EXAMPLE_LIVES = [{ age: "45", table: "mex-2000-male" }, { age: "42", table: "mex-2000-female" }];
const PER_CENT = { power: -2 };

const statusOf = (form) => (form.values.get("/kind") === "one_life" ? undefined : form.values.get("/kind"));
const livesOf = (form) => (statusOf(form) ? [0, 1] : [0]);
const typeOf = (form) => form.values.get("/benefit/type");

export function fields(form, tablesOf) {
  return [
    livesOf(form).map((index) => life(form, index, tablesOf("aggregate", "select"))),
    group(
      say("calculator.contract"),
      pair(
        form.select("/benefit/type", say("term.type"), choicesOf("type", TYPES), { initial: "endowment", redraws: true }),
        form.number("/interest", say("calculator.interest"), { ...PER_CENT, initial: "3.5", required: true }),
      ),
      typeOf(form) === "annuity" ? annuity(form) : insurance(form),
    ),
  ];
}

function life(form, index, tables) {
  const [place, example] = [`/lives/${index}`, EXAMPLE_LIVES[index]];
  return group(
    say("calculator.life", { number: index + 1 }),
    form.select(`${place}/mortality`, say("calculator.table"), tables, { initial: example.table, required: true }),
    pair(
      form.number(`${place}/age`, say("term.age"), { initial: example.age, required: true }),
      form.number(`${place}/mortality/multiplier`, say("calculator.multiplier"), { ...PER_CENT, initial: "100" }),
    ),
    form.checkbox(`${place}/mortality/close`, say("calculator.close")),
  );
}

function insurance(form) {
  return [
    pair(
      form.number("/benefit/sum_assured", say("input.sum_assured"), { initial: "1,000,000", required: true }),
      typeOf(form) !== "whole_life" && form.number("/benefit/term", inYears("input.term"), { initial: "20", required: true }),
      form.number("/premium/term", inYears("input.premium_term"), { hint: say("calculator.empty_for_cover") }),
      form.select("/premium/frequency", say("input.frequency"), choicesOf("frequency", FREQUENCIES)),
    ),
    typeOf(form) !== "pure_endowment"
      && form.select("/benefit/timing", say("term.claim_timing"), choicesOf("timing", CLAIM_TIMINGS)),
    statusOf(form) === "last_survivor"
      && form.select("/premium/status", say("term.premiums_end"), choicesOf("ends", ["last_survivor", "joint"])),
    disclosure("loadings", say("calculator.loadings"), loadings(form)),
  ];
}

function loadings(form) {
  const methods = choicesOf("method", ["net", "gross", "zillmer", "full_preliminary_term"]);
  return [
    pair(LOADINGS.map((name) => form.number(`/expenses/${name}`, say(`loading.${name}`), PER_CENT))),
    form.checkbox("/margin", say("figure.safety_margin"), { redraws: true }),
    form.values.get("/margin") && pair(
      form.number("/safety_margin/confidence", say("calculator.confidence"), { ...PER_CENT, initial: "97.5", required: true }),
      form.number("/safety_margin/portfolio_size", say("calculator.policies"), { initial: "10,000", required: true }),
    ),
    form.select("/method", say("calculator.method"), methods, { redraws: true }),
    form.values.get("/method") === "zillmer"
      && form.number("/zillmer_rate", say("calculator.zillmer"), { ...PER_CENT, initial: "3", required: true }),
    form.checkbox("/guaranteed", say("calculator.guaranteed"), { redraws: true }),
    form.values.get("/guaranteed") && pair(
      form.number("/surrender/from_time", say("calculator.from_time"), { initial: "3", required: true }),
      form.number("/surrender/floor", say("calculator.floor"), { ...PER_CENT, initial: "75", required: true }),
    ),
  ];
}

function annuity(form) {
  return pair(
    form.number("/annuity/amount", say("input.income"), { initial: "120,000", required: true }),
    form.number("/annuity/term", inYears("input.term"), { hint: say("page.empty_for_life") }),
    form.select("/annuity/frequency", say("input.income_frequency"), choicesOf("frequency", FREQUENCIES), { redraws: true }),
    form.values.get("/annuity/frequency") !== "continuous"
      && form.select("/annuity/timing", say("term.payment_timing"), choicesOf("timing", ["advance", "arrears"])),
    form.number("/annuity/deferral", inYears("input.deferral")),
    form.number("/annuity/guarantee", inYears("term.guarantee")),
    statusOf(form) === "last_survivor" && form.number("/annuity/survivor_share", `${say("term.survivor_share")} (%)`, PER_CENT),
  );
}

export function request(form) {
  const part = (place, ...names) => Object.fromEntries(names.map((name) => [name, form.read(`${place}/${name}`)]));
  const lives = livesOf(form).map((index) => {
    const place = `/lives/${index}/mortality`;
    const [slug, { multiplier = 1, close }] = [form.read(place), part(place, "multiplier", "close")];
    return { age: form.read(`/lives/${index}/age`), mortality: multiplier === 1 && !close ? slug : { table: slug, multiplier, close } };
  });
  const basis = { lives, status: statusOf(form), interest: form.read("/interest") };
  if (typeOf(form) === "annuity") {
    const terms = part("/annuity", "amount", "term", "frequency", "timing", "deferral", "guarantee", "survivor_share");
    return { path: "v1/annuities", body: { ...basis, annuity: terms } };
  }
  const charged = LOADINGS.filter((name) => form.values.get(`/expenses/${name}`).trim());
  const expenses = charged.map((name, index) => ({ name, on: "premium", rate: form.read(`/expenses/${name}`, `/expenses/${index}`) }));
  const body = {
    ...basis,
    benefit: part("/benefit", "type", "sum_assured", "term", "timing"),
    premium: part("/premium", "term", "frequency", "status"),
    ...(expenses.length && { expenses }),
    ...(form.values.get("/margin") && { safety_margin: { method: "portfolio", ...part("/safety_margin", "confidence", "portfolio_size") } }),
    ...part("", "method", "zillmer_rate"),
    ...(form.values.get("/guaranteed") && { surrender: { ...part("/surrender", "from_time", "floor"), deduction: "unearned_expenses" } }),
  };
  return { path: "v1/reserves", body };
}

export function view(result, request) {
  if (request.body.annuity) {
    return [
      headline(say("calculator.present_value"), fixed(result.present_value), say("type.annuity")),
      facts([
        [say("calculator.factor"), result.amount ? fixed(result.present_value / result.amount, 6) : null],
        [say("calculator.sd"), fixed(result.sd)],
        [say("term.each_payment"), result.instalment && fixed(result.instalment)],
      ]),
    ];
  }
  const premiums = ["net_single_premium", "net_premium", "safety_margin", "premium_with_margin"];
  return [
    headline(say("calculator.yearly_gross"), fixed(result.gross_premium), say(`type.${request.body.benefit.type}`)),
    facts([
      ...premiums.map((name) => [say(`figure.${name}`), fixed(result[name])]),
      [say("figure.premium_annuity"), fixed(result.premium_annuity, 6)],
      [say("term.each_payment"), result.instalment && fixed(result.instalment)],
      [say("calculator.benefit_sd"), fixed(result.benefit_sd)],
      [say("calculator.loss_sd"), fixed(result.loss_sd)],
    ]),
    reserves(result.schedule, request),
  ];
}

function reserves(rows, request) {
  const column = (label, read) => ({ label, points: rows.map((row) => [row.time, read(row)]) });
  const figures = (...names) => names.filter((name) => name in rows[0]).map((name) => column(say(`figure.${name}`), (row) => row[name]));
  const survivors = request.body.status === "last_survivor" ? ["AD", "DA"] : [];
  const series = [
    ...figures("reserve", "surrender_value"),
    ...survivors.map((state) => column(say(`calculator.only_${state}`), (row) => row.by_state[state])),
  ];
  const columns = [...series, ...figures("paid_up_sum", "extended_term", "extended_maturity")];
  const cells = rows.map((row, index) => [row.time, ...columns.map(({ points }) => fixed(points[index][1]))]);
  const headings = [say("term.time"), ...columns.map(({ label }) => label)];
  return [
    chart({ title: say("term.values_over_time"), xLabel: say("term.years_from_start"), series, text: fixed }),
    disclosure("calculator-schedule", say("term.year_by_year"), table(say("term.year_by_year"), headings, cells), downloads(request)),
  ];
}
