// Step 4: the model and the fit's options. The server says which controls there are.

import { vocabulary } from "../api.js";
import { classes, h } from "../dom.js";
import { fieldView, formView } from "../fields.js";
import {
  callout,
  capitalised,
  counted,
  disclosure,
  heading,
  offerButtons,
  stepLink,
  worded,
} from "../parts.js";
import { questionList } from "../sheet/questions.js";
import { edit } from "../store.js";
import { fitButton } from "./results.js";

/** The heading and the lead of each place that an option can be declared for. */
const SECTIONS = {
  data: ["Are the studies few, or the events rare?", ""],
  explore: [
    "Might the effect differ between kinds of study?",
    "Optional. Each column that you tick is an analysis of its own. Tick only those that your protocol planned.",
  ],
  consistency: ["Do the direct and the indirect evidence agree?", ""],
};

/** @param {Shown} shown @param {Server.Matrix} table @param {Server.ModelForm} form */
export function modelStep(shown, table, form) {
  const { questions, doubts } = shown.reading;
  const rest = Object.entries(form.places).flatMap(([place, fields]) =>
    place in SECTIONS ? [] : fields,
  );
  const hasProblem = rest.some((field) => field.problem);
  return [
    heading("Choose the model", vocabulary().guidance.opening),
    questionList(questions),
    doubts.length > 0 &&
      callout(
        "caution compact",
        `${counted(doubts.length, "guess", "guesses")} about your sheet will stand in the report until checked. `,
        stepLink("sheet", "Check the sheet", null),
      ),
    modelChoice(table, form.model),
    byOutcome(table, form.by_outcome),
    Object.entries(SECTIONS).map(([place, [title, lead]]) => {
      const fields = form.places[place];
      return (
        fields &&
        h(
          "section",
          null,
          h("h2", null, title),
          lead && h("p", { class: "lead" }, lead),
          place === "data" && form.proposed.map(proposalView),
          formView(fields),
        )
      );
    }),
    disclosure(
      "More options: priors, sampling and the seed",
      hasProblem ? { open: true } : null,
      formView(rest),
    ),
    h("div", { role: "alert" }, form.problem && callout("fault", worded(form.problem))),
    h(
      "div",
      { class: "actions" },
      shown.run.is_current && shown.run.report_version
        ? stepLink("results", "See the results")
        : fitButton(shown),
      !form.model && h("span", { class: "aside" }, "Choose a model above first."),
    ),
  ];
}

/** @param {Server.Proposed} proposed */
function proposalView({ text, offers }) {
  const buttons = offers.length > 0 && h("div", { class: "actions" }, offerButtons(offers));
  return callout("caution", h("p", null, text), buttons);
}

/** @param {Server.Matrix} table @param {string} chosen */
function modelChoice({ withheld, uncorrected }, chosen) {
  const { guidance, model_names: names } = vocabulary();
  const gaps = [
    `Your table has ${counted(withheld, "gap")} of that kind to correct for.`,
    uncorrected > 0 && ` It leaves out ${counted(uncorrected, "gap")} in studies with no control.`,
  ];
  /** @param {[string, Server.ModelGuide]} entry */
  const card = ([model, { question, corrects, fails }]) =>
    h(
      "label",
      { class: classes("model", chosen === model && "chosen") },
      h("input", {
        type: "radio",
        name: "model",
        value: model,
        checked: chosen === model,
        onchange: () => edit({ kind: "SetOption", option: "model", value: model }),
      }),
      h(
        "span",
        null,
        h("strong", null, question),
        model === "significance" && h("span", { class: "fact" }, gaps),
        h("span", { class: "name" }, "If so: ", h("b", null, names[model])),
        h("small", null, h("b", null, "Corrects for: "), corrects),
        h("small", null, h("b", null, "Goes wrong when: "), fails),
      ),
    );
  return h(
    "section",
    null,
    h("h2", { id: "which-model" }, "Why might results be missing?"),
    h(
      "div",
      { class: "models", role: "radiogroup", "aria-labelledby": "which-model" },
      Object.entries(guidance.models).map(card),
    ),
    chosen &&
      !guidance.models[chosen] &&
      callout("info", "Another model is chosen, under “More options”."),
    h("p", { class: "aside" }, guidance.limits),
    h(
      "p",
      null,
      h("strong", null, guidance.unpublished.question),
      ` ${guidance.unpublished.advice} `,
      stepLink("gaps", "Add a study", null),
    ),
  );
}

/** @param {Server.Matrix} table @param {Server.OptionColumn[]} columns */
function byOutcome({ outcomes }, columns) {
  const { side } = vocabulary().guidance;
  /** @param {string} scope @param {string} text @param {string} hint */
  const header = (scope, text, hint) => h("th", { scope }, text, hint && h("small", null, hint));
  const rows = outcomes.map(({ name, measure_name: measure }, place) =>
    h(
      "tr",
      null,
      header("row", name, measure),
      columns.map(({ label, fields }) => {
        const field = fields[place];
        // On a narrow page the headings go, and each cell shows its own.
        return h(
          "td",
          { "data-label": field && label },
          field && fieldView(field, { isBare: true }),
        );
      }),
    ),
  );
  const headers = [{ label: "Outcome", hint: "" }, ...columns].map(({ label, hint }) =>
    header("col", label, hint),
  );
  return h(
    "section",
    null,
    h("h2", null, side.question),
    h("p", { class: "lead" }, capitalised(side.advice)),
    h(
      "table",
      { class: "by-outcome" },
      h("thead", null, h("tr", null, headers)),
      h("tbody", null, rows),
    ),
  );
}
