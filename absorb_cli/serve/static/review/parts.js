// What the steps of a whole review share.

import { h } from "../dom.js";
import { fieldView } from "../fields.js";
import { callout, counted, worded } from "../parts.js";
import { placeOf } from "../places.js";
import { fitButton } from "../steps/results.js";
import { state } from "../store.js";

/** The analysis and the comparison that are on show. */
export const chosen = { analysis: "", comparison: "" };

/** @param {Server.WholeAnalysis} analysis */
export const titleOf = ({ number, name }) => `${number} ${name}`;

/** To a step, with this analysis on show there. @param {Step} step @param {Server.WholeAnalysis} analysis @param {string} text */
export function analysisLink(step, analysis, text) {
  const onclick = () =>
    Object.assign(chosen, { analysis: analysis.number, comparison: analysis.comparison });
  return h("a", { href: placeOf(step, state.shown?.review.name), onclick }, text);
}

/** @param {Shown} shown @param {Server.WholeReviewView} whole */
export function waiting(shown, whole) {
  if (whole.problem) return callout("fault", worded(whole.problem));
  const count = whole.analyses.filter((each) => each.is_waiting).length;
  return (
    count > 0 &&
    callout(
      "info",
      h("p", null, `${counted(count, "analysis is", "analyses are")} waiting for a fit.`),
      fitButton(shown, "Fit them"),
    )
  );
}

/**
 * A control for a key of an analysis, or of the whole review.
 * @param {string} label
 * @param {Omit<Server.SetForAnalysis, "kind">} edit
 * @param {Server.Field["value"]} value
 * @param {{choices?: Server.FieldChoice[], hint?: string}} [options]
 */
export function keyField(label, edit, value, { choices = [], hint = "" } = {}) {
  const control = typeof value === "boolean" ? "switch" : choices.length ? "choice" : "text";
  const rest = { hint, choices, placeholder: "", problem: "" };
  return fieldView({ label, control, value, ...rest, edit: { kind: "SetForAnalysis", ...edit } });
}

/** @param {string} unset the words for no choice @param {string[]} values */
export const choicesOf = (unset, values) => [
  { value: "", words: unset },
  ...values.map((value) => ({ value, words: value })),
];

/** @param {Server.WholeReviewView} whole @param {string} unset @param {string} value */
export function eligibleChoices(whole, unset, value) {
  const own = value === "recipe" ? [{ value, words: "As the recipe says" }] : [];
  const offered = whole.eligible_choices.filter((each) => each.words !== unset);
  const isOffered = [...offered, ...own].some((each) => each.value === value);
  return [{ value: isOffered ? "" : value, words: unset }, ...offered, ...own];
}
