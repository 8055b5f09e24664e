// The pieces that results are made of.

import { curl, download, withQuery } from "./api.js";
import { announce, button, disclosure, el, fill } from "./dom.js";
import { alerts, faultsOf } from "./problems.js";
import { say } from "./words.js";

/** Where a result is shown. It keeps the function that draws it, to draw it again in another language. */
export class Answer {
  element = el("section", { class: "answer", tabindex: -1 });
  #view = null;
  #outdated = false;
  #turn = 0;

  constructor(invitation) {
    this.invitation = invitation;
  }

  /** Shows the view that `load` resolves to. One whose inputs changed meanwhile is dropped. */
  async load(load) {
    this.outdate();
    const turn = this.#turn;
    const view = await load();
    if (turn !== this.#turn) return false;
    [this.#view, this.#outdated] = [view, false];
    this.draw();
    return true;
  }

  /** Brings the eye and the keyboard here: on a phone the result is below the form. */
  reveal() {
    this.element.focus({ preventScroll: true });
    const { top } = this.element.getBoundingClientRect();
    if (top < 0 || top > innerHeight / 2) this.element.scrollIntoView();
    announce(this.element.querySelector("h2").textContent);
  }

  /** A price must never seem to belong to inputs that it was not worked out for. */
  outdate() {
    this.#turn += 1;
    if (this.#outdated) return;
    this.#outdated = true;
    this.draw();
  }

  clear() {
    this.#turn += 1;
    this.#view = null;
    this.draw();
  }

  draw() {
    const outdated = Boolean(this.#view) && this.#outdated;
    this.element.className = `answer stack${outdated ? " outdated" : ""}`;
    if (!this.#view) return fill(this.element, el("p", { class: "card empty" }, say(this.invitation)));
    const notice = outdated && el("p", { class: "notice" }, say("page.outdated"));
    return fill(this.element, notice, el("div", { class: "card", inert: outdated }, this.#view()));
  }
}

export function headline(label, figure, note, ...aside) {
  const main = el("div", {}, el("h2", {}, label, " ", el("strong", {}, figure)), el("p", { class: "muted" }, note));
  return el("div", { class: "price" }, main, aside);
}

/** From [label, value] pairs. Anything else among them is left out, as is a pair with no value. */
export function facts(pairs) {
  const shown = pairs.filter((pair) => Array.isArray(pair) && pair[1] !== null && pair[1] !== undefined);
  return el("dl", {}, shown.map(([label, value]) => el("div", {}, el("dt", {}, label), el("dd", {}, value))));
}

/** The first cell of a row names it. */
export function table(label, headings, rows, kind = "") {
  const body = rows.map(([first, ...cells]) =>
    el("tr", {}, el("th", { scope: "row" }, first), cells.map((cell) => el("td", {}, cell))));
  const head = el("tr", {}, headings.map((heading) => el("th", { scope: "col" }, heading)));
  const attributes = { class: `scroll ${kind}`, tabindex: 0, role: "region", "aria-label": label };
  return el("div", attributes, el("table", {}, el("thead", {}, head), el("tbody", {}, body)));
}

/** A button whose work may be refused. The reason appears after the row of buttons that it is in. */
export function action(label, work, attributes) {
  const refusal = el("div", {});
  const control = button(label, async () => {
    if (control.ariaBusy) return;
    control.ariaBusy = true;
    refusal.remove();
    try {
      await work();
    } catch (problem) {
      control.parentElement.after(fill(refusal, alerts(faultsOf(problem))));
    } finally {
      control.ariaBusy = null;
    }
  }, attributes);
  return control;
}

export const actions = (...buttons) => el("div", { class: "actions" }, buttons);

export function downloads(request) {
  return actions(["csv", "xlsx"].map((format) =>
    action(say("action.download", { format: format.toUpperCase() }), () =>
      download({ ...request, path: withQuery(request.path, { format }) }))));
}

export function asCurl(id, ...requests) {
  const code = el("pre", { tabindex: 0 }, requests.map(curl).join("\n\n"));
  const copy = button(say("action.copy"), async () => {
    getSelection().selectAllChildren(code); // where there is no clipboard, as without HTTPS, the user can copy this
    await navigator.clipboard?.writeText(code.textContent).then(() => fill(copy, say("page.copied")), () => {});
  });
  return disclosure(`${id}-curl`, say("page.as_curl"), code, actions(copy));
}
