// The effects that the sheet gives for one outcome, as a small forest plot.

import { h } from "../dom.js";
import { axisFor } from "../geometry.js";
import { Grid } from "../grid.js";
import { capitalised, disclosure, list } from "../parts.js";

const [STUDY_WIDTH, EFFECT_WIDTH, PLOT_WIDTH, ROW_HEIGHT] = [150, 168, 110, 28];
const PIXELS_PER_DIGIT = 7.6;
const [MARK, TWO_LINES_HEIGHT] = [6, 42];

const grid = new Grid("effects");

/** @param {Server.Effects} effects */
export function effectsGrid({ name, labels, texts, intervals, measure_name: measure }) {
  const namesArms = labels.some((label) => label.includes("\n"));
  const rowHeight = namesArms ? TWO_LINES_HEIGHT : ROW_HEIGHT;
  grid.element.classList.toggle("with-arms", namesArms);
  const longest = texts.reduce(
    (most, text, row) => Math.max(most, intervals[row] ? text.length : 0),
    0,
  );
  const axis = axisFor(intervals.filter((interval) => interval !== null));
  const headers = [
    "Study",
    `${capitalised(measure)} (95% CI)`,
    h("span", { class: "unseen" }, "Plot"),
  ];
  return grid.show({
    label: `The effects computed for ${name}`,
    rowCount: labels.length,
    rowHeight,
    headerHeight: 42,
    widths: [
      STUDY_WIDTH,
      Math.max(EFFECT_WIDTH, Math.ceil(longest * PIXELS_PER_DIGIT)),
      PLOT_WIDTH,
    ],
    cell(row, column) {
      if (row < 0) return { content: headers[column], look: column === 1 && "number" };
      const [label = "", text, interval] = [labels[row], texts[row], intervals[row]];
      if (column === 0) return { content: labelOf(label), title: label };
      if (column === 2) return { content: plot(interval ?? [], axis, rowHeight), look: "plot" };
      return { content: text, title: text, look: interval ? "number" : "number absent" };
    },
  });
}

/** @param {Server.Effects} effects */
export function workedExample({ worked: [title, ...steps] }) {
  return (
    title &&
    disclosure("One study, worked out", { open: true }, h("p", null, title), list(steps, "working"))
  );
}

/** In a network, a second line names the arms. @param {string} label */
function labelOf(label) {
  const [study, ...arms] = label.split("\n");
  return [h("span", { class: "name" }, study), arms.length > 0 && h("small", null, arms.join(" "))];
}

/** @param {number[]} interval @param {(value: number) => number} axis @param {number} height */
function plot(interval, axis, height) {
  const middle = height / 2;
  const [none, estimate, lower, upper] = [0, ...interval].map(
    (value) => MARK + axis(value) * (PLOT_WIDTH - 2 * MARK),
  );
  return h(
    "svg",
    { viewBox: `0 0 ${PLOT_WIDTH} ${height}`, "aria-hidden": true },
    h("line", { class: "null", x1: none, x2: none, y1: 0, y2: height }),
    estimate !== undefined && [
      h("line", { x1: lower, x2: upper, y1: middle, y2: middle }),
      h("rect", { x: estimate - MARK / 2, y: middle - MARK / 2, width: MARK, height: MARK }),
    ],
  );
}
