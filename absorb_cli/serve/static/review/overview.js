// A whole review's first step: its conclusions, which lead to their gaps and their questions.

import { closeDialog, openDialog } from "../dialog.js";
import { classes, h } from "../dom.js";
import { button, callout, counted, disclosure, heading, list, stepLink, worded } from "../parts.js";
import { edit } from "../store.js";
import { analysisLink, titleOf, waiting } from "./parts.js";

const KEY =
  "The chance of change supposes that the missing results were withheld. “Worth checking” rests " +
  "on gaps that nobody has assessed, and is no evidence of bias.";
const COLUMNS = ["Analysis", "Studies", "Missing", "Pooled result", "Chance of change", "Finding"];

/** @param {Shown} shown @param {Server.WholeReviewView} whole */
export function overviewStep(shown, whole) {
  const [first, ...others] = whole.headline;
  const pressing = whole.analyses.filter((each) => each.is_pressing || each.is_main);
  const rest = whole.analyses.filter((each) => !pressing.includes(each));
  const byRank = pressing.toSorted((a, b) => a.rank - b.rank);
  const leave = () => edit({ kind: "SetWholeReview", is_whole: false }, { outcome: 0 });
  return [
    heading(
      "Which conclusions could missing results undo?",
      "Click an analysis for its ROB-ME questions, or its gaps to say why they are missing.",
      stepLink("gaps", "Next: mark the gaps"),
    ),
    waiting(shown, whole),
    first && h("p", null, h("strong", null, first), " ", others.join(" ")),
    whole.warnings.length > 0 && callout("caution compact", list(whole.warnings.map(worded))),
    pressing.length > 0 && table(byRank),
    rest.length > 0 &&
      (pressing.length > 0
        ? disclosure(counted(rest.length, "other analysis", "other analyses"), null, table(rest))
        : table(rest)),
    h("p", { class: "aside" }, KEY),
    whole.trials.length > 0 && trials(whole.trials),
    h("div", { class: "actions" }, button("Back to the sheet, for a few outcomes", leave)),
  ];
}

/** @param {Server.WholeAnalysis[]} analyses */
function table(analyses) {
  const headings = [...COLUMNS, "ROB-ME"].map((name) => h("th", { scope: "col" }, name));
  const groups = [...Map.groupBy(analyses, (each) => each.comparison)].map(([comparison, own]) =>
    h(
      "tbody",
      null,
      comparison &&
        h("tr", null, h("th", { scope: "rowgroup", colspan: headings.length }, comparison)),
      own.map(row),
    ),
  );
  const whole = h("table", null, h("thead", null, h("tr", null, headings)), groups);
  return h("div", { class: "review-table", tabindex: 0 }, whole);
}

/** @param {Server.WholeAnalysis} analysis */
function row(analysis) {
  const { measure, missing, judgement, proposed } = analysis;
  const name = analysisLink("model", analysis, titleOf(analysis));
  const cells = [
    analysis.studies,
    /\d/.test(missing) ? analysisLink("gaps", analysis, missing) : missing,
    [analysis.own, " ", h("small", null, measure)],
    analysis.chance,
    analysis.finding,
    judgement ? h("strong", null, judgement) : proposed && h("em", null, `proposed: ${proposed}`),
  ];
  return h(
    "tr",
    { key: analysis.number },
    h("th", { scope: "row", class: classes(analysis.is_main && "main") }, name),
    cells.map((cell) => h("td", null, cell)),
  );
}

/** @param {Server.TrialLetter[]} ranked */
function trials(ranked) {
  /** @param {Server.TrialLetter} trial */
  const item = ({ study, wanted, letter }) => {
    const view = () => [
      h("p", { class: "aside" }, "A draft for you to edit and send. Nothing is sent from here."),
      h("pre", null, letter),
      h("div", { class: "actions end" }, button("Close", closeDialog)),
    ];
    const show = () => openDialog(`A letter about ${study}`, view, { look: "wide" });
    const props = { class: "quiet", "aria-label": `Draft letter about ${study}` };
    const size = h("small", null, `${counted(wanted, "result")} wanted`);
    return h("li", null, study, " ", size, button("Draft letter", show, props));
  };
  return h(
    "section",
    null,
    h("h2", null, "Trials to check first"),
    h("ol", null, ranked.map(item)),
  );
}
