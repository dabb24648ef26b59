// A grid that draws only the cells in view, and is worked with the arrow keys.
// The header is row -1. It and the first column stay in view.

import { classes, element, h, render } from "./dom.js";
import { cellAfter, clamp, edgesOf, scrollFor } from "./geometry.js";

// Drawn beyond the edges, so that scrolling shows no blank.
const SPARE_ROWS = 6;
const SPARE_PIXELS = 300;
const NARROWEST_WITH_PINNED = 600;
const USUAL_TEXT_PIXELS = 16;

/**
 * @typedef {{content: Child, look?: string | false, title?: string}} Cell
 *
 * @typedef {object} Source Its lengths are for text of the usual size, and grow with the text.
 * @property {string} label
 * @property {number} rowCount
 * @property {number[] | ((room: number) => number[])} widths
 * @property {number} rowHeight
 * @property {number} headerHeight
 * @property {(row: number, column: number) => Cell} [cell]
 * @property {(row: number, column: number, element: HTMLElement) => void} [activate]
 * @property {(row: number, column: number) => boolean} [clickActivates] as Enter does
 * @property {number} [pinned] another column that stays in view, where there is room
 * @property {boolean} [snaps] to its columns, which are then all drawn
 */

/** @type {Source} */
const NOTHING = { label: "", rowCount: 0, widths: [0], rowHeight: 1, headerHeight: 1 };

/** How much larger the user's text is than usual. */
export function textScale() {
  return Number.parseFloat(getComputedStyle(document.documentElement).fontSize) / USUAL_TEXT_PIXELS;
}

export class Grid {
  #given = NOTHING;
  /** The same, in pixels. */
  #source = { ...NOTHING, widths: [0] };
  #edges = [0];
  #active = { row: -1, column: 0 };

