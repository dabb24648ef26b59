// What the reader has to say of a sheet: faults, doubts, warnings, and its account of every row.

import { h } from "../dom.js";
import { button, callout, counted, disclosure, list, offerButtons, worded } from "../parts.js";
import { askForResult } from "../steps/result_dialog.js";
import { showOutcome, state } from "../store.js";
import { showCell } from "./sheet_grid.js";

/** @param {Server.ReviewReading} reading */
export function faults(reading) {
  const { problems, problem_count: count } = reading;
  const [first] = problems;
  if (!first) return null;
  // A mistake in the recipe is usually a mapping that is only half done.
  if (first.path) {
    return callout(
      "caution compact",
      h("strong", null, "Not finished: "),
      worded(first.message),
      " ",
      outcomeButton(reading, first.outcome),
      offerButtons(first.offers, "quiet"),
    );
  }
  const lines = problems.map((problem) => [
    worded(problem.message),
    Boolean(problem.line && reading.sheet) &&
      button("Show", () => showFault(problem), { class: "quiet" }),
    mendButton(problem.mends),
  ]);
  return callout(
    "fault",
    h("strong", null, `${counted(count, "thing")} to mend. `),
    "Do it here, with no change to your file, or change what the column holds.",
    scrolling("Faults", withRest(lines, count)),
  );
}

/** @param {Server.StudyOutcome | null} [place] */
const mendButton = (place) =>
  place && button("Mend…", () => askForResult(place), { class: "quiet" });

/** It may be on another outcome's worksheet. @param {Server.ShownProblem} problem */
async function showFault({ outcome, line, column }) {
  if (outcome !== null && outcome !== state.shown?.reading.outcome) await showOutcome(outcome);
  const mark = state.shown?.reading.sheet?.faults.find((each) => each.line === line);
  if (mark) showCell(mark.row, column ?? null);
}

/** Those of every outcome, until each is answered. @param {Server.ReviewReading} reading */
export function doubts(reading) {
  const lines = reading.doubts.map(({ text, outcome, offers }) => [
    worded(text),
    " ",
    outcomeButton(reading, outcome),
    offerButtons(offers, "quiet"),
  ]);
  const title = `${counted(lines.length, "guess", "guesses")} to check. `;
  return (
    lines.length > 0 &&
    callout(
      "caution compact",
      h("strong", null, title),
      "To correct one, click its column’s heading.",
      list(lines),
    )
  );
}

/** @param {Server.ReviewReading} reading */
export function warnings({ notices }) {
  const lines = notices
    .filter((each) => !each.is_note && !each.is_asked)
    .map(({ text }) => worded(text));
  const title = counted(lines.length, "warning");
  return (
    lines.length > 0 &&
    callout("caution compact", disclosure(title, { open: true }, scrolling("Warnings", lines)))
  );
}

/** @param {Server.ReviewReading} reading */
export function ledger({ ledger: parts, notices }) {
  const notes = notices
    .filter((each) => each.is_note && !each.is_asked)
    .map(({ text }) => worded(text));
  return [
    parts.map(({ title, lines, count }) => disclosure(title, null, list(withRest(lines, count)))),
    notes.length > 0 &&
      disclosure(`${counted(notes.length, "note")} on how it was read`, null, list(notes)),
  ];
}

/** For a remark on another outcome than the one on show. @param {Server.ReviewReading} reading @param {number | null} outcome */
export function outcomeButton(reading, outcome) {
  const tab = outcome !== null && outcome !== reading.outcome && reading.tabs[outcome];
  return tab && button(`Go to ${tab.title}`, () => showOutcome(outcome), { class: "quiet" });
}

/** @param {Child[]} items @param {number} count */
const withRest = (items, count) =>
  count > items.length ? [...items, `and ${count - items.length} more.`] : items;

/** @param {string} label @param {Child[]} items */
const scrolling = (label, items) =>
  h("div", { class: "faults", tabindex: 0, role: "group", "aria-label": label }, list(items));
