// A result that is given by hand: one that arrived later, or the right numbers for a faulty cell.

import { getResultForm, vocabulary } from "../api.js";
import { dialogForm, openDialog, refusalAt, submitDialog, textIn } from "../dialog.js";
import { h } from "../dom.js";
import { button, callout, group, labelled, list, select, tick, worded } from "../parts.js";
import { attempt, editing, state } from "../store.js";

/** @param {Server.StudyOutcome} place */
export function askForResult(place) {
  return attempt(async () => {
    if (state.shown) showForm(await getResultForm(state.shown.review.name, place));
  });
}

/** @param {Server.ResultForm} form */
function showForm(form) {
  const { study, outcome, ways, faults, notes } = form;
  // What was typed outlasts a change of way.
  const values = { ...form.values };
  let chosen = 0;

  /** @param {string} name @param {string} label @param {(props: Props) => Child} control @param {string} [hint] */
  const framed = (name, label, control, hint) => {
    const refusal = refusalAt(name);
    /** @type {Props["oninput"]} */
    const oninput = ({ currentTarget }) => (values[name] = currentTarget.value);
    return h(
      "div",
      { key: name },
      labelled(label, control({ name, oninput, "aria-invalid": refusal ? true : null }), hint),
      h("div", { role: "alert" }, refusal && h("p", { class: "refusal" }, worded(refusal))),
    );
  };
  /** @param {Server.ResultBox} box @param {string} [hint] */
  const boxView = ({ name, label }, hint) =>
    framed(
      name,
      label,
      (props) => h("input", { ...props, type: "text", value: values[name] }),
      hint,
    );
  const arms = form.arms.map((words, place) => ({ value: String(place), words }));
  const pair = () =>
    ["Of", "Against"].map((label, k) =>
      framed(`pair.${k}`, label, (props) => select(arms, values[`pair.${k}`] ?? "", props)),
    );

  /** @param {FormData} entries @param {number} saw */
  const saving = (entries, saw) => {
    const boxes = Object.fromEntries([...entries.keys()].map((n) => [n, textIn(entries, n)]));
    return editing({ kind: "SupplyResult", study, outcome, boxes }, { saw });
  };
  /** @param {string} text @param {Server.Withdraw["table"]} table */
  const withdrawal = (text, table) =>
    button(text, () =>
      submitDialog((saw) => editing({ kind: "Withdraw", study, outcome, table }, { saw })),
    );
  const choices = ways.map(({ words }, place) => ({ value: String(place), words }));
  /** @type {Props["onchange"]} */
  const onchange = ({ currentTarget }) => (chosen = Number(currentTarget.value));

  const view = () =>
    dialogForm(
      "Save the result",
      saving,
      faults.length > 0 && callout("fault", list(faults.map(worded))),
      h("p", { class: "aside" }, ["Your file stays as it is.", ...notes].join(" ")),
      labelled("What you have", select(choices, String(chosen), { onchange })),
      ways[chosen]?.is_effect && arms.length > 2 && h("div", { class: "numbers" }, pair()),
      ways[chosen]?.parts.map(({ title, boxes }) =>
        group(
          title,
          h(
            "div",
            { class: "numbers" },
            boxes.map((box) => boxView(box)),
          ),
        ),
      ),
      !ways[chosen]?.is_effect &&
        arms.length > 2 &&
        h("p", { class: "aside" }, "Leave empty any arm that has no result."),
      boxView(
        { name: "source", label: "Source" },
        "Such as “The trialists’ reply” or “Table 2 of the paper”. It goes in the report.",
      ),
      h(
        "div",
        { class: "actions" },
        form.may_be_gap && button("There is no usable result…", () => askWhyUnusable(form)),
        form.is_supplied
          ? withdrawal("Withdraw this result", "result")
          : form.is_marked && withdrawal("Remove my mark", "gap"),
      ),
    );
  openDialog(`Result for ${form.title}`, view, { look: "result" });
}

/** Half a result becomes a gap. @param {Server.ResultForm} form */
function askWhyUnusable({ study, outcome, title }) {
  const choices = Object.values(vocabulary().gap_kinds).map((kind) =>
    tick([kind.case, h("small", null, kind.taken)], {
      type: "radio",
      name: "reason",
      value: kind.written,
      required: true,
    }),
  );
  /** @param {FormData} entries @param {number} saw */
  const marking = (entries, saw) =>
    editing(
      { kind: "MarkGap", study, outcome: [outcome], reason: textIn(entries, "reason"), note: "" },
      { saw },
    );
  openDialog(`No usable result for ${title}`, () =>
    dialogForm("Save", marking, group("The result", choices)),
  );
}
