// The recipe as text, for those who would rather type.

import { dialogForm, openDialog, redrawDialog } from "./dialog.js";
import { h } from "./dom.js";
import { button, callout, labelled } from "./parts.js";
import { catchUp, savingText, state } from "./store.js";

/** @param {string} path */
export async function openRecipeEditor(path) {
  await catchUp();
  let [text, saw] = ["", 0];
  const takeSaved = () => {
    [text, saw] = [state.shown?.review.text ?? "", state.loads];
    redrawDialog();
  };
  /** @type {Props["oninput"]} */
  const oninput = ({ currentTarget }) => (text = currentTarget.value);
  const view = () =>
    dialogForm(
      "Save the recipe",
      () => savingText(text, saw),
      h(
        "p",
        { class: "lead" },
        "Every choice that you make is kept in this one small file. With it and your sheet, " +
          "anyone can repeat the analysis.",
      ),
      labelled(
        path,
        h("textarea", { class: "code", rows: 18, spellcheck: "false", value: text, oninput }),
      ),
      saw !== state.loads &&
        callout(
          "caution",
          "The recipe has been changed in another window, and saving this text would undo that. " +
            "Copy anything that you typed, and start again from the saved one. ",
          button("Load the saved recipe", takeSaved),
        ),
    );
  takeSaved();
  openDialog("The recipe", view, { look: "wide" });
}
