// Small pieces that several steps show.

import { classes, focusHeading, h } from "./dom.js";
import { placeOf } from "./places.js";
import { edit, state, update } from "./store.js";

/** @param {string} title @param {string} [lead] @param {Child} [action] */
export function heading(title, lead, action) {
  return h(
    "div",
    { class: "heading" },
    h("div", null, h("h1", { tabindex: -1 }, title), lead && h("p", { class: "lead" }, lead)),
    action,
  );
}

/** @param {Step} step @param {string} text @param {string | null} [look] */
export function stepLink(step, text, look = "button primary") {
  return h("a", { class: look, href: placeOf(step, state.shown?.review.name) }, text);
}

/** @param {Child} text @param {Props["onclick"]} onclick @param {Props} [props] */
export function button(text, onclick, props = {}) {
  return h("button", { type: "button", onclick, ...props }, text);
}

/** A button for each answer that the server offers. @param {Server.Offer[]} offers @param {string} [look] */
export function offerButtons(offers, look) {
  /** @param {Server.Offer} offer */
  const take = (offer) => () => {
    // A double click must not answer the question that comes next.
    if (state.pending) return;
    focusHeading();
    edit(offer.edit);
  };
  return offers.map((offer) => button(offer.words, take(offer), { class: look }));
}

/** @param {"info" | "caution" | "caution compact" | "caution questions" | "fault"} tone @param {Child[]} children */
export function callout(tone, ...children) {
  return h("div", { class: `callout ${tone}` }, children);
}

/** @param {string} label @param {Child} control @param {Child} [hint] */
export function labelled(label, control, hint) {
  return h(
    "label",
    { class: "field" },
    h("span", { class: "label" }, label),
    control,
    hint && h("small", null, hint),
  );
}

/** @param {string} label @param {Child[]} controls */
export function group(label, ...controls) {
  return h("fieldset", { class: "field" }, h("legend", { class: "label" }, label), controls);
}

/** A box of a dialog's form. @param {string} name @param {string} value @param {Props} [props] */
export function textBox(name, value, props = {}) {
  return h("input", { type: "text", name, defaultValue: value, ...props });
}

/**
 * A browser cuts a long choice short, so its own menu lies unseen over words that can wrap.
 * @param {Server.FieldChoice[]} choices @param {string} value @param {Props} props
 */
export function select(choices, value, props) {
  /** @type {Props["onchange"]} */
  const onchange = (event) => {
    props.onchange?.(event);
    update({});
  };
  const words = choices.find((choice) => choice.value === value)?.words;
  const options = choices.map((choice) => h("option", { value: choice.value }, choice.words));
  const menu = h("select", { ...props, value, onchange }, options);
  return h("span", { class: "select" }, h("span", { "aria-hidden": true }, words), menu);
}

/** A tick box or a radio button. @param {Child} label @param {Props} props */
export function tick(label, props) {
  const input = h("input", { type: "checkbox", ...props });
  return h("label", { class: "tick" }, input, h("span", null, label));
}

/** @param {string} summary @param {Props | null} props @param {Child[]} children */
export function disclosure(summary, props, ...children) {
  return h("details", props, h("summary", null, summary), children);
}

/** @param {Child[]} items @param {string} [look] */
export function list(items, look) {
  const entries = items.map((item) => h("li", null, item));
  return h("ul", { class: classes("plain", look) }, entries);
}

/** The reader's messages put a recipe's keys in backticks. @param {string} text */
export function worded(text) {
  return text.split(/`([\w ]+)`/).map((part, place) => (place % 2 ? h("code", null, part) : part));
}

/** @param {number} count @param {string} one */
export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
