import assert from "node:assert/strict";
import { test } from "node:test";
import {
  axisFor,
  cellAfter,
  edgesOf,
  evenWidth,
  scrollFor,
} from "../../../absorb_cli/serve/static/geometry.js";

const EDGES = edgesOf([50, 100, 100, 100, 100, 100]);
const view = (left) => ({ left, width: 280, covered: 50 });

test("columns that are in view need no scrolling", () => {
  assert.deepEqual(EDGES, [0, 50, 150, 250, 350, 450, 550]);
  assert.equal(scrollFor(EDGES, [1, 2], view(0)), 0);
  assert.equal(scrollFor(EDGES, [3], view(130)), 130);
});

test("scrolling stops at the first column's edge that shows them", () => {
  // 70 would do, and would leave 30 pixels of the first column.
  assert.equal(scrollFor(EDGES, [3], view(0)), 100);
  assert.equal(scrollFor(EDGES, [2], view(270)), 100);
  assert.equal(scrollFor(EDGES, [0], view(270)), 0);
});

test("of more columns than fit, the first is shown", () => {
  assert.equal(scrollFor(EDGES, [2, 5], view(0)), 100);
});

test("a whole number of columns fill a room that is too small for all", () => {
  assert.equal(evenWidth(300, 7, 124, 260), 150);
  assert.equal(evenWidth(100, 7, 124, 260), 100);
  assert.equal(evenWidth(900, 2, 124, 260), 260);
  assert.equal(evenWidth(900, 5, 124, 260), 180);
});

test("the keys move through a grid", () => {
  const after = (key, ctrlKey = false) => cellAfter({ key, ctrlKey }, { row: 5, column: 2 }, 10);
  assert.deepEqual(after("ArrowUp"), [4, 2]);
  assert.deepEqual(after("ArrowRight"), [5, 3]);
  assert.deepEqual(after("PageDown"), [15, 2]);
  assert.deepEqual(after("Home"), [5, 0]);
  assert.deepEqual(after("Home", true), [-1, 0]);
  assert.equal(after("a"), null);
});

test("the axis runs left to right, and always holds no effect", () => {
  assert.deepEqual([-1, 0, 3].map(axisFor([[1, -1, 3]])), [0, 0.25, 1]);
  assert.deepEqual([0, 4].map(axisFor([[3, 2, 4]])), [0, 1]);
  assert.equal(axisFor([])(0), 0);
});

test("one vague study does not squash the rest", () => {
  const usual = Array(20).fill([0, -1, 1]);
  assert.equal(axisFor([...usual, [0, -100, 100]])(1), 1);
});
