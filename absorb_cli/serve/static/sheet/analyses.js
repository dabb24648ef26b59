// A Cochrane review has fixed columns, so there is only to choose among its analyses.

import { vocabulary } from "../api.js";
import { h } from "../dom.js";
import { counted, tick } from "../parts.js";
import { edit } from "../store.js";

/** @param {Server.CochraneAnalysis[]} analyses */
export function analysesList(analyses) {
  const ticked = analyses.filter(({ entry }) => entry !== null).length;
  /** @param {Server.CochraneAnalysis} analysis */
  const row = ({ number, name, studies, entry }) =>
    tick(
      [
        h("span", null, `${number} ${name}`),
        h("small", null, counted(studies, "study", "studies")),
      ],
      {
        checked: entry !== null,
        disabled: entry === null && ticked >= vocabulary().most_outcomes,
        onchange: ({ currentTarget: { checked } }) =>
          edit(
            { kind: "ChooseAnalysis", number, is_chosen: checked },
            { outcome: checked ? ticked : 0 },
          ),
      },
    );
  return h(
    "div",
    { class: "values analyses", role: "group", "aria-label": "Analyses" },
    [...Map.groupBy(analyses, ({ comparison }) => comparison)].map(([comparison, own]) => [
      comparison && h("h3", null, comparison),
      own.map(row),
    ]),
  );
}
