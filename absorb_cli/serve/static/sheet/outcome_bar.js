// The outcomes' tabs, and the everyday keys of the one on show.

import { classes, h } from "../dom.js";
import { fieldView } from "../fields.js";
import { button } from "../parts.js";
import { edit, showOutcome } from "../store.js";
import { openDesigns } from "./designs_dialog.js";
import { openSettings } from "./settings_dialog.js";
import { openTreatments } from "./treatments_dialog.js";

/** @param {Server.ReviewReading} reading */
export function outcomeTabs({ tabs, outcome, analyses }) {
  const add = () => edit({ kind: "AddOutcome", like: outcome }, { outcome: tabs.length });
  return h(
    "div",
    { class: "tabs", role: "group", "aria-label": "Outcomes" },
    tabs.map(({ title, is_analysed: isAnalysed }, position) =>
      button(title, () => showOutcome(position), {
        "aria-pressed": position === outcome,
        class: classes(!isAnalysed && "off"),
        title,
      }),
    ),
    !analyses && button("+ Add an outcome", add, { class: "quiet" }),
  );
}

/** @param {Shown} shown */
export function outcomeBar(shown) {
  const { outcome_bar: fields, outcome, names_arms: namesArms } = shown.reading;
  return h(
    "div",
    { class: "outcome-bar", key: outcome },
    fields.map((field) => fieldView(field)),
    h(
      "div",
      { class: "rest" },
      namesArms && button("Treatments…", () => openTreatments(shown)),
      button("Trial designs…", openDesigns),
      button("More settings…", openSettings),
    ),
  );
}
