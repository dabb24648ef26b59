// The sheet itself, with each column's role above it and each fault at its cell.

import { getCells } from "../api.js";
import { classes, h } from "../dom.js";
import { Grid } from "../grid.js";
import { askForResult } from "../steps/result_dialog.js";
import { isRunning, perform } from "../store.js";
import { openRoleMenu, openRowMenu } from "./menus.js";

/** @type {unknown[]} */
const SHARED_FIELDS = ["n", "label_column"];
const PAGE_ROWS = 200;
const LINE_WIDTH = 52;
// A column is as wide as its longest text, within limits.
const [PIXELS_PER_LETTER, PIXELS_PER_BOLD_LETTER] = [7.4, 8.4];
const [NARROWEST, WIDEST, PADDING] = [120, 230, 22];

const grid = new Grid("sheet");
/** The rows that have been fetched, by the first of each page. */
let pages = { of: "", rows: /** @type {Map<number, Server.CellPage["rows"]>} */ (new Map()) };
let lastShown = { name: "", outcome: 0 };

/** @param {Shown} shown @param {Server.ShownSheet} sheet */
export function sheetGrid(shown, sheet) {
  const roles = Map.groupBy(sheet.roles, (role) => role.column);
  const [faults, replaced] = [byCell(sheet.faults), byCell(sheet.replaced)];
  /** @param {number} row @param {number} place */
  const remarkAt = (row, place) => {
    const key = `${row},${place ? place - 1 : null}`;
    return faults.get(key) ?? replaced.get(key);
  };
  const used = new Set(sheet.used_rows);
  const study = sheet.roles.find(({ path }) => String(path) === "study")?.column ?? -1;
  const rowOf = pager(shown, sheet.identity);

  /** @param {number} row @param {number} place the row's number stands at 0 */
  function cell(row, place) {
    const column = place - 1;
    if (row < 0) {
      return place ? header(sheet, column, roles.get(column)) : { content: "Row", look: "line" };
    }
    const remark = remarkAt(row, place);
    const text = String(rowOf(row)?.[place] ?? (place ? "" : "…"));
    const look = classes(
      place ? (roles.get(column)?.[0]?.look ?? "unread") : "line button",
      sheet.is_numeric[column] && "number",
      !used.has(row) && "unused",
      remark && (sheet.faults.includes(remark) ? "faulty" : "replaced"),
      remark?.mends && place > 0 && "button mend",
    );
    const content = [text, remark && h("span", { class: "unseen" }, ` ${remark.text}`)];
    return { content, look, title: remark?.text ?? text };
  }

  revealResults(shown, sheet);
  return grid.show({
    label: "Your sheet. Press Enter in a column to say what it holds.",
    rowCount: sheet.row_count,
    rowHeight: 28,
    headerHeight: 92,
    widths: [LINE_WIDTH, ...sheet.lengths.map((letters, i) => widthOf(letters, sheet.headers[i]))],
    pinned: study < 0 ? undefined : study + 1,
    cell,
    activate(row, place, anchor) {
      const line = row >= 0 && rowOf(row)?.[0];
      if (isRunning()) return;
      const mends = remarkAt(row, place)?.mends;
      if (mends) askForResult(mends);
      else if (place) openRoleMenu(sheet, place - 1, anchor);
      else if (line) openRowMenu(shown.reading, row, Number(line), anchor);
    },
    clickActivates: (row, place) => row < 0 || place === 0 || Boolean(remarkAt(row, place)?.mends),
  });
}

/** @param {Server.CellFault[]} remarks */
const byCell = (remarks) => new Map(remarks.map((each) => [`${each.row},${each.column}`, each]));

/** @param {number} row @param {number | null} column */
export function showCell(row, column) {
  grid.goTo(row, (column ?? -1) + 1);
}

/** @param {number} letters in the longest cell */
function widthOf(letters, title = "") {
  const longestWord = Math.max(...title.split(" ").map((word) => word.length));
  const wanted =
    Math.max(letters * PIXELS_PER_LETTER, longestWord * PIXELS_PER_BOLD_LETTER) + PADDING;
  return Math.round(Math.min(WIDEST, Math.max(NARROWEST, wanted)));
}

/**
 * A sheet opens at its start. When the user turns to another outcome, its results come into view.
 * @param {Shown} shown @param {Server.ShownSheet} sheet
 */
function revealResults({ review: { name }, reading: { outcome } }, { roles }) {
  const before = lastShown;
  lastShown = { name, outcome };
  if (name === before.name && outcome === before.outcome) return;
  const own = roles.filter(({ path }) => path.length > 1 && !SHARED_FIELDS.includes(path.at(-1)));
  const columns = name === before.name && own.length ? own.map(({ column }) => column + 1) : [0];
  queueMicrotask(() => grid.reveal(columns));
}

/** @param {Server.ShownSheet} sheet @param {number} column @param {Server.ColumnRole[]} [roles] */
function header({ headers, references, readers }, column, roles = []) {
  const owners = [...new Set(roles.map(({ owner }) => owner))].join(", ");
  const unused = readers[column] ? `for ${readers[column]}` : "not used";
  const what = roles.map((role) => role.what).join(", ") || unused;
  const content = [
    h("span", { class: "title" }, headers[column] || references[column]),
    h("span", { class: "role" }, owners && h("b", null, owners, " "), h("span", null, what)),
  ];
  const title = `${headers[column]}: ${owners} ${what}`;
  return { content, look: classes("column", roles[0]?.look ?? "unread"), title };
}

/**
 * Gives a row as its number and then its cells, or nothing while its page is on its way.
 * @param {Shown} shown @param {string} identity
 */
function pager({ review, reading }, identity) {
  if (pages.of !== identity) pages = { of: identity, rows: new Map() };
  const mine = pages;
  /** @param {number} start */
  const fetchPage = async (start) => {
    const page = await getCells(review.name, reading.outcome, start);
    // The recipe may have moved on to another table meanwhile.
    if (page.identity === identity) mine.rows.set(start, page.rows);
  };
  return (/** @type {number} */ row) => {
    const start = row - (row % PAGE_ROWS);
    if (!mine.rows.has(start)) {
      mine.rows.set(start, []);
      // Not while the page is being drawn.
      queueMicrotask(() => perform(() => fetchPage(start)));
    }
    return mine.rows.get(start)?.[row - start];
  };
}
