// Step 2: the sheet beside the effects that it gives, and whatever is still to be settled.

import { classes, h } from "../dom.js";
import { fileButton, replaceSheet } from "../files.js";
import { button, counted, heading, stepLink } from "../parts.js";
import { analysesList } from "../sheet/analyses.js";
import { effectsGrid, workedExample } from "../sheet/effects.js";
import { outcomeBar, outcomeTabs } from "../sheet/outcome_bar.js";
import { questions } from "../sheet/questions.js";
import { doubts, faults, ledger, warnings } from "../sheet/remarks.js";
import { sheetGrid } from "../sheet/sheet_grid.js";
import { chooseRows } from "../sheet/values_dialog.js";
import { edit, state } from "../store.js";

const NEXT = "Next: mark the gaps";

const assessWhole = () => edit({ kind: "SetWholeReview", is_whole: true }, { outcome: 0 });

/** @param {Shown} shown */
export function sheetStep(shown) {
  const { reading } = shown;
  return [
    heading(
      reading.analyses ? "Choose the outcomes" : "Check how your sheet is read",
      reading.analyses
        ? "Tick the analyses of one comparison that you want to look at together."
        : "Click a column’s heading to change what it holds. Your own file is never changed.",
      reading.is_ready
        ? stepLink("gaps", NEXT)
        : button(NEXT, null, { class: "primary", disabled: true }),
    ),
    outcomeTabs(reading),
    reading.tabs.length > 0 && outcomeBar(shown),
    h(
      "div",
      { "aria-live": "polite" },
      questions(reading),
      faults(reading),
      doubts(reading),
      warnings(reading),
    ),
    h("div", { class: "workbench" }, filePane(shown), effectsPane(reading)),
  ];
}

/** @param {Shown} shown */
function filePane(shown) {
  const { analyses, sheet, tabs } = shown.reading;
  const rules = sheet?.rules.map(({ words, column, key }, place) =>
    button(words, () => chooseRows(shown, column, key === "turn", place), { title: words }),
  );
  return h(
    "section",
    { "aria-labelledby": "file-title" },
    h(
      "div",
      { class: "pane-title" },
      h("h2", { id: "file-title" }, shown.review.sheet, sheet && h("small", null, sizeOf(sheet))),
      h("div", { class: "rules rows" }, rules),
      !shown.reading.is_network && button("Assess the whole review", assessWhole),
      fileButton("Replace the file…", replaceSheet, "quiet"),
    ),
    analyses && analysesList(analyses),
    sheet && tabs.length > 0 && sheetGrid(shown, sheet),
    ledger(shown.reading),
  );
}

/** @param {Server.ShownSheet} sheet */
function sizeOf({ name, row_count: rows, references }) {
  const size = `${counted(rows, "row")}, ${counted(references.length, "column")}`;
  return name ? `${name}: ${size}` : size;
}

/** @param {Server.ReviewReading} reading */
function effectsPane({ effects, analyses }) {
  const waiting = analyses
    ? "Tick an analysis to see its effects."
    : "The effects appear here once the columns are settled.";
  return h(
    "section",
    { class: classes(state.pending > 0 && "stale"), "aria-labelledby": "effects-title" },
    h(
      "div",
      { class: "pane-title" },
      h("h2", { id: "effects-title" }, "Effects", effects && h("small", null, effects.name)),
    ),
    effects?.labels.length
      ? [effectsGrid(effects), workedExample(effects)]
      : h("p", { class: "empty" }, waiting),
  );
}