  /** @param {string} id */
  constructor(id) {
    this.element = Object.assign(document.createElement("div"), { id, className: "grid" });
    this.element.role = "grid";
    this.element.tabIndex = 0;
    this.element.addEventListener("scroll", () => this.draw());
    this.element.addEventListener("keydown", (event) => this.#onKey(event));
    new ResizeObserver(() => requestAnimationFrame(() => this.show(this.#given))).observe(
      this.element,
    );
  }

  /** @param {Source} source */
  show(source) {
    const { offsetWidth, clientWidth, parentElement } = this.element;
    const scale = textScale();
    const room = ((parentElement?.clientWidth ?? innerWidth) - (offsetWidth - clientWidth)) / scale;
    const scaled = (/** @type {number} */ length) => Math.floor(length * scale);
    const widths = (Array.isArray(source.widths) ? source.widths : source.widths(room)).map(scaled);
    this.#given = source;
    const [rowHeight, headerHeight] = [scaled(source.rowHeight), scaled(source.headerHeight)];
    this.#source = { ...source, widths, rowHeight, headerHeight };
    this.#edges = edgesOf(widths);
    this.#active = this.#within(this.#active.row, this.#active.column);
    this.element.ariaLabel = source.label;
    this.element.ariaRowCount = String(source.rowCount + 1);
    this.element.ariaColCount = String(widths.length);
    this.element.style.scrollPaddingLeft = px(this.#widthOf(0));
    this.draw();
    return this.element;
  }

  /** @param {number} row @param {number} column */
  goTo(row, column) {
    this.#active = this.#within(row, column);
    const { rowHeight, headerHeight } = this.#source;
    const [view, top] = [this.element, this.#active.row * rowHeight];
    if (top >= 0) {
      view.scrollTop = clamp(
        view.scrollTop,
        headerHeight + top + rowHeight - view.clientHeight,
        top,
      );
    }
    this.reveal([this.#active.column]);
    this.draw();
    view.focus();
  }

  /** @param {number[]} columns */
  reveal(columns) {
    const { clientWidth: width, scrollLeft: left } = this.element;
    const pinned = this.#pinned ?? Infinity;
    const covered = this.#widthOf(0) + (pinned < Math.min(...columns) ? this.#widthOf(pinned) : 0);
    this.element.scrollLeft = scrollFor(this.#edges, columns, { left, width, covered });
  }

  draw() {
    const { rowCount, rowHeight, headerHeight, widths, snaps } = this.#source;
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / rowHeight) - SPARE_ROWS);
    const end = Math.min(rowCount, Math.ceil((scrollTop + clientHeight) / rowHeight) + SPARE_ROWS);
    const inView = Array.from({ length: Math.max(0, end - first) }, (_, i) => first + i);
    const rows = [...new Set([-1, ...inView, this.#active.row])].sort((a, b) => a - b);
    const pinned = this.#pinned;
    const columns = [...widths.keys()].filter(
      (column) =>
        snaps ||
        [0, pinned, this.#active.column].includes(column) ||
        (this.#edgeOf(column + 1) > scrollLeft - SPARE_PIXELS &&
          this.#edgeOf(column) < scrollLeft + clientWidth + SPARE_PIXELS),
    );
    const style = {
      width: px(this.#edgeOf(widths.length)),
      height: px(headerHeight + rowCount * rowHeight),
    };
    const body = rows.map((row) => this.#row(row, columns, pinned));
    render(this.element, h("div", { role: "rowgroup", style }, body));
    this.element.setAttribute("aria-activedescendant", this.#idOf(this.#active));
  }

  get #pinned() {
    const hasRoom = this.element.clientWidth > NARROWEST_WITH_PINNED * textScale();
    return hasRoom ? this.#source.pinned : undefined;
  }

  /** @param {number} row @param {number[]} columns @param {number | undefined} pinned */
  #row(row, columns, pinned) {
    const { rowHeight, headerHeight } = this.#source;
    const isHeader = row < 0;
    const style = isHeader
      ? { height: px(headerHeight) }
      : { height: px(rowHeight), top: px(headerHeight + row * rowHeight) };
    return h(
      "div",
      { key: row, role: "row", class: isHeader && "header", "aria-rowindex": row + 2, style },
      columns.map((column) => this.#cell(row, column, column === pinned)),
    );
  }

  /** @param {number} row @param {number} column @param {boolean} isPinned */
  #cell(row, column, isPinned) {
    const { content, look, title } = this.#source.cell?.(row, column) ?? {};
    const isActive = row === this.#active.row && column === this.#active.column;
    const left = this.#edgeOf(isPinned ? 1 : column);
    const props = {
      key: column,
      id: this.#idOf({ row, column }),
      role: row < 0 ? "columnheader" : column === 0 ? "rowheader" : "gridcell",
      "aria-colindex": column + 1,
      class: classes(look, (column === 0 || isPinned) && "pinned", isActive && "active"),
      style: {
        left: px(left),
        marginLeft: px(this.#edgeOf(column) - left),
        width: px(this.#widthOf(column)),
      },
      title,
      onclick: () => {
        this.#active = { row, column };
        this.draw();
        if (this.#source.clickActivates?.(row, column) ?? true) this.#activate();
      },
    };
    return h("div", props, content);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const { rowHeight, headerHeight } = this.#source;
    const page = Math.max(1, Math.floor((this.element.clientHeight - headerHeight) / rowHeight));
    const target = cellAfter(event, this.#active, page);
    if (target && !event.altKey) this.goTo(...target);
    else if (event.key === "Enter" || event.key === " ") this.#activate();
    else return;
    event.preventDefault();
  }

  #activate() {
    const { row, column } = this.#active;
    this.#source.activate?.(row, column, element(`#${this.#idOf(this.#active)}`));
  }

  /** @param {number} row @param {number} column */
  #within(row, column) {
    const { rowCount, widths } = this.#source;
    return { row: clamp(row, -1, rowCount - 1), column: clamp(column, 0, widths.length - 1) };
  }

  /** @param {number} column */
  #edgeOf(column) {
    return this.#edges[column] ?? 0;
  }

  /** @param {number} column */
  #widthOf(column) {
    return this.#source.widths[column] ?? 0;
  }

  /** @param {{row: number, column: number}} cell */
  #idOf({ row, column }) {
    return `${this.element.id}-${row + 1}-${column}`;
  }
}

/** @param {number} length */
const px = (length) => `${length}px`;
