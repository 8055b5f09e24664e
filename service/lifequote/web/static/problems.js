// Errors and warnings as a reader sees them.

import { Problem } from "./api.js";
import { el } from "./dom.js";
import { knows, say } from "./words.js";

// Their sentence says it all. For any other, the service's own detail names the row, the age or the limit.
const SELF_CONTAINED = new Set([
  "missing_field", "invalid_date", "whole_number_required", "premiums_outlast_cover", "no_rate_class",
  "quote_erased", "quote_not_found", "product_superseded", "start_date_in_past", "income_rounded", "budget_not_used",
  "table_not_closed", "table_expanded",
]);

/** Anything but a Problem is a fault of the page, and is thrown on. */
export function faultsOf(problem) {
  if (problem instanceof Problem) return problem.faults;
  throw problem;
}

/** A fault may bring a `sentence` of its own: a function, so that it follows the language. */
export function explain({ code, detail, sentence }) {
  if (sentence) return sentence();
  if (knows(`fault.${code}`)) return say(`fault.${code}`);
  if (!knows(`problem.${code}`)) return el("span", { lang: "en" }, detail);
  return [say(`problem.${code}`), !SELF_CONTAINED.has(code) && el("small", { lang: "en" }, detail)];
}

export const alerts = (faults) => faults.map((fault) => el("p", { class: "fault", role: "alert" }, explain(fault)));

export function notices(warnings) {
  return warnings.map((warning) =>
    el("p", { class: "notice" }, warning.code === "sample_product" ? say("term.sample_notice") : explain(warning)));
}
