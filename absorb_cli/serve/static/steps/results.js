// Step 5: run the analyses, read the report, and take the files away.

import { fileAddress } from "../api.js";
import { element, focusHeading, h } from "../dom.js";
import { button, callout, disclosure, heading, stepLink } from "../parts.js";
import { placeOf } from "../places.js";
import { cancelRun, isRunning, perform, startRun, state, update } from "../store.js";

const REPORT = "report.html";
/** @type {Record<string, string>} */
const TASKS = { fit: "The fit", sensitivity: "The sensitivity analysis" };
let copied = "";

/** @param {Shown} shown */
export function resultsStep(shown) {
  const { run } = shown;
  const hasReport = run.files.includes(REPORT);
  return [
    heading("Results"),
    h(
      "div",
      { class: "columns" },
      h(
        "div",
        null,
        h("div", { role: "status" }, status(shown, hasReport)),
        isRunning() ? run.progress && progress(run.progress) : hasReport && report(shown),
      ),
      h(
        "aside",
        { "aria-label": "What to do next" },
        run.is_current &&
          !isRunning() && [run.commands.sensitivity && sensitivity(run), downloads(shown)],
        commands(run),
      ),
    ),
  ];
}

/**
 * Why the fit cannot start yet, and the step that would settle it.
 * @param {Server.ReviewReading} reading @returns {[Step, string] | null}
 */
export function obstacle({ is_ready: isReady, model_form: form, fit_problem: problem }) {
  const whole = state.shown?.whole;
  if (whole) return whole.problem ? ["sheet", "See what stands in the way"] : null;
  if (!isReady || !form) return ["sheet", "Check the sheet first"];
  if (!form.model) return ["model", "Choose the model first"];
  return problem ? ["model", "See why it cannot be fitted"] : null;
}

/**
 * Whether the latest run came to nothing, and that is still news: it was for this recipe, which
 * has no such results.
 * @param {Server.RunReport} run @param {string} task
 */
export function isSetback(run, task) {
  const isDone =
    task === "fit" ? run.is_current && run.files.includes(REPORT) : run.has_sensitivity;
  const endedBadly = run.state === "failed" || run.state === "cancelled";
  return run.task === task && endedBadly && run.is_of_recipe && !isDone;
}

/** @param {Shown} shown */
export function fitButton({ review, reading }, text = "Fit the model") {
  const fit = async () => {
    // What was typed last may yet be refused, and must not be passed over.
    await perform(async () => {});
    const refused = document.querySelector("input[type=text][aria-invalid]");
    if (refused instanceof HTMLElement) {
      refused.closest("details")?.setAttribute("open", "");
      refused.focus();
    } else if (!state.busy && !(await startRun("fit"))) {
      update({ step: "results" });
      location.hash = placeOf("results", review.name);
    }
  };
  return button(text, fit, { class: "primary", disabled: Boolean(obstacle(reading)) });
}

/** @param {Shown} shown @param {boolean} hasReport */
function status(shown, hasReport) {
  const { run } = shown;
  if (isRunning()) return h("h2", { class: "running" }, `${TASKS[run.task]} is running`);
  const blocked = obstacle(shown.reading);
  /** @param {string} [text] */
  const start = (text) =>
    h("div", { class: "actions" }, blocked ? stepLink(...blocked) : fitButton(shown, text));
  return [
    setback(run, "fit"),
    run.state === "finished" &&
      run.is_current &&
      h("span", { class: "unseen" }, `${TASKS[run.task]} has finished.`),
    !hasReport && h("div", { class: "empty" }, h("p", null, "There are no results yet."), start()),
    hasReport &&
      !run.is_current &&
      callout(
        "caution",
        h("strong", null, "This report is out of date. "),
        "Your choices or your sheet have changed since it was written.",
        start("Fit again"),
      ),
  ];
}

/** @param {Server.RunReport} run @param {string} task */
function setback(run, task) {
  if (!isSetback(run, task)) return null;
  if (run.state === "cancelled") return callout("info", `${TASKS[task]} was cancelled.`);
  return callout("fault", h("strong", null, `${TASKS[task]} failed.`), transcript(run.errors));
}

