// The frame of the page: its tabs, its language and its key.

import { key, useKey } from "./api.js";
import * as calculator from "./calculator.js";
import { button, el, fill } from "./dom.js";
import { Form, submitButton } from "./form.js";
import { actions } from "./parts.js";
import { alerts, faultsOf } from "./problems.js";
import * as quote from "./quote.js";
import * as tables from "./tables.js";
import { language, otherLanguage, say, switchLanguage } from "./words.js";

// Each has `load`, which fetches its lists, `draw`, which gives its two columns, and `forget`, which drops its results.
const TABS = new Map(Object.entries({ quote, calculator, tables }));
const NAMES = [...TABS.keys()];

const byId = (id) => document.getElementById(id);
const current = () => (TABS.has(location.hash.slice(1)) ? location.hash.slice(1) : NAMES[0]);

const keyForm = new Form("key-form", {
  layout: () => [
    keyForm.text("/key", say("page.key"), { type: "password", required: true, hint: say("page.key_hint") }),
    actions(submitButton("use_key"), key !== "" && button(say("action.forget_key"), () => changeKey(""))),
  ],
  submit: () => changeKey(keyForm.collect(() => {
    const secret = keyForm.read("/key")?.replace(/^Bearer\s+/i, "");
    return secret && !/^[!-~]+$/.test(secret) ? keyForm.refuse("/key", "invalid_key") : secret;
  })),
});

function changeKey(secret) {
  useKey(secret);
  keyForm.values.clear();
  for (const [name, tab] of TABS) {
    tab.forget(); // what one key was shown is not for the next
    fill(byId(`panel-${name}`));
  }
  showKeyForm(false);
  byId("key-toggle").focus();
  show();
}

function showKeyForm(shown) {
  byId("key").hidden = !shown;
  byId("key-toggle").ariaExpanded = shown;
  if (shown) byId("key-form-key").focus();
}

function drawFrame() {
  document.documentElement.lang = language;
  document.title = `Lifequote · ${say(`tab.${current()}`)}`;
  fill(byId("language"), say("page.other_language")).lang = otherLanguage();
  fill(byId("key-toggle"), say(key ? "page.key_in_use" : "page.key"));
  fill(byId("key"), keyForm.draw());
  fill(byId("reference"), say("page.reference"));
  for (const name of NAMES) {
    const selected = name === current();
    Object.assign(fill(byId(`tab-${name}`), say(`tab.${name}`)), { ariaSelected: selected, tabIndex: selected ? 0 : -1 });
    byId(`panel-${name}`).hidden = !selected;
  }
}

async function show() {
  const [name, keyUsed] = [current(), key];
  const faults = [];
  const panel = byId(`panel-${name}`);
  drawFrame();
  panel.ariaBusy = true;
  await TABS.get(name).load().catch((problem) => faults.push(...faultsOf(problem)));
  if (key !== keyUsed) return;
  const refusal = () => el("div", { class: "card" }, alerts(faults), actions(button(say("action.retry"), show)));
  const focused = document.activeElement.id; // drawing moves the tab's forms, which takes the keyboard from them
  fill(panel, faults.length ? refusal() : el("div", { class: "columns" }, TABS.get(name).draw())).ariaBusy = false;
  byId(focused)?.focus({ preventScroll: true });
}

function select(name) {
  history.replaceState(null, "", `#${name}`);
  byId(`tab-${name}`).focus();
  show();
}

for (const [place, name] of NAMES.entries()) {
  byId(`tab-${name}`).onclick = () => select(name);
  byId(`tab-${name}`).onkeydown = (event) => {
    const next = { ArrowRight: (place + 1) % NAMES.length, ArrowLeft: place - 1, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    select(NAMES.at(next));
  };
}
byId("language").onclick = () => {
  switchLanguage();
  show();
};
byId("key-toggle").onclick = () => showKeyForm(byId("key").hidden);
addEventListener("keyneeded", () => showKeyForm(true));
addEventListener("hashchange", show);
show();
