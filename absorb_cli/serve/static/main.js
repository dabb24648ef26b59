// The frame around the steps, and which of them the address asks for.

import { connect, listReviews, Refusal } from "./api.js";
import { closeDialog, redrawDialog } from "./dialog.js";
import { classes, controls, element, focusHeading, h, render } from "./dom.js";
import { offerFiles } from "./files.js";
import { button, callout, stepLink, worded } from "./parts.js";
import { placeIn, placeOf, STEPS } from "./places.js";
import { openRecipeEditor } from "./recipe_editor.js";
import { matrixStep } from "./review/matrix.js";
import { overviewStep } from "./review/overview.js";
import { questionsStep } from "./review/questions.js";
import { gapsStep } from "./steps/gaps.js";
import { modelStep } from "./steps/model.js";
import { openStep } from "./steps/open.js";
import { resultsStep } from "./steps/results.js";
import { sheetStep } from "./steps/sheet.js";
import { attempt, catchUp, isRunning, listen, load, state, undo, update } from "./store.js";

const POLL_MILLISECONDS = { running: 400, resting: 2000 };
const NAMES = {
  open: "Open",
  sheet: "Check the sheet",
  gaps: "Mark the gaps",
  model: "Choose the model",
  results: "Results",
};
// A whole review has steps of its own in the same places.
const WHOLE_NAMES = { ...NAMES, sheet: "Overview", model: "ROB-ME", results: "Report" };
const WHOLE_STEPS = { sheet: overviewStep, gaps: matrixStep, model: questionsStep };
/** @param {Step} step */
const nameOf = (step) => (state.shown?.whole ? WHOLE_NAMES : NAMES)[step];
const main = element("main");
let poll = 0;

function draw() {
  const { shown, step, pending } = state;
  const isWhole = shown?.whole && step in WHOLE_STEPS;
  controls.areHeld = pending > 0;
  document.title = [nameOf(step), shown?.review.name, "absorb"].filter(Boolean).join(" · ");
  render(element("#steps"), STEPS.map(stepTab));
  render(element("#tools"), shown && tools(shown));
  render(element("#alert"), state.alert && alertBox());
  render(
    main,
    h(
      "div",
      { key: step, class: classes("step", `${step}-step`, isWhole && "whole-review") },
      stepView(step, shown),
    ),
  );
  redrawDialog();
  main.ariaBusy = String(pending > 0);
  main.dataset.revision = shown?.review.revision ?? "";
  pollSoon();
}

/** @param {Step} step @param {number} index */
function stepTab(step, index) {
  const href = state.shown || step === "open" ? placeOf(step, state.shown?.review.name) : null;
  const props = { href, "aria-current": step === state.step ? "step" : null };
  return h("li", null, h("a", props, h("b", null, index + 1), h("span", null, nameOf(step))));
}

/** @param {Shown} shown */
function tools(shown) {
  const isRefused = state.refusals.size > 0;
  const saved = state.pending ? "Working…" : isRefused ? "Not saved" : "Saved";
  return [
    h("span", { class: classes("saved", isRefused && "not"), role: "status" }, saved),
    button("Undo", undo, { class: "quiet", disabled: !state.past.length || isRunning() }),
    button("Recipe", () => openRecipeEditor(shown.review.path), { class: "quiet" }),
  ];
}

function alertBox() {
  const dismiss = button("Dismiss", () => update({ alert: "" }));
  return callout("fault", h("p", null, worded(state.alert)), dismiss);
}

/** @param {Step} step @param {Shown | null} shown */
function stepView(step, shown) {
  if (step === "open" || !shown) return openStep();
  if (step === "results") return resultsStep(shown);
  if (shown.whole) return editable(WHOLE_STEPS[step](shown, shown.whole));
  const { table, model_form: form, problems } = shown.reading;
  if (step === "sheet") return editable(sheetStep(shown));
  if (table && form)
    return editable(step === "gaps" ? gapsStep(shown, table) : modelStep(shown, table, form));
  return [
    h("h1", { tabindex: -1 }, "The sheet comes first"),
    h("p", null, "Something about how it is read is still to be settled."),
    problems.slice(0, 1).map(({ message }) => callout("fault", worded(message))),
    h("div", { class: "actions" }, stepLink("sheet", "Check the sheet")),
  ];
}

/** @param {Child} view */
function editable(view) {
  return [
    isRunning() &&
      callout(
        "info",
        "An analysis is running, so nothing can be changed for now. ",
        stepLink("results", "See its progress", null),
      ),
    h("fieldset", { class: "bare", disabled: isRunning() }, view),
  ];
}

async function followAddress() {
  const { name, step } = placeIn(location.hash);
  closeDialog();
  const isAnother = Boolean(name) && name !== state.shown?.review.name;
  const go = async () => {
    if (step === "open" || isAnother) state.reviews = await listReviews();
    if (name && name !== state.shown?.review.name) await load(name);
    Object.assign(state, { step, refusals: new Map() });
  };
  if (await attempt(go, isAnother ? "Reading…" : "")) {
    history.replaceState(null, "", placeOf(state.step, state.shown?.review.name));
  }
  scrollTo(0, 0);
  focusHeading();
}

function pollSoon() {
  clearTimeout(poll);
  const ask = async () => {
    if (!document.hidden) await catchUp();
    pollSoon();
  };
  poll = setTimeout(ask, isRunning() ? POLL_MILLISECONDS.running : POLL_MILLISECONDS.resting);
}

async function start() {
  try {
    await connect(new URLSearchParams(location.search).get("token"));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    render(main, [h("h1", null, "absorb cannot be opened"), callout("fault", error.message)]);
    return;
  }
  // The token should not linger in the history, or in a screenshot.
  history.replaceState(null, "", `/${location.hash}`);
  const otherTabs = new BroadcastChannel("absorb");
  otherTabs.onmessage = catchUp;
  listen({ redraw: draw, saved: () => otherTabs.postMessage("saved") });
  document.addEventListener("visibilitychange", catchUp);
  addEventListener("hashchange", followAddress);
  addEventListener("resize", draw);
  addEventListener("beforeunload", (event) => state.pending && event.preventDefault());
  // A file dropped anywhere is opened here, and not in place of the page.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    offerFiles([...event.dataTransfer.files]);
  });
  followAddress();
}

start();
