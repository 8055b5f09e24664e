// Words, numbers and dates in the reader's language.

const LOCALES = { en: "en-US", es: "es-MX" };
const catalogues = await (await fetch("static/words.json")).json();

export let language = [new URLSearchParams(location.search).get("lang"), ...navigator.languages, "en"]
  .map((tag) => tag?.slice(0, 2))
  .find((code) => Object.hasOwn(LOCALES, code));

export const otherLanguage = () => (language === "es" ? "en" : "es");

export function switchLanguage() {
  language = otherLanguage();
  history.replaceState(null, "", `?lang=${language}${location.hash}`);
}

export const knows = (key) => Object.hasOwn(catalogues[language], key);

export function say(key, values = {}) {
  return catalogues[language][key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** A name that a user chose. The usual ones are translated. */
export const named = (name) => (knows(`name.${name}`) ? say(`name.${name}`) : name);

/** The label of a field that is typed in years. */
export const inYears = (key) => say("calculator.in_years", { label: say(key) });

/** The values of a group of words, as the choices of a field. */
export const choicesOf = (group, values) => values.map((value) => [value, say(`${group}.${value}`)]);

/** A product's title and description: in the language, in a regional form of it, or else as written. */
export function wording(product) {
  const code = Object.keys(product.translations).sort().find((each) => each.split("-")[0] === language);
  const { title, description } = product.translations[code] ?? product;
  return { title, description: description ?? product.description };
}

export function number(value, options = { maximumSignificantDigits: 8 }) {
  return value === null ? "—" : new Intl.NumberFormat(LOCALES[language], { signDisplay: "negative", ...options }).format(value);
}

export const fixed = (value, places = 2, options = {}) =>
  number(value, { minimumFractionDigits: places, maximumFractionDigits: places, ...options });

/** A quote's decimal string, digit for digit. With a currency it has its sign. */
export function money(amount, currency) {
  return fixed(amount, amount?.split(".")[1]?.length ?? 0, currency && { style: "currency", currency });
}

export function day(iso) {
  return new Intl.DateTimeFormat(LOCALES[language], { dateStyle: "long", timeZone: "UTC" }).format(new Date(iso));
}

/** Null is for life. */
export function years(count) {
  if (count === null) return say("term.for_life");
  return say(count === 1 ? "term.year" : "term.years", { count: number(count, { maximumFractionDigits: 2 }) });
}

/** What was typed as a plain decimal string, or null. A comma is a decimal mark only where it cannot group thousands. */
export function decimalOf(typed) {
  const text = typed.trim().replace(/^\$\s*/, "").replace(/\s*%$/, "");
  if (/^-?[1-9]\d{0,2}([, \u00a0\u202f]\d{3})+(\.\d+)?$/.test(text)) return text.replace(/[^-\d.]/g, "");
  if (!/^-?(\d+|\d*[.,]\d+)$/.test(text) || /^-?[1-9]\d*,\d{3}$/.test(text)) return null;
  return text.replace(",", ".").replace(/^(-?)\./, (_, sign) => `${sign}0.`);
}
