// Step 3: studies by outcomes. Say why a result is missing, untick a study, or add one.

import { vocabulary } from "../api.js";
import { classes, h } from "../dom.js";
import { evenWidth } from "../geometry.js";
import { Grid, textScale } from "../grid.js";
import { button, heading, stepLink } from "../parts.js";
import { showRegistry } from "../registry/overview.js";
import { edit, isRunning } from "../store.js";
import { askForGap, askForReason, askForStudy } from "./study_dialogs.js";

const [STUDY_WIDTH, SIZE_WIDTH, NARROWEST_OUTCOME, WIDEST_OUTCOME] = [240, 116, 124, 260];
// Up to this width, the outcomes come before the participants.
const NARROW_PAGE = 672;
const STUDY_WITH_ARMS_WIDTH = 320;
const SIZE = "size";

const grid = new Grid("matrix");

/** @param {Shown} shown @param {Server.Matrix} table */
export function gapsStep({ reading }, table) {
  return [
    heading(
      "Say why results are missing",
      "Click a gap to give its reason, from the protocol, the registry or the paper, or its result. " +
        "Untick a study to leave it out.",
      stepLink("model", "Next: choose the model"),
    ),
    h(
      "div",
      { class: "toolbar" },
      h("p", { role: "status" }, table.summary),
      h(
        "div",
        { class: "actions" },
        button("Check the trial registry", showRegistry),
        button("Add a study that reported nothing", () => askForStudy(table, reading.is_network)),
      ),
    ),
    h("p", { class: "aside narrow-only" }, "Scroll the table sideways for its other columns."),
    matrix(table, reading.is_network),
    h(
      "p",
      { class: "legend" },
      h("span", { class: "swatch withheld" }),
      "Shaded gaps may have been withheld for what they showed. ",
      table.uncorrected > 0 && "A gap in a study with no control is not shaded, nor corrected. ",
      table.studies.some(({ sources }) => sources.some(Boolean)) &&
        "† marks a result that you gave; click it to change or withdraw it. ",
      "The significance model tells the reasons apart; ABSORB does not.",
    ),
  ];
}

/**
 * Where not all columns fit, a whole number of them fill the room, so that none is cut.
 * @param {number} room @param {number} count of outcomes
 * @param {number} widestNames the width of the first column, where there is room for it
 */
function widthsFor(room, count, widestNames) {
  const names = Math.min(widestNames, Math.floor(room / 2));
  if (room - names - SIZE_WIDTH < count * NARROWEST_OUTCOME) {
    const width = evenWidth(room - names, count + 1, NARROWEST_OUTCOME, WIDEST_OUTCOME);
    return [names, ...Array(count + 1).fill(width)];
  }
  const width = evenWidth(room - names - SIZE_WIDTH, count, NARROWEST_OUTCOME, WIDEST_OUTCOME);
  return [names, SIZE_WIDTH, ...Array(count).fill(width)];
}

/** @param {Server.Matrix} table @param {boolean} isNetwork */
function matrix(table, isNetwork) {
  const { studies, outcomes } = table;
  const isNarrow = innerWidth / textScale() <= NARROW_PAGE;
  const columns = isNarrow ? [...outcomes.keys(), SIZE] : [SIZE, ...outcomes.keys()];
  /** @param {number} room */
  const widths = (room) => {
    const [names = 0, size = 0, ...others] = widthsFor(
      room,
      outcomes.length,
      isNetwork ? STUDY_WITH_ARMS_WIDTH : STUDY_WIDTH,
    );
    return isNarrow ? [names, ...others, size] : [names, size, ...others];
  };
  return grid.show({
    label: "Studies by outcomes. Press Enter on a gap to mark it, or on a study to untick it.",
    rowCount: studies.length,
    rowHeight: isNetwork ? 50 : 38,
    headerHeight: 80,
    widths,
    snaps: true,
    cell(row, place) {
      const [study, column] = [studies[row], columns[place - 1]];
      if (typeof column === "number")
        return study ? resultCell(study, column) : header(outcomes[column]);
      if (column === SIZE)
        return study ? sizeCell(study) : { content: "Participants", look: "number" };
      return study ? nameCell(study) : { content: "Study" };
    },
    activate(row, place) {
      const [study, column] = [studies[row], columns[place - 1]];
      if (!study || isRunning()) return;
      if (typeof column === "number") {
        if (study.kinds) askForGap(table, study, column);
        else askForReason(study);
      } else if (column !== SIZE) {
        edit({ kind: "SetIncluded", study: study.label, is_included: !study.kinds });
      } else if (study.addition) askForStudy(table, isNetwork, study);
    },
  });
}

/** @param {Server.MatrixOutcome} [outcome] */
function header(outcome) {
  const content = [
    h("span", { class: "title" }, outcome?.name),
    h("small", null, outcome?.missing),
  ];
  return { content, look: "outcome", title: outcome?.name };
}

/** @param {Server.MatrixStudy} study */
function nameCell({ label, kinds, arms }) {
  const box = h("span", {
    role: "checkbox",
    "aria-checked": Boolean(kinds),
    "aria-label": "Included",
  });
  const names = [
    h("span", { class: "title" }, label),
    arms.length > 0 && h("small", null, arms.join(", ")),
  ];
  return {
    content: [box, h("span", { class: "names" }, names)],
    look: classes("button study-name", !kinds && "excluded", arms.length > 0 && "with-arms"),
    title: [label, ...arms].join("\n"),
  };
}

/** @param {Server.MatrixStudy} study */
function sizeCell({ size, addition }) {
  const text = size?.toLocaleString("en") ?? addition?.size ?? "";
  return {
    content: addition ? `${text} (edit)` : text,
    look: classes("number", addition && "button link"),
  };
}

/** @param {Server.MatrixStudy} study @param {number} outcome */
function resultCell({ kinds, gaps, sources, reason }, outcome) {
  if (!kinds) {
    const title = reason || "Click to give the reason";
    return { content: ["left out", noted(reason)], look: "result button absent", title };
  }
  const [kind, gap] = [vocabulary().gap_kinds[kinds[outcome] ?? ""], gaps[outcome]];
  if (sources[outcome]) {
    const title = `Given by you. Source: ${sources[outcome]}`;
    const mark = h("span", { role: "img", "aria-label": title }, kind ? `${kind.words}†` : "✓†");
    return { content: mark, look: "result button supplied", title };
  }
  if (!kind || !gap) {
    return { content: h("span", { role: "img", "aria-label": "reported" }, "✓"), look: "result" };
  }
  return {
    content: [kind.words, noted(gap.note)],
    look: classes("result button", gap.is_corrected ? "withheld" : "absent"),
    title: gap.note || gap.cause || kind.words,
  };
}

/** @param {string} note */
function noted(note) {
  return note && h("span", { class: "noted", role: "img", "aria-label": `Note: ${note}` }, "✎");
}
