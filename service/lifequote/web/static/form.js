// A form that keeps what was typed when it is drawn again, and shows each fault beside its field.

import { Problem } from "./api.js";
import { button, el, fill } from "./dom.js";
import { alerts, explain, faultsOf } from "./problems.js";
import { decimalOf, say } from "./words.js";

export class Form {
  values = new Map(); // by field name
  #fields = new Map(); // those on show
  #pointers = new Map(); // from a JSON pointer in the request to the field that filled it
  #faults = [];
  #unreadable = [];
  #busy = false;

  /** `layout` gives the form's children. `submit` may throw a Problem. */
  constructor(id, { layout, submit, onEdit = () => {} }) {
    Object.assign(this, { id, layout, onEdit });
    const onsubmit = (event) => {
      event.preventDefault();
      if (!this.#busy) this.attempt(submit);
    };
    this.element = el("form", { id, novalidate: true, onsubmit });
  }

  draw() {
    this.#fields.clear();
    fill(this.element, this.layout(), el("div", { class: "general", hidden: true }));
    this.#showFaults();
    return this.element;
  }

  /** Runs the work, and shows what it is refused for. */
  async attempt(work) {
    this.#faults = [];
    this.#busy = this.element.ariaBusy = true;
    try {
      await work();
    } catch (problem) {
      this.#faults = faultsOf(problem).map((fault) => ({ field: this.#fieldAt(fault.pointer), ...fault }));
    } finally {
      this.#busy = this.element.ariaBusy = false;
    }
    this.#showFaults()?.focus();
  }

  // Reading. A field's name is its pointer in the request, unless `at` says otherwise.

  /** The result of `build`, which reads fields. It throws if any cannot be read. */
  collect(build) {
    this.#pointers.clear();
    this.#unreadable = [];
    const result = build();
    if (this.#unreadable.length) throw new Problem(this.#unreadable);
    return result;
  }

  /** Undefined if the field is empty, or not on show. */
  read(name, at = name) {
    const field = this.#fields.get(name);
    if (!field) return undefined;
    this.#pointers.set(at, name);
    const value = this.values.get(name);
    if (field.control.validity.badInput) return this.refuse(name, "incomplete_date");
    if (value !== undefined && String(value).trim() !== "") return field.parse ? field.parse(value) : value;
    return field.required ? this.refuse(name, "required") : undefined;
  }

  refuse(field, code) {
    this.#unreadable.push({ field, code });
  }

  /** Sets a value as if it were typed. */
  change(name, value, { redraws = false } = {}) {
    this.values.set(name, value);
    this.#faults = redraws ? [] : this.#faults.filter((fault) => fault.field !== name);
    if (redraws) this.draw();
    else this.#showFaults();
    this.onEdit(name);
  }

  // Fields. Options: `initial`, `hint`, `required`, and `redraws` for one that others depend on.

  text(name, label, { type = "text", attributes, ...options } = {}) {
    const oninput = ({ target }) => this.change(name, target.value);
    const input = el("input", { id: this.#idOf(name), type, autocomplete: "off", oninput, ...attributes });
    input.value = this.#current(name, options.initial ?? "");
    return this.#labelled(name, label, input, { parse: (text) => text.trim(), ...options });
  }

  /** Read as a decimal string, so that money is never a float. */
  decimal(name, label, { convert = (text) => text, ...options } = {}) {
    const parse = (typed) => (decimalOf(typed) === null ? this.refuse(name, "not_a_number") : convert(decimalOf(typed)));
    return this.text(name, label, { attributes: { inputmode: "decimal" }, parse, ...options });
  }

  /** With a `power` of -2 it is typed in per cent. */
  number(name, label, { power = 0, ...options } = {}) {
    return this.decimal(name, label, { convert: (text) => Number(`${text}e${power}`), scaled: power !== 0, ...options });
  }

  /** Each choice is [value, label]. A value of undefined leaves the field out of the request. */
  select(name, label, choices, options = {}) {
    const chosen = this.#chosen(name, choices, options.initial ?? choices[0]?.[0]);
    const onchange = ({ target }) => this.change(name, choices[target.selectedIndex][0], options);
    const items = choices.map(([value, text]) => el("option", { value: String(value ?? ""), selected: value === chosen }, text));
    return this.#labelled(name, label, el("select", { id: this.#idOf(name), onchange }, items), options);
  }

  /** With no `initial`, none is chosen for the user. */
  radios(name, label, choices, options = {}) {
    const chosen = this.#chosen(name, choices, options.initial);
    const inputs = choices.map(([value], index) =>
      el("input", {
        type: "radio", id: `${this.#idOf(name)}-${index}`, name: this.#idOf(name), checked: value === chosen,
        onchange: () => this.change(name, value, options),
      }));
    const segments = el("div", { class: "segments" }, inputs.map((input, index) => el("label", {}, input, choices[index][1])));
    return this.#register(name, el("fieldset", { class: "field" }, el("legend", {}, label), segments), inputs[0], options);
  }

  checkbox(name, label, options = {}) {
    const checked = this.#current(name, options.initial ?? false);
    const onchange = ({ target }) => this.change(name, target.checked, options);
    const input = el("input", { type: "checkbox", id: this.#idOf(name), checked, onchange });
    return this.#register(name, el("div", { class: "field" }, el("label", { class: "check" }, input, label)), input, options);
  }

  /** A file control cannot be given a value, so the same one is kept. */
  file(name, label, input, options = {}) {
    input.id = this.#idOf(name);
    input.onclick = () => { input.value = ""; }; // or picking a file again, once corrected, would change nothing
    input.onchange = input.oncancel = () => this.change(name, input.files[0], { redraws: true });
    return this.#labelled(name, label, input, options);
  }

  /** As many of `row(index)` as the user adds. */
  rows(name, row, { most, initial = 0, add, remove }) {
    const count = this.#current(name, initial);
    const resize = (by) => () => {
      this.change(name, count + by, { redraws: true });
      if (!this.element.contains(document.activeElement)) document.getElementById(`${this.#idOf(name)}${-by}`).focus();
    };
    const control = (label, by) => button(label, resize(by), { class: "quiet", id: `${this.#idOf(name)}${by}` });
    return [
      this.indexes(name).map(row),
      el("div", { class: "actions" }, count < most && control(`+ ${add}`, 1), count > 0 && control(`− ${remove}`, -1)),
    ];
  }

  indexes(name) {
    return [...Array(this.values.get(name) ?? 0).keys()];
  }

  #idOf(name) {
    return `${this.id}${encodeURIComponent(name).replaceAll("%2F", "-")}`;
  }

  #current(name, initial) {
    if (!this.values.has(name)) this.values.set(name, initial);
    return this.values.get(name);
  }

  #chosen(name, choices, initial) {
    const offered = (wanted) => choices.some(([value]) => value === wanted);
    if (!this.values.has(name) || !offered(this.values.get(name))) {
      this.values.set(name, initial === undefined || offered(initial) ? initial : choices[0]?.[0]);
    }
    return this.values.get(name);
  }

  #labelled(name, label, control, options) {
    return this.#register(name, el("div", { class: "field" }, el("label", { for: control.id }, label), control), control, options);
  }

  #register(name, wrapper, control, { hint, required, parse, scaled }) {
    const message = el("p", { class: "fault", id: `${control.id}-fault`, hidden: true });
    if (hint) wrapper.append(el("p", { class: "muted", id: `${control.id}-hint` }, hint));
    wrapper.append(message);
    control.setAttribute("aria-describedby", hint ? `${message.id} ${control.id}-hint` : message.id);
    if (required) control.ariaRequired = true;
    this.#fields.set(name, { control, message, required, parse, scaled });
    return wrapper;
  }

  /** The field that filled this place in the request, or the nearest around it, or the first within it. */
  #fieldAt(pointer) {
    if (!pointer) return undefined;
    const places = [...this.#pointers.keys()];
    const around = places.filter((place) => `${pointer}/`.startsWith(`${place}/`)).sort((a, b) => b.length - a.length);
    return this.#pointers.get(around[0] ?? places.find((place) => place.startsWith(`${pointer}/`)));
  }

  /** Returns the first control at fault. */
  #showFaults() {
    for (const [name, { control, message, scaled }] of this.#fields) {
      const fault = this.#faults.find(({ field }) => field === name);
      const unit = scaled && fault?.code === "out_of_range" && el("small", {}, say("page.limit_as_decimal"));
      fill(message, fault && explain(fault), unit).hidden = !fault;
      control.ariaInvalid = fault ? "true" : null;
      if (fault) control.closest("details")?.setAttribute("open", "");
    }
    const [general, others] = [this.element.lastChild, this.#faults.filter((fault) => !this.#fields.has(fault.field))];
    fill(general, alerts(others)).hidden = !others.length;
    return this.element.querySelector("[aria-invalid=true]");
  }
}

export const group = (legend, ...children) => el("fieldset", { class: "group" }, el("legend", {}, legend), children);
export const pair = (...fields) => el("div", { class: "pair" }, fields);
export const submitButton = (key) => el("button", { type: "submit", class: "primary", id: `submit-${key}` }, say(`action.${key}`));
