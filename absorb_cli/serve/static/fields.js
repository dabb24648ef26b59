// The controls that the server describes. Each saves as it changes, and shows its own refusal.

import { classes, h } from "./dom.js";
import { select, tick, worded } from "./parts.js";
import { enter, idOf, state } from "./store.js";

const MOST_LINES = 6;

/**
 * @param {Server.Field} field
 * @param {{isBare?: boolean}} [options] a bare one stands under a heading, which shows its label
 */
export function fieldView(field, { isBare = false } = {}) {
  const refusal = state.refusals.get(idOf(field));
  const problem = refusal?.reason ?? field.problem;
  const props = { "aria-invalid": problem ? true : null, "aria-label": field.label };
  const label = classes(isBare ? "unseen" : "label");
  const hint = field.hint && h("small", null, worded(field.hint));
  /** @param {string} tag @param {Child[]} children */
  const framed = (tag, ...children) =>
    h(
      tag,
      { key: idOf(field), class: `field ${field.control}` },
      children,
      h("div", { role: "alert" }, problem && h("p", { class: "refusal" }, worded(problem))),
      hint,
    );
  if (field.control === "ticks") {
    return framed("fieldset", h("legend", { class: label }, field.label), ticks(field));
  }
  if (field.control === "switch") {
    /** @type {Props["onchange"]} */
    const onchange = ({ currentTarget }) => enter(field, currentTarget.checked);
    return framed("div", tick(field.label, { ...props, checked: field.value, onchange }));
  }
  // What was typed stays in its box, to be corrected.
  const value = String(refusal && field.control !== "choice" ? refusal.entry : field.value);
  const title = h("span", { class: label }, field.label);
  return framed("div", h("label", null, title, control(field, value, props)));
}

/** @param {Server.Field} field @param {string} value @param {Props} given */
function control(field, value, given) {
  /** @type {Props} */
  const props = { ...given, onchange: ({ currentTarget }) => enter(field, currentTarget.value) };
  if (field.control === "choice") return select(field.choices, value, props);
  if (field.control === "lines") {
    const rows = Math.min(MOST_LINES, value.split("\n").length + 1);
    return h("textarea", { ...props, value, rows, placeholder: "One on each line" });
  }
  return h("input", { ...props, value, type: "text", placeholder: field.placeholder });
}

/** @param {Server.Field} field */
function ticks(field) {
  const chosen = [field.value].flat().map(String);
  /** Read from the boxes, since an earlier tick may still be on its way. @type {Props["onchange"]} */
  const onchange = ({ currentTarget }) => {
    const boxes = [...(currentTarget.closest("fieldset")?.querySelectorAll("input") ?? [])];
    const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
    enter(field, [...new Set([...chosen.filter((each) => ticked.includes(each)), ...ticked])]);
  };
  return h(
    "div",
    { class: "values" },
    field.choices.map(({ value, words }) =>
      tick(words, { value, checked: chosen.includes(value), onchange }),
    ),
  );
}

/** @param {Server.Field[]} fields */
export const formView = (fields) =>
  h(
    "div",
    { class: "form" },
    fields.map((field) => fieldView(field)),
  );
