// The recipe's open questions, in plain words. The reader's own reason stands under each.

import { focusHeading, h } from "../dom.js";
import { fieldView } from "../fields.js";
import { callout, offerButtons, tick, worded } from "../parts.js";
import { edit } from "../store.js";
import { outcomeButton } from "./remarks.js";

/** @param {Server.ReviewReading} reading */
export function questions(reading) {
  // A Cochrane review's analyses have a list of their own.
  const asked = reading.questions.filter(({ key }) => !(reading.analyses && key === "outcomes"));
  const here = asked.filter(({ outcome }) => outcome === null || outcome === reading.outcome);
  if (here.length) return questionList(here);
  const [other] = asked;
  const words = "There is a question about another outcome. ";
  return other && callout("caution compact", words, outcomeButton(reading, other.outcome));
}

/** @param {Server.OpenQuestion[]} asked */
export function questionList(asked) {
  return asked.length > 0 && callout("caution questions", asked.map(question));
}

/** @param {Server.OpenQuestion} asked */
function question({ key, outcome, title, text, hint, offers, fields, submits }) {
  const buttons = offerButtons(offers);
  return h(
    "div",
    { class: "question", key: `${key} ${outcome}`, role: "group", "aria-label": title },
    h(
      "div",
      null,
      h("h2", null, title),
      !["study", "outcomes"].includes(key) && text && h("p", null, worded(text)),
    ),
    h(
      "div",
      null,
      fields.map((field) => (submits ? ticksToSubmit(field, buttons) : fieldView(field))),
      !submits && buttons.length > 0 && h("div", { class: "actions" }, buttons),
      hint && h("p", null, hint),
    ),
  );
}

/** @param {Server.Field} field @param {Child} otherButtons */
function ticksToSubmit(field, otherButtons) {
  /** @type {Props["onsubmit"]} */
  const onsubmit = (event) => {
    event.preventDefault();
    const value = new FormData(event.currentTarget).getAll("answer").map(String);
    if (!value.length) return event.currentTarget.querySelector("input")?.focus();
    focusHeading();
    edit({ ...field.edit, value });
  };
  const boxes = field.choices.map(({ value, words }) => tick(words, { name: "answer", value }));
  return h(
    "form",
    { onsubmit, key: JSON.stringify(field.choices) },
    h("div", { class: "answers" }, boxes),
    h("div", { class: "actions" }, h("button", { class: "primary" }, "Use these"), otherButtons),
  );
}
