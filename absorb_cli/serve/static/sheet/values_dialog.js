// Tick some of a column's values: to choose rows, to turn signs, or to make outcomes of them.

import { getValues } from "../api.js";
import { dialogForm, openDialog, redrawDialog, textIn } from "../dialog.js";
import { h } from "../dom.js";
import { button, callout, counted, labelled, select, textBox, tick } from "../parts.js";
import { attempt, editing } from "../store.js";

/**
 * @param {Shown} shown @param {number} column @param {boolean} isTurn
 * @param {number} [place] among the sheet's rules, of the one to change
 */
export function chooseRows(shown, column, isTurn, place) {
  const { outcome, tabs, sheet } = shown.reading;
  const [rules, name] = [sheet?.rules ?? [], tabs[outcome]?.title];
  const rule =
    place ?? rules.findIndex((each) => each.column === column && (each.key === "turn") === isTurn);
  const old = rules[rule];
  /** @type {{key: Server.SetRule["key"], is_top: boolean, words: string}[]} */
  const kinds = [
    { key: "keep", is_top: false, words: `are the rows of ${name}` },
    { key: "drop", is_top: false, words: `are not rows of ${name}` },
    { key: "keep", is_top: true, words: "are the whole review" },
    { key: "drop", is_top: true, words: "are left out of the whole review" },
  ];
  let kind = Math.max(
    0,
    kinds.findIndex(({ key, is_top }) => key === old?.key && is_top === old.is_top),
  );
  const choices = kinds.map(({ words }, value) => ({ value: String(value), words }));
  /** @type {Props["onchange"]} */
  const onchange = ({ currentTarget }) => (kind = Number(currentTarget.value));
  return chooseValues(shown, {
    title: `${isTurn ? "Turn signs" : "Choose rows"} by “${sheet?.references[column] ?? old?.words}”`,
    query: { outcome, column: Math.max(column, 0), rule: old ? rule : rules.length },
    intro: () =>
      isTurn
        ? h(
            "p",
            null,
            "Tick the values that mark a scale running the other way. Those rows’ effects change sign.",
          )
        : labelled(
            "Rows with the ticked values",
            select(choices, String(kind), { onchange }),
            "A study with no rows in an outcome has a gap there. One with none in the review is left out.",
          ),
    editFor(values) {
      const { key = "turn", is_top = false } = (!isTurn && kinds[kind]) || {};
      return { kind: "SetRule", outcome, column, key, is_top, values, replaces: old ? rule : null };
    },
    takesPattern: true,
  });
}

/** @param {Shown} shown @param {number} column */
export function chooseOutcomes(shown, column) {
  const { outcome, sheet } = shown.reading;
  return chooseValues(shown, {
    title: `Outcomes in “${sheet?.references[column]}”`,
    query: { outcome, column },
    intro: () => h("p", null, "Each ticked value becomes an outcome, read from the same columns."),
    editFor: (values) => ({ kind: "SplitOutcome", outcome, column, values }),
  });
}

/**
 * @param {Shown} shown
 * @param {object} about
 * @param {string} about.title
 * @param {Parameters<typeof getValues>[1]} about.query
 * @param {() => Child} about.intro
 * @param {(values: string[]) => Server.Edit} about.editFor
 * @param {boolean} [about.takesPattern]
 */
function chooseValues({ review }, { title, query, intro, editFor, takesPattern }) {
  return attempt(async () => {
    const found = await getValues(review.name, query);
    const counts = new Map(found.values);
    const all = [...found.patterns, ...counts.keys()];
    let ticked = new Set([...found.patterns, ...found.ticked]);
    /** @param {string} text @param {string[]} values */
    const tickOnly = (text, values) => {
      const onclick = () => {
        ticked = new Set(values);
        redrawDialog();
      };
      return button(text, onclick, { class: "quiet" });
    };
    /** @param {string} value */
    const row = (value) => {
      const count = counts.get(value);
      return tick(
        [value || h("i", null, "(blank)"), count && h("small", null, counted(count, "row"))],
        {
          checked: ticked.has(value),
          onchange: ({ currentTarget }) =>
            currentTarget.checked ? ticked.add(value) : ticked.delete(value),
        },
      );
    };
    /** @param {FormData} form @param {number} saw */
    const applying = (form, saw) => {
      const pattern = textIn(form, "pattern").trim();
      const values = [...all.filter((value) => ticked.has(value)), ...(pattern ? [pattern] : [])];
      return editing(editFor(values), { saw });
    };
    openDialog(title, () =>
      dialogForm(
        "Apply",
        applying,
        intro(),
        h("div", { class: "values", role: "group", "aria-label": "Values" }, all.map(row)),
        h("div", { class: "actions" }, tickOnly("Tick all", all), tickOnly("Tick none", [])),
        found.more > 0 && callout("info", `${counted(found.more, "rarer value")} are not listed.`),
        takesPattern &&
          labelled("Or a pattern", textBox("pattern", ""), "A * stands for anything, as in pain*."),
      ),
    );
  });
}
