// Which arms are controls, which are compared, and which names are of one treatment.

import { getTreatments } from "../api.js";
import { dialogForm, openDialog } from "../dialog.js";
import { h } from "../dom.js";
import { counted, select } from "../parts.js";
import { attempt, editing } from "../store.js";

const ROLES = { treatment: "Treatment", control: "Control", "left out": "Left out" };
const SAME_AS = "same as ";

/** @param {Shown} shown */
export function openTreatments({ review, reading }) {
  return attempt(async () => {
    const treatments = await getTreatments(review.name, reading.outcome);
    const first = treatments.map(({ role, same_as: other }) => (other ? SAME_AS + other : role));
    const chosen = [...first];
    /** @param {Server.NamedArm} treatment @param {number} place */
    const row = ({ name, studies }, place) => {
      const others = treatments.filter((other) => other.name !== name);
      const choices = [
        ...Object.entries(ROLES).map(([value, words]) => ({ value, words })),
        ...others.map((other) => ({
          value: SAME_AS + other.name,
          words: `Another name for ${other.name}`,
        })),
      ];
      const menu = select(choices, chosen[place] ?? "", {
        "aria-label": name,
        onchange: ({ currentTarget }) => (chosen[place] = currentTarget.value),
      });
      const count = h("small", null, counted(studies, "study", "studies"));
      return h("tr", null, h("th", { scope: "row" }, name, count), h("td", null, menu));
    };
    const names = treatments.map(({ name }) => name);
    openDialog("Treatments", () =>
      dialogForm(
        "Apply",
        (_, saw) =>
          String(chosen) === String(first)
            ? async () => {}
            : editing(treatmentsEdit(reading.outcome, names, chosen, reading.is_network), { saw }),
        h(
          "p",
          null,
          reading.is_network
            ? "Each treatment stands on its own. Only results against a control are corrected."
            : "The treatments are taken together, and compared with the controls.",
        ),
        h("table", null, h("tbody", null, treatments.map(row))),
      ),
    );
  });
}

/**
 * A network that leaves nothing out lists no treatments, and so takes any that the sheet gains.
 * @param {number} outcome @param {string[]} names @param {string[]} chosen @param {boolean} isNetwork
 * @returns {Server.SetTreatments}
 */
export function treatmentsEdit(outcome, names, chosen, isNetwork) {
  /** @param {string} role */
  const having = (role) => names.filter((_, place) => chosen[place] === role);
  const merged = names.flatMap((name, place) =>
    chosen[place]?.startsWith(SAME_AS) ? [[name, chosen[place].slice(SAME_AS.length)]] : [],
  );
  return {
    kind: "SetTreatments",
    outcome,
    control: having("control"),
    treatment: isNetwork && !having("left out").length ? [] : having("treatment"),
    rename: Object.fromEntries(merged),
  };
}
