// One dialog at a time. The browser keeps focus inside it, and gives focus back when it closes.

import { h, render } from "./dom.js";
import { button, callout, worded } from "./parts.js";
import { perform, state, update } from "./store.js";

const MARGIN_PIXELS = 8;

/**
 * `saw` is the state of the review that it was opened on, and `refusal` why its form was refused,
 * which is shown at its `box` if the form has that.
 * @type {{element: HTMLDialogElement, title: string, view: () => Child, saw: number, refusal: string, box: string} | null}
 */
let current = null;

/**
 * @param {string} title
 * @param {() => Child} view describes the contents, and is called again by redrawDialog()
 * @param {{below?: Element, look?: string}} [options] a menu stands `below` what opened it
 */
export function openDialog(title, view, { below, look = "" } = {}) {
  closeDialog();
  const element = Object.assign(document.createElement("dialog"), { className: look });
  element.setAttribute("aria-labelledby", "dialog-title");
  element.addEventListener("close", () => {
    if (current?.element === element) closeDialog();
  });
  // A menu closes at a click outside it. A form would lose what was typed.
  element.addEventListener("click", (event) => {
    if (below && event.target === element) closeDialog();
  });
  current = { element, title, view, saw: state.loads, refusal: "", box: "" };
  document.body.append(element);
  redrawDialog();
  element.showModal();
  if (below) placeBelow(element, below.getBoundingClientRect());
}

export function redrawDialog() {
  if (!current) return;
  const { element, title, view } = current;
  render(element, h("div", null, h("h2", { id: "dialog-title" }, title), view()));
}

export function closeDialog() {
  if (!current) return;
  const { element } = current;
  current = null;
  element.close();
  element.remove();
  update({ refusals: new Map() });
}

/**
 * Do what a dialog asks, and close it; or keep it open, with the reason for a refusal.
 * @param {(saw: number) => () => Promise<unknown>} makeAction
 */
export function submitDialog(makeAction) {
  const dialog = current;
  if (!dialog || state.pending) return;
  const action = makeAction(dialog.saw);
  dialog.box = "";
  /** @param {import("./api.js").Refusal} refusal */
  const pointToBox = (refusal) => {
    const control = dialog.element.querySelector(`[name="${CSS.escape(refusal.box ?? "")}"]`);
    if (control instanceof HTMLElement) {
      dialog.box = refusal.box;
      control.focus();
    }
    throw refusal;
  };
  dialog.refusal = "";
  perform(
    () => action().catch(pointToBox),
    (refusal) => {
      if (refusal) Object.assign(dialog, { refusal, saw: state.loads });
      if (dialog !== current) state.alert ||= refusal;
      else if (!refusal) closeDialog();
    },
  );
}

/**
 * A form with Cancel, and a button called `label` that submits it.
 * @param {string} label
 * @param {(form: FormData, saw: number) => () => Promise<unknown>} makeAction
 * @param {Child[]} children
 */
export function dialogForm(label, makeAction, ...children) {
  /** @type {Props["onsubmit"]} */
  const onsubmit = (event) => {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    submitDialog((saw) => makeAction(form, saw));
  };
  return h(
    "form",
    { onsubmit },
    children,
    h(
      "div",
      { role: "alert" },
      !current?.box && current?.refusal && callout("fault", worded(current.refusal)),
    ),
    h(
      "div",
      { class: "actions end" },
      button("Cancel", closeDialog),
      h("button", { class: "primary" }, label),
    ),
  );
}

/** Why the form was refused, if that was for its box of this name. @param {string} name */
export const refusalAt = (name) => (current?.box === name ? current.refusal : "");

/** What a form's control of this name holds. @param {FormData} form @param {string} name */
export const textIn = (form, name) => String(form.get(name) ?? "");

/** @param {HTMLElement} element @param {DOMRect} anchor */
function placeBelow(element, anchor) {
  const { width, height } = element.getBoundingClientRect();
  /** @param {number} wanted @param {number} room */
  const fitted = (wanted, room) => Math.max(MARGIN_PIXELS, Math.min(wanted, room - MARGIN_PIXELS));
  const top = fitted(anchor.bottom, innerHeight - height);
  Object.assign(element.style, {
    margin: 0,
    left: `${fitted(anchor.left, document.documentElement.clientWidth - width)}px`,
    top: `${top}px`,
    maxHeight: `${innerHeight - top - MARGIN_PIXELS}px`,
  });
}
