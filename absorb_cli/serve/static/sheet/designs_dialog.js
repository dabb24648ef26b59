// How the trials were designed: crossovers, clusters and baselines, and what stands in for what.

import { closeDialog, openDialog, redrawDialog } from "../dialog.js";
import { h } from "../dom.js";
import { formView } from "../fields.js";
import { button, tick, worded } from "../parts.js";
import { state } from "../store.js";

export function openDesigns() {
  let alone = false;
  /** @type {Props["onchange"]} */
  const onchange = ({ currentTarget }) => {
    alone = currentTarget.checked;
    redrawDialog();
  };
  /** @param {Server.Field} field @returns {Server.Field} */
  const scoped = (field) => ({ ...field, edit: Object.assign({}, field.edit, { alone }) });
  /** @param {Server.ReviewReading} reading */
  const view = ({ designs, tabs, problems: [problem] }) => [
    tabs.length > 1 && tick("Leave the other outcomes as they are", { checked: alone, onchange }),
    designs.map(({ title, fields }) =>
      h("div", { key: title }, h("h3", null, title), formView(fields.map(scoped))),
    ),
    h(
      "div",
      { class: "dialog-foot" },
      h("p", { role: "status", class: "aside" }, problem && worded(problem.message)),
      h("div", { class: "actions end" }, button("Done", closeDialog, { class: "primary" })),
    ),
  ];
  openDialog("Trial designs", () => state.shown && view(state.shown.reading), { look: "wide" });
}
