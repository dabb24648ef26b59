// One comparison's studies by its analyses. Mark a gap, or a whole row or column of them.

import { dialogForm, openDialog, textIn } from "../dialog.js";
import { classes, h } from "../dom.js";
import {
  button,
  counted,
  group,
  heading,
  labelled,
  select,
  stepLink,
  textBox,
  tick,
} from "../parts.js";
import { lookUp } from "../registry/lookup.js";
import { showRegistry } from "../registry/overview.js";
import { askForResult } from "../steps/result_dialog.js";
import { editing, update } from "../store.js";
import { chosen, eligibleChoices, keyField, titleOf, waiting } from "./parts.js";

/** By a result's status: its symbol, its words, and how a recipe marks it. @type {Record<string, string[]>} */
const STATUSES = {
  reported: ["✓", "reported", ""],
  not_estimable: ["(✓)", "reported, with no estimate", ""],
  withheld: ["X", "withheld", "withheld"],
  non_significant: ["NS", "only said to be non-significant", "not significant"],
  unclear: ["?", "not yet assessed", "unclear"],
  unrelated: ["~", "missing for an unrelated reason", "not measured"],
};
const NOT_ELIGIBLE = ["", "not eligible", "ineligible"];
const MARKS = {
  withheld: "Withheld: probably left out because of what it showed",
  "not significant": "Only said to be non-significant",
  "not measured": "Missing for an unrelated reason, such as not being measured",
  unclear: "Unclear",
  ineligible: "Not eligible, so no gap",
  "": "No mark of its own",
};

/** @param {Shown} shown @param {Server.WholeReviewView} whole */
export function matrixStep(shown, whole) {
  const comparisons = [...new Set(whole.analyses.map((each) => each.comparison))];
  const comparison = comparisons.find((name) => name === chosen.comparison) ?? comparisons[0] ?? "";
  const analyses = whole.analyses.filter((each) => each.comparison === comparison);
  const inside = whole.studies.filter((name) => analyses.some(({ cells }) => name in cells));
  const outside = whole.studies.filter((name) => !inside.includes(name));
  /** @type {Props["onchange"]} */
  const onchange = ({ currentTarget }) => {
    chosen.comparison = currentTarget.value;
    update({});
  };
  const names = comparisons.map((name) => ({ value: name, words: name }));
  const choices = eligibleChoices(whole, "Those of its comparison", whole.eligible);
  const key = Object.values(STATUSES).map(([symbol, words]) => `${symbol} ${words}`);
  return [
    heading(
      "Say why results are missing",
      "Click a gap to mark it, or a study or an analysis to mark all of its gaps at once.",
      stepLink("model", "Next: the questions"),
    ),
    waiting(shown, whole),
    h(
      "div",
      { class: "form" },
      comparisons.length > 1 && labelled("Comparison", select(names, comparison, { onchange })),
      keyField("An analysis’s eligible studies", { key: "eligible" }, whole.eligible, { choices }),
    ),
    h("div", { class: "actions" }, button("Check the trial registry", showRegistry)),
    matrix(analyses, inside, outside),
    h("p", { class: "aside" }, `${key.join("; ")}; † given by you; blank, not eligible.`),
  ];
}

/** @param {Server.WholeAnalysis[]} analyses @param {string[]} inside @param {string[]} outside */
function matrix(analyses, inside, outside) {
  const headings = analyses.map((each) =>
    h(
      "th",
      { scope: "col" },
      button(titleOf(each), () => ask("", each, each.column_mark), { class: "quiet" }),
    ),
  );
  /** @param {string} study */
  const row = (study) =>
    h(
      "tr",
      { key: study },
      h(
        "th",
        { scope: "row" },
        button(study, () => ask(study, null, ""), { class: "quiet" }),
      ),
      analyses.map((each) => cell(study, each)),
    );
  const others = `${counted(outside.length, "included study", "included studies")} outside it`;
  const title = h("th", { scope: "rowgroup", colspan: analyses.length + 1 }, others);
  return h(
    "div",
    { class: "review-table review-matrix" },
    h(
      "table",
      null,
      h("thead", null, h("tr", null, h("th", { scope: "col" }, "Study"), headings)),
      h("tbody", null, inside.map(row)),
      outside.length > 0 && h("tbody", null, h("tr", null, title), outside.map(row)),
    ),
  );
}

/** @param {string} study @param {Server.WholeAnalysis} analysis */
function cell(study, analysis) {
  const own = Object.hasOwn(analysis.cells, study) ? analysis.cells[study] : undefined;
  const [symbol, words, mark] = STATUSES[own?.status ?? ""] ?? NOT_ELIGIBLE;
  const label = `${study}, ${titleOf(analysis)}: ${words}`;
  if (own?.source) {
    const title = `${label}, given by you. Source: ${own.source}`;
    const change = () => askForResult({ study, outcome: analysis.number });
    return h("td", null, button(`${symbol}†`, change, { "aria-label": title, title }));
  }
  if (own && !own.is_gap) {
    return h("td", null, h("span", { role: "img", "aria-label": label }, symbol));
  }
  const props = { "aria-label": label, title: own?.note || words };
  const text = `${symbol}${own?.note ? " ✎" : ""}`;
  const open = () => ask(study, analysis, mark ?? "", own?.note);
  return h("td", { class: classes(own?.status) }, button(text, open, props));
}

/** @param {string} study @param {Server.WholeAnalysis | null} analysis @param {string} present its mark */
function ask(study, analysis, present, note = "") {
  const marks = Object.entries(MARKS)
    .filter(([mark]) => study || mark !== "ineligible")
    .map(([mark, words]) =>
      tick(words, { type: "radio", name: "mark", value: mark, defaultChecked: mark === present }),
    );
  const whole = analysis ? titleOf(analysis) : study;
  const isOne = study && analysis;
  const about = { study, analysis: analysis?.number ?? "" };
  openDialog(isOne ? `The result of ${study} in ${whole}` : `Every gap of ${whole}`, () =>
    dialogForm(
      "Save",
      (form, saw) =>
        editing(
          { kind: "MarkResults", ...about, mark: textIn(form, "mark"), note: textIn(form, "note") },
          { saw },
        ),
      !isOne && h("p", { class: "aside" }, "A gap with a mark of its own keeps that."),
      isOne &&
        h(
          "div",
          { class: "actions" },
          button("I have the result…", () => askForResult({ study, outcome: about.analysis })),
          button("Look in the trial registry", () => lookUp(study, whole, about.analysis)),
        ),
      group("The result", h("div", { class: "values" }, marks)),
      study && labelled("Note", textBox("note", note), "Your source. It goes in the report."),
    ),
  );
}