/** @param {Server.Progress} progress */
function progress({ doing, done, planned, seconds }) {
  const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  return h(
    "div",
    { class: "progress" },
    h("progress", { "aria-label": "Progress of this stage", max: planned, value: done }),
    h("p", null, h("span", null, doing || "Working"), h("span", { class: "aside" }, clock)),
    h(
      "p",
      { class: "aside" },
      "Each model is sampled until its estimates settle, so the bar starts again for each. " +
        "You can close this page and come back.",
    ),
    button("Cancel", () => cancelRun().then(focusHeading)),
  );
}

/** @param {Shown} shown */
function report(shown) {
  /** The frame is as tall as the report, so that there is one scroll bar. @type {Props["onload"]} */
  const onload = ({ currentTarget: frame }) => {
    const root = frame.contentDocument?.documentElement;
    if (!root) return;
    new ResizeObserver(() => (frame.style.height = `${root.offsetHeight + 2}px`)).observe(root);
  };
  const src = fileAddress(shown, REPORT);
  const look = shown.run.is_current ? null : "outdated";
  return h("iframe", {
    key: src,
    title: "The report",
    class: look,
    sandbox: "allow-same-origin",
    src,
    onload,
  });
}

/** @param {Server.RunReport} run */
function sensitivity(run) {
  const show = () =>
    document
      .querySelector("iframe")
      ?.contentDocument?.getElementById("sensitivity")
      ?.scrollIntoView();
  const start = () => startRun("sensitivity").then(focusHeading);
  return h(
    "section",
    null,
    h("h2", null, "Test the assumptions"),
    setback(run, "sensitivity"),
    run.has_sensitivity
      ? [h("p", null, "The sensitivity analysis is in the report."), button("Go to it", show)]
      : [
          h(
            "p",
            null,
            "Ask the same question under other assumptions and methods. It takes many fits.",
          ),
          button("Run the sensitivity analysis", start, { class: "primary" }),
        ],
  );
}

/** @param {Shown} shown */
function downloads(shown) {
  const titles = {
    "report.docx": "Report for Word",
    [REPORT]: "Report as a web page",
    [shown.run.estimates_file]: "Estimates as CSV",
    "letters.txt": "Draft letters to the trials",
    "results.zip": "Everything, with the recipe",
  };
  const links = Object.entries(titles)
    .filter(([name]) => shown.run.files.includes(name))
    .map(([name, title]) =>
      h(
        "li",
        null,
        h("a", { href: fileAddress(shown, name), download: name }, title),
        h("small", null, name),
      ),
    );
  return h("section", null, h("h2", null, "Download"), h("ul", { class: "downloads" }, links));
}

/** @param {Server.RunReport} run */
function commands(run) {
  const showsSensitivity = run.has_sensitivity || (isRunning() && run.task === "sensitivity");
  const lines = [
    ...(run.activation ? [run.activation] : []),
    run.going_there,
    ...(run.commands.fit ?? []),
    ...((showsSensitivity && run.commands.sensitivity) || []),
  ];
  const script = lines.join("\n");
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(script);
      copied = script;
    } catch {
      // Where a browser forbids it, the text is left ready to copy.
      getSelection()?.selectAllChildren(element("#commands pre"));
    }
    update({});
  };
  const said = Object.values(run.messages).flat();
  return h(
    "section",
    { id: "commands" },
    h("h2", null, "The same in a terminal"),
    run.activation && h("p", null, "The first line makes this install’s command available."),
    transcript(lines),
    h(
      "div",
      { class: "actions" },
      button("Copy", copy),
      h("span", { role: "status" }, copied === script && "Copied."),
    ),
    said.length > 0 && disclosure("What it printed", null, transcript(said)),
  );
}

/** @param {string[]} lines */
const transcript = (lines) =>
  h(
    "pre",
    null,
    lines.map((line) => h("code", null, line)),
  );
