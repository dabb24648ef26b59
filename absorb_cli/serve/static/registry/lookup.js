// One study's outcome in its registry record: choose the outcome, the row and the arms, or a mark.

import { getLookup } from "../api.js";
import { textIn } from "../dialog.js";
import { h } from "../dom.js";
import {
  button,
  callout,
  capitalised,
  disclosure,
  group,
  labelled,
  list,
  select,
  textBox,
  tick,
} from "../parts.js";
import { lineForm, Panel } from "./panel.js";

/** @typedef {{candidate?: number, row?: number, arms?: string[]}} Choice */

/** @param {string} study @param {string} outcome @param {string} number its analysis's */
export function lookUp(study, outcome, number) {
  /** @type {Choice} */
  let choice = {};
  const panel = new Panel((review) => {
    const { arms = [], ...places } = choice;
    const query = Object.entries({ study, outcome: number, ...places });
    query.push(...arms.map((arm) => /** @type {[string, string]} */ (["arm", arm])));
    return getLookup(
      review,
      query.map(([name, value]) => [name, String(value)]),
    );
  });
  /** @param {Choice} next */
  const choose = (next) => {
    choice = next;
    panel.refresh();
  };
  /** @param {FormData} form */
  const link = (form) => {
    choice = {};
    panel.change({ kind: "LinkStudy", study, numbers: textIn(form, "numbers") });
  };
  panel.open(`The record of ${study}: ${outcome}`, (reply) => {
    const box = labelled("Registration numbers", textBox("numbers", reply.numbers));
    const linking = lineForm("Link", link, box);
    return [
      reply.registrations.length > 0
        ? [list(reply.registrations), disclosure("Change the registration", null, linking)]
        : [h("p", null, "No registration number was found for this study."), linking],
      panel.fetchButton(reply.to_fetch, { study }),
      reply.cautions.length > 0 && callout("caution", list(reply.cautions)),
      reply.own && h("p", null, `In the review: ${reply.own}. Accepting a result replaces that.`),
      candidates(reply, choose),
      reply.description && h("p", { class: "aside" }, `Described as: ${reply.description}`),
      reply.posted && posted(reply.posted, reply.chosen ?? 0, choose, (edit) => panel.decide(edit)),
      reply.marks.length > 0 &&
        group(
          "Or mark the gap, with the record as its note",
          h(
            "div",
            { class: "actions" },
            reply.marks.map(({ words, edit }) => button(words, () => panel.decide(edit))),
          ),
          h("small", null, reply.absence),
        ),
      h("p", { class: "aside" }, reply.credit),
    ];
  });
}

/** @param {Server.RegistryLookup} reply @param {(next: Choice) => void} choose */
function candidates({ candidates, chosen, absence }, choose) {
  if (candidates.length === 0) return absence && h("p", null, "Nothing in the record is close.");
  /** @param {Child} label @param {number} candidate */
  const option = (label, candidate) =>
    tick(label, {
      type: "radio",
      name: "candidate",
      checked: candidate === (chosen ?? candidates.length),
      onchange: () => choose({ candidate }),
    });
  return group(
    "Which registered outcome is it?",
    h(
      "div",
      { class: "candidates" },
      candidates.map(({ title, about }, place) => option([title, h("small", null, about)], place)),
      option("None of these", candidates.length),
    ),
  );
}

/**
 * @param {Server.RegistryPosted} numbers @param {number} candidate
 * @param {(next: Choice) => void} choose @param {(edit: Server.Edit) => void} decide
 */
function posted(numbers, candidate, choose, decide) {
  const { rows, row, groups, arms, accept } = numbers;
  const options = [{ value: "", words: "not used" }, ...arms.map((a) => ({ value: a, words: a }))];
  /** From the controls, since an earlier change may still be on its way. */
  const allot = () => {
    const boxes = [...document.querySelectorAll("dialog.registry td select")];
    choose({ candidate, row, arms: boxes.map((box) => Reflect.get(box, "value")) });
  };
  const lines = groups.map(({ label, numbers, arm }) =>
    h(
      "tr",
      null,
      h("th", { scope: "row" }, label),
      h("td", null, numbers),
      arms.length > 0 &&
        h("td", null, select(options, arm, { "aria-label": `Arm of ${label}`, onchange: allot })),
    ),
  );
  const headers = ["Group", capitalised(numbers.kind), ...(arms.length > 0 ? ["Arm"] : [])];
  return [
    rows.length > 0 &&
      labelled(
        "Time or category",
        select(
          rows.map((words, place) => ({ value: String(place), words })),
          String(row),
          { onchange: (event) => choose({ candidate, row: Number(event.currentTarget.value) }) },
        ),
      ),
    h(
      "table",
      null,
      h(
        "thead",
        null,
        h(
          "tr",
          null,
          headers.map((text) => h("th", { scope: "col" }, text)),
        ),
      ),
      h("tbody", null, lines),
    ),
    numbers.population && h("p", { class: "aside" }, `Analysed: ${numbers.population}`),
    numbers.analyses.length > 0 &&
      disclosure("The trial’s own analyses", null, list(numbers.analyses)),
    numbers.cautions.length > 0 && callout("caution", list(numbers.cautions)),
    h(
      "div",
      { class: "actions verdict" },
      h("strong", { role: "status" }, numbers.verdict),
      accept && button(accept.words, () => decide(accept.edit), { class: "primary" }),
    ),
  ];
}
