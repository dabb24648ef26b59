// One dialog at a time. The browser keeps focus inside it, and gives focus back when it closes.

import { h, render } from "./dom.js";

const MARGIN_PIXELS = 8;
let current = null;

/** `view` describes the contents, and is called again by redrawDialog(). */
export function openDialog(title, view, { below, look = "" } = {}) {
  closeDialog();
  const element = Object.assign(document.createElement("dialog"), { className: look });
  element.setAttribute("aria-labelledby", "dialog-title");
  element.onclose = () => element.remove();
  // A menu closes at a click outside it. A form would lose what was typed.
  element.addEventListener("click", (event) => {
    if (below && event.target === element) element.close();
  });
  current = { element, title, view };
  document.body.append(element);
  redrawDialog();
  element.showModal();
  if (below) placeBelow(element, below.getBoundingClientRect());
}

export function redrawDialog() {
  if (!current?.element.isConnected) return;
  const { element, title, view } = current;
  render(element, h("div", null, h("h2", { id: "dialog-title" }, title), view()));
}

export function closeDialog() {
  current?.element.close();
  current?.element.remove();
  current = null;
}

/** A form with Cancel and a button called `label`. `act` gets its FormData. */
export function dialogForm(label, act, ...children) {
  const onsubmit = async (event) => {
    event.preventDefault();
    // Returning false keeps the dialog open.
    if ((await act(new FormData(event.target))) === false) redrawDialog();
    else closeDialog();
  };
  const buttons = h(
    "div",
    { class: "actions end" },
    h("button", { type: "button", onclick: closeDialog }, "Cancel"),
    h("button", { class: "primary" }, label),
  );
  return h("form", { onsubmit }, children, buttons);
}

function placeBelow(element, anchor) {
  const { width, height } = element.getBoundingClientRect();
  const fitted = (wanted, room) => Math.max(MARGIN_PIXELS, Math.min(wanted, room - MARGIN_PIXELS));
  const top = fitted(anchor.bottom, innerHeight - height);
  Object.assign(element.style, {
    margin: 0,
    left: `${fitted(anchor.left, document.documentElement.clientWidth - width)}px`,
    top: `${top}px`,
    maxHeight: `${innerHeight - top - MARGIN_PIXELS}px`,
  });
}
