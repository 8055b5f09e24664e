// Reads a file without storing it, asks what the file leaves open, and stores it once the user has seen the rates.

import { json, send, withQuery } from "./api.js";
import { button, disclosure, el } from "./dom.js";
import { Form, pair, submitButton } from "./form.js";
import { actions, asCurl, facts } from "./parts.js";
import { explain, faultsOf, notices } from "./problems.js";
import { about, plot, ratesTable } from "./table-view.js";
import { choicesOf, knows, say } from "./words.js";

// The hints of PUT /v1/tables/{slug}, each with its values if it has a fixed set.
const HINTS = {
  sheet: null,
  column: null,
  age_column: null,
  unit: ["per_unit", "per_cent", "per_mille", "per_100000"],
  quantity: ["qx", "px", "lx", "mx"],
  kind: ["aggregate", "select", "improvement", "decrements"],
  year: null,
  first_age: null,
  select_ages: ["issue", "attained"],
  decimal: [".", ","],
  expand: ["true"],
};

const valueText = (hint, value) => (HINTS[hint] && knows(`${hint}.${value}`) ? say(`${hint}.${value}`) : String(value));

export class Upload {
  #input = el("input", { type: "file" });
  #question = null; // {fault, hint, choices}

  constructor(answer, { versionOf, onPreview, onStored }) {
    Object.assign(this, { answer, versionOf, onPreview, onStored });
    this.form = new Form("upload", { layout: () => this.#layout(), submit: () => this.#store(), onEdit: (name) => this.#edited(name) });
  }

  #layout() {
    const { form } = this;
    const file = form.file("/file", say("upload.file"), this.#input, { required: true, hint: say("upload.formats") });
    if (!form.values.get("/file")) return file;
    const automatic = [undefined, say("upload.automatic")];
    const hints = Object.entries(HINTS).map(([name, values]) => (values
      ? form.select(`/${name}`, say(`hint.${name}`), [name === "expand" ? [undefined, "—"] : automatic, ...choicesOf(name, values)])
      : form.text(`/${name}`, say(`hint.${name}`))));
    const again = button(say("action.read_again"), () => this.#preview(), { id: "read-again" });
    return [
      file,
      this.#question && this.#ask(this.#question),
      disclosure("hints", say("upload.hints"), pair(hints), actions(again)),
      form.text("/slug", say("upload.slug"), { required: true, hint: say("upload.slug_hint"), attributes: { autocapitalize: "none" } }),
      form.text("/title", say("upload.table_title")),
      pair(
        form.select("/sex", say("input.sex"), [[undefined, "—"], ...choicesOf("sex", ["female", "male", "unisex"])]),
        form.text("/country", say("upload.country"), { attributes: { maxlength: 2, placeholder: "MX" } }),
      ),
      submitButton("store_table"),
    ];
  }

  #ask({ fault, hint, choices }) {
    const pick = (value) => () => {
      this.form.values.set(`/${hint}`, value);
      this.#preview();
    };
    return el("div", { class: "notice stack", role: "group", "aria-labelledby": "question" },
      el("p", { id: "question" }, el("strong", {}, say(`question.${hint}`)), " ", explain(fault)),
      actions(choices.map((value, index) => button(valueText(hint, value), pick(value), { id: `choice-${index}` }))));
  }

  #edited(name) {
    if (name === "/file") {
      for (const hint of Object.keys(HINTS)) this.form.values.delete(`/${hint}`); // they were about another file
      this.#question = null;
      this.form.draw();
      if (this.form.values.get("/file")) this.#preview();
    } else if (Object.hasOwn(HINTS, name.slice(1))) {
      if (HINTS[name.slice(1)]) this.#preview();
      else this.answer.outdate();
    }
  }

  #request(path, method, names) {
    const { form } = this;
    const query = Object.fromEntries([...Object.keys(HINTS), ...names].map((name) => [name, form.read(`/${name}`)]));
    return { method, path: withQuery(path, query), file: form.read("/file") };
  }

  #preview() {
    this.onPreview();
    this.answer.clear();
    return this.form.attempt(() => this.#reading(async () => {
      const request = this.form.collect(() => this.#request("v1/tables/preview", "POST", []));
      const read = await json(request);
      return () => view(read, request, el("p", { class: "notice" }, say("upload.not_stored")), request.file.name);
    }));
  }

  async #store() {
    const [slug, request] = this.form.collect(() => {
      const name = this.form.read("/slug");
      if (name && !/^[a-z0-9][a-z0-9._-]{0,63}$/.test(name)) this.form.refuse("/slug", "invalid_slug");
      return [name, this.#request(`v1/tables/${name}`, "PUT", ["title", "sex", "country"])];
    });
    const version = this.versionOf(slug);
    if (version && !confirm(say("upload.confirm_replace", { slug, version }))) return;
    await this.#reading(async () => {
      const response = await send(request);
      const stored = await response.json();
      await this.onStored(slug);
      const outcome = response.status === 201 ? "upload.stored" : "upload.unchanged";
      return () => view(stored, request, el("p", { class: "notice good" }, say(outcome, stored)), stored.title);
    });
  }

  /** Shows the table, or else the choices that the file leaves open. */
  async #reading(load) {
    this.#question = null;
    this.form.draw();
    try {
      if (await this.answer.load(load)) this.answer.reveal();
    } catch (problem) {
      const [fault] = faultsOf(problem);
      const hint = fault.pointer?.slice(1);
      const choices = choicesIn(fault, hint);
      if (!choices.length) throw problem;
      this.#question = { fault, hint, choices };
      this.form.draw();
      document.getElementById("choice-0")?.focus();
    }
  }
}

function choicesIn({ code, choices = [] }, hint) {
  return hint === "expand" || (hint === "decimal" && code === "ambiguous_number") ? HINTS[hint] : choices;
}

function view(rates, request, status, title) {
  const { notes, ...inferred } = rates.inferred;
  const found = Object.entries(inferred).filter(([name, value]) => value !== null && knows(`hint.${name}`) && name !== "kind");
  return [
    status,
    about(rates, title),
    notices(rates.warnings),
    plot(rates),
    el("h3", {}, say("upload.how_read")),
    facts(found.map(([name, value]) => [say(`hint.${name}`), valueText(name, value)])),
    notes.length > 0 && el("p", { class: "muted", lang: "en" }, notes.join(" ")),
    el("div", {}, disclosure("table-rates", say("tables.rates"), ratesTable(rates)), asCurl("table", request)),
  ];
}
