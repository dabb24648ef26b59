// Every key of a recipe that has no control of its own on the page, and the ways to start again.

import { closeDialog, dialogForm, openDialog } from "../dialog.js";
import { h } from "../dom.js";
import { formView } from "../fields.js";
import { button, labelled, select, worded } from "../parts.js";
import { editing, state } from "../store.js";

export function openSettings() {
  openDialog("More settings", () => state.shown && view(state.shown.reading), { look: "wide" });
}

/** @param {Server.ReviewReading} reading */
function view(reading) {
  const [problem] = reading.problems;
  return [
    reading.settings.map(({ title, fields }) => [h("h3", null, title), formView(fields)]),
    h(
      "div",
      { class: "dialog-foot" },
      h("p", { role: "status", class: "aside" }, problem?.path && worded(problem.message)),
      h(
        "div",
        { class: "actions end" },
        !reading.analyses && startingAgain(reading),
        button("Done", closeDialog, { class: "primary" }),
      ),
    ),
  ];
}

/** @param {Server.ReviewReading} reading */
function startingAgain(reading) {
  const { outcome, tabs } = reading;
  const name = tabs[outcome]?.title;
  /** @param {string} text @param {string} consequence @param {Server.Edit} edit */
  const confirmed = (text, consequence, edit) => {
    const words = h("p", null, `${consequence} Undo takes it back.`);
    const view = () => dialogForm("Go ahead", (_, saw) => editing(edit, { saw }), words);
    return button(`${text}…`, () => openDialog(`${text}?`, view), { class: "quiet" });
  };
  return [
    button("Draft it again…", () => askToDraft(reading), { class: "quiet" }),
    confirmed("Clear this outcome’s columns", `“${name}” will have no columns of results.`, {
      kind: "ClearResults",
      outcome,
    }),
    tabs.length > 1 &&
      confirmed(
        "Remove this outcome",
        `“${name}” will go, with its marks and any results that you added.`,
        {
          kind: "RemoveOutcome",
          outcome,
        },
      ),
  ];
}

/** @param {Server.ReviewReading} reading */
function askToDraft({ sheets, sheet }) {
  let chosen = sheet?.name ?? "";
  const choices = sheets.map((name) => ({ value: name, words: name }));
  /** @type {Props["onchange"]} */
  const onchange = ({ currentTarget }) => (chosen = currentTarget.value);
  const hint = "The other sheets’ outcomes stay as they are.";
  openDialog("Draft it again?", () =>
    dialogForm(
      "Go ahead",
      (_, saw) => editing({ kind: "DraftSheet", sheet: chosen }, { saw }),
      h(
        "p",
        null,
        "The outcomes and their columns are guessed afresh, in place of what you said of them. " +
          "An outcome that the draft no longer has loses its marks. Undo takes it back.",
      ),
      sheets.length > 1 && labelled("Sheet", select(choices, chosen, { onchange }), hint),
    ),
  );
}
