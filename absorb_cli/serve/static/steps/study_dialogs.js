// What step 3 asks about one study: why it has a gap, why it is left out, or what it is, if added.

import { vocabulary } from "../api.js";
import { dialogForm, openDialog, submitDialog, textIn } from "../dialog.js";
import { h } from "../dom.js";
import { button, group, labelled, textBox, tick } from "../parts.js";
import { lookUp } from "../registry/lookup.js";
import { editing } from "../store.js";
import { askForResult } from "./result_dialog.js";

/** @param {Server.Matrix} table @param {Server.MatrixStudy} study @param {number} place the outcome's */
export function askForGap({ outcomes }, { label, kinds, gaps, sources }, place) {
  const [outcome, gap] = [outcomes[place], gaps[place]];
  const where = { study: label, outcome: outcome?.names[0] ?? "" };
  if (sources[place]) return void askForResult(where);
  if (!outcome || !gap) return;
  /** @param {number} saw */
  const unmarking = (saw) => editing({ kind: "Withdraw", ...where, table: "gap" }, { saw });
  /** @param {number} saw @param {string} reason @param {string} note */
  const marking = (saw, reason, note) =>
    editing({ kind: "MarkGap", study: label, outcome: outcome.names, reason, note }, { saw });
  const choices = Object.entries(vocabulary().gap_kinds).map(([name, kind]) =>
    tick([kind.case, h("small", null, kind.taken)], {
      type: "radio",
      name: "reason",
      value: kind.written,
      defaultChecked: name === kinds?.[place],
      autofocus: name === kinds?.[place],
    }),
  );
  openDialog(`${outcome.name} in ${label}`, () =>
    dialogForm(
      "Save",
      (form, saw) => marking(saw, textIn(form, "reason"), textIn(form, "note")),
      gap.cause && h("p", { class: "aside" }, `In your sheet: ${gap.cause}.`),
      h(
        "div",
        { class: "actions" },
        button("I have the result…", () => askForResult(where)),
        button("Look in the trial registry", () =>
          lookUp(label, outcome.name, outcome.names.at(-1) ?? ""),
        ),
      ),
      gap.has_numbers
        ? h(
            "p",
            null,
            "It was reported, but its numbers give no estimate. That is no sign of bias.",
          )
        : group("The result", choices),
      labelled(
        "Note",
        textBox("note", gap.note),
        "Your source, such as “Not in the registered protocol”. It goes in the report.",
      ),
      gap.is_marked && button("Remove my mark", () => submitDialog(unmarking)),
    ),
  );
}

/** @param {Server.MatrixStudy} study */
export function askForReason({ label, reason }) {
  /** @param {FormData} form @param {number} saw */
  const saving = (form, saw) =>
    editing(
      { kind: "SetIncluded", study: label, is_included: false, reason: textIn(form, "reason") },
      { saw },
    );
  const box = labelled(
    "Reason",
    textBox("reason", reason),
    "Such as “Not randomised”. It goes in the report.",
  );
  openDialog(`Why is ${label} left out?`, () => dialogForm("Save", saving, box));
}

/**
 * Add a study, or change one that was added.
 * @param {Server.Matrix} table @param {boolean} isNetwork @param {Server.MatrixStudy} [study]
 */
export function askForStudy(table, isNetwork, study) {
  const { size = "", note = "", arms = {} } = study?.addition ?? {};
  const [was, sizes] = [study?.label ?? "", new Map(Object.entries(arms))];
  const treatments = isNetwork ? [...new Set([...table.treatments, ...sizes.keys()])] : [];
  /** @param {FormData} form @param {number} saw */
  const saving = (form, saw) => {
    const [name, size, note] = [textIn(form, "name"), textIn(form, "size"), textIn(form, "note")];
    const arms = Object.fromEntries(treatments.map((each, i) => [each, textIn(form, `arm ${i}`)]));
    return editing({ kind: "AddStudy", name, size, arms, note, was }, { saw });
  };
  const remove = () => submitDialog((saw) => editing({ kind: "RemoveStudy", study: was }, { saw }));
  const numeric = { inputmode: "numeric" };
  const armBoxes = treatments.map((name, i) =>
    labelled(name, textBox(`arm ${i}`, sizes.get(name) ?? "", numeric)),
  );
  openDialog(was || "Add a study", () =>
    dialogForm(
      was ? "Save" : "Add the study",
      saving,
      h(
        "p",
        null,
        "An eligible study that is not in your sheet, from a registry say. Every outcome is a gap in it.",
      ),
      labelled("Name", textBox("name", was)),
      isNetwork
        ? group(
            "Participants in each arm",
            h("div", { class: "values arms" }, armBoxes),
            h("small", null, "Leave empty the treatments that it did not have."),
          )
        : labelled("Participants", textBox("size", size, numeric)),
      labelled("Note", textBox("note", note)),
      was && button("Remove this study", remove),
    ),
  );
}
