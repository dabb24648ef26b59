// The menus of the sheet: what a column holds, and whether a row is the header.

import { closeDialog, openDialog, redrawDialog } from "../dialog.js";
import { classes, h } from "../dom.js";
import { button, tick } from "../parts.js";
import { edit, state } from "../store.js";
import { chooseOutcomes, chooseRows } from "./values_dialog.js";

/** @param {Server.ShownSheet} first the sheet as the menu opens @param {number} column @param {Element} anchor */
export function openRoleMenu(first, column, anchor) {
  const options = { all: false, beside: false, otherwise: false, alone: false };

  /** @param {Shown} shown @param {Server.ShownSheet} sheet */
  function groups(shown, { roles, menus }) {
    const { outcome } = shown.reading;
    const { all, beside, alone, otherwise } = options;
    const held = roles.filter((role) => role.column === column);
    /** @param {Server.MenuItem["path"]} path */
    const holds = (path) => held.some((role) => String(role.path) === String(path));
    /** @param {Server.MenuItem["path"]} path */
    const give =
      (path, joins = false) =>
      () => {
        if (!beside) closeDialog();
        edit({ kind: "GiveRole", outcome, column, path, beside, alone, joins });
      };
    const clear = () => {
      closeDialog();
      edit({ kind: "ClearColumn", outcome, column, alone });
    };
    const canJoin = roles.some(({ path }) => String(path) === "study") && !holds(["study"]);
    return [
      menus[otherwise ? 1 : 0].map(({ title, look, items }) =>
        group(
          title,
          look,
          items.map(
            ({ path, words, is_common: isCommon }) =>
              (all || isCommon || holds(path)) && item(words, give(path), holds(path)),
          ),
          look === "study" && canJoin && item("More of its name", give(["study"], true)),
        ),
      ),
      group(
        "Rows",
        "rows",
        item("Names the outcome…", () => chooseOutcomes(shown, column)),
        item("Chooses rows…", () => chooseRows(shown, column, false)),
        item("Turns the sign…", () => chooseRows(shown, column, true)),
      ),
      group("None", "", item("Not used", clear, held.length === 0)),
    ];
  }

  /** @param {keyof typeof options} name @param {string} text */
  const option = (name, text) =>
    tick(text, {
      checked: options[name],
      onchange: ({ currentTarget }) => {
        options[name] = currentTarget.checked;
        options.otherwise &&= options.all;
        redrawDialog();
      },
    });
  const view = () =>
    state.shown?.reading.sheet && [
      menu(groups(state.shown, state.shown.reading.sheet)),
      h(
        "div",
        { class: "menu-options" },
        option("all", "Show rarer kinds, such as medians, percentages and p-values"),
        option("beside", "Pick several, for cells such as 12/40 or 5.1 (2.3)"),
        options.all &&
          option("otherwise", "Use it only in rows that the other columns leave empty"),
        state.shown.reading.tabs.length > 1 &&
          option("alone", "Leave the other outcomes as they are"),
      ),
      options.beside &&
        h("div", { class: "actions end" }, button("Done", closeDialog, { class: "primary" })),
    ];
  const title = `What does “${first.headers[column] || first.references[column]}” hold?`;
  openDialog(title, view, { below: anchor, look: "menu" });
  const checked = document.querySelector("dialog [aria-checked=true]");
  if (checked instanceof HTMLElement) checked.focus();
}

/**
 * @param {Server.ReviewReading} reading @param {number} row its place under the header
 * @param {number} line its number in the file @param {Element} anchor
 */
export function openRowMenu({ outcome, sheet }, row, line, anchor) {
  /** @param {string} text @param {number[]} lines */
  const header = (text, lines) =>
    item(text, () => {
      closeDialog();
      edit({ kind: "SetKey", key: "header", outcome, value: lines.join(" ") });
    });
  const items = [
    row === 0 && header("It is part of the header", [...(sheet?.header_lines ?? []), line]),
    header("It is the whole header", [line]),
  ];
  const view = () => menu(group("Header", "rows", items));
  openDialog(`Is row ${line} a header?`, view, { below: anchor, look: "menu" });
}

/** @param {Child} groups */
function menu(groups) {
  return h(
    "div",
    { role: "menu", tabindex: 0, "aria-labelledby": "dialog-title", onkeydown: moveFocus },
    groups,
  );
}

/** @param {string} title @param {string} look @param {Child[]} items */
function group(title, look, ...items) {
  return h(
    "div",
    { role: "group", "aria-label": title, class: classes("role-group", look) },
    h("span", { class: "owner", "aria-hidden": true }, title),
    h("div", null, items),
  );
}

/** @param {string} text @param {() => unknown} onclick @param {boolean} [isChecked] */
function item(text, onclick, isChecked) {
  const role = isChecked === undefined ? "menuitem" : "menuitemcheckbox";
  return button(text, onclick, { role, "aria-checked": isChecked, tabindex: -1 });
}

/**
 * Left and right go through the items, and up and down through the groups.
 * @param {KeyboardEvent & {currentTarget: HTMLElement}} event
 */
function moveFocus(event) {
  const all = [...event.currentTarget.querySelectorAll("button")];
  const groups = [...event.currentTarget.querySelectorAll("[role=group]")];
  const group = groups.findIndex((each) => each.contains(document.activeElement));
  /** @param {number} place */
  const firstOf = (place) => groups.at(place % groups.length)?.querySelector("button");
  const place = all.findIndex((each) => each.matches(":focus"));
  const target = {
    ArrowRight: all.at((place + 1) % all.length),
    ArrowLeft: all.at(place - 1),
    ArrowDown: firstOf(group + 1),
    ArrowUp: firstOf(group - 1),
    Home: all[0],
    End: all.at(-1),
  }[event.key];
  if (!target) return;
  event.preventDefault();
  target.focus();
}
