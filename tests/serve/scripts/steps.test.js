import assert from "node:assert/strict";
import { test } from "node:test";
import { h, keyed } from "../../../absorb_cli/serve/static/dom.js";
import { reviewsToOffer } from "../../../absorb_cli/serve/static/files.js";
import { worded } from "../../../absorb_cli/serve/static/parts.js";
import { placeIn, placeOf } from "../../../absorb_cli/serve/static/places.js";
import { treatmentsEdit } from "../../../absorb_cli/serve/static/sheet/treatments_dialog.js";
import { isSetback, obstacle } from "../../../absorb_cli/serve/static/steps/results.js";

test("any review's name survives the address", () => {
  for (const name of ["trials", "Weiß 50% #2/b?"]) {
    assert.deepEqual(placeIn(placeOf("gaps", name)), { name, step: "gaps" });
  }
  for (const hash of ["", "#", "#/sheet", "#%E0/sheet"]) {
    assert.deepEqual(placeIn(hash), { name: "", step: "open" });
  }
  assert.equal(placeIn("#trials/constructor").step, "open");
});

test("a child keeps its key as those before it come and go", () => {
  const keyOfLast = (...children) => keyed(children, "").at(-1)[0];
  const input = h("input", null);
  assert.equal(keyOfLast(false, [], input), keyOfLast("text", [h("p"), h("p")], input));
  assert.equal(keyOfLast(h("p"), h("li", { key: "a" })), keyOfLast(h("li", { key: "a" })));
});

test("only a key in backticks is set as code", () => {
  assert.deepEqual(worded("Give `n` or `<b>`."), ["Give ", h("code", null, "n"), " or `<b>`."]);
});

test("a file may be the open review's sheet, or that of one with its name", () => {
  const reviews = [
    { name: "pain", sheet: "pain.csv" },
    { name: "sleep", sheet: "sleep.csv" },
  ];
  assert.deepEqual(reviewsToOffer([{ name: "new.csv" }], reviews), []);
  assert.deepEqual(reviewsToOffer([{ name: "pain.csv" }], reviews, "pain"), ["pain"]);
  assert.deepEqual(reviewsToOffer([{ name: "pain.csv" }], reviews, "sleep"), ["sleep", "pain"]);
  assert.deepEqual(reviewsToOffer([{ name: "pain.csv" }, { name: "a.TOML" }], reviews, "pain"), []);
});

test("the treatments' roles become lists, which a whole network does without", () => {
  const names = ["Placebo", "PBO", "A", "B"];
  const edit = (last, isNetwork) =>
    treatmentsEdit(0, names, ["control", "same as Placebo", "treatment", last], isNetwork);
  assert.deepEqual(edit("treatment", true), {
    kind: "SetTreatments",
    outcome: 0,
    control: ["Placebo"],
    treatment: [],
    rename: { PBO: "Placebo" },
  });
  assert.deepEqual(edit("left out", true).treatment, ["A"]);
  assert.deepEqual(edit("treatment", false).treatment, ["A", "B"]);
});

test("a failure is shown until the recipe changes, and never above a current report", () => {
  const failed = {
    task: "fit",
    state: "failed",
    is_of_recipe: true,
    is_current: false,
    files: ["report.html"],
  };
  assert.ok(isSetback(failed, "fit"));
  assert.ok(isSetback({ ...failed, state: "cancelled" }, "fit"));
  assert.ok(!isSetback(failed, "sensitivity"));
  assert.ok(!isSetback({ ...failed, state: "finished" }, "fit"));
  assert.ok(!isSetback({ ...failed, is_of_recipe: false }, "fit"));
  assert.ok(!isSetback({ ...failed, is_current: true }, "fit"));
  assert.ok(isSetback({ ...failed, is_current: true, task: "sensitivity" }, "sensitivity"));
});

test("a fit waits for the sheet, then the model, then its options", () => {
  const ready = { is_ready: true, model_form: { model: "absorb" }, fit_problem: "" };
  assert.equal(obstacle(ready), null);
  assert.equal(obstacle({ ...ready, is_ready: false })[0], "sheet");
  assert.equal(obstacle({ ...ready, model_form: { model: "" } })[0], "model");
  assert.equal(obstacle({ ...ready, fit_problem: "Too few." })[0], "model");
});
