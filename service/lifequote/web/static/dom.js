// Elements are only ever built here, from nodes and text, so nothing that a user wrote is read as markup.

/** `el("p", {class: "muted", onclick}, "text", child, [more])`. What is null, undefined or false is left out. */
export function el(tag, attributes, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces the children. The keyboard stays on the control that had it, if one with that id comes back. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  element.replaceChildren(...present(children));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  return element;
}

export function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, label);
}

const opened = new Set();

/** Stays open or shut when it is drawn again. */
export function disclosure(id, summary, ...children) {
  const ontoggle = ({ target }) => (target.open ? opened.add(id) : opened.delete(id));
  return el("details", { open: opened.has(id), ontoggle }, el("summary", { id }, summary), el("div", {}, children));
}

/** For screen readers. */
export function announce(text) {
  document.getElementById("announcements").textContent = text;
}

function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const isPresent = (value) => value !== null && value !== undefined && value !== false;
const present = (children) => children.flat(Infinity).filter(isPresent);
