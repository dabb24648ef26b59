// Step 1: open a file, a sample, or a review begun earlier.

import { deleteReview, listReviews, openSample, renameReview, vocabulary } from "../api.js";
import { dialogForm, openDialog, textIn } from "../dialog.js";
import { h } from "../dom.js";
import { begin, fileButton, offerFiles } from "../files.js";
import { button, labelled, textBox } from "../parts.js";
import { placeOf } from "../places.js";
import { load, state } from "../store.js";

export function openStep() {
  const { samples, folder } = vocabulary();
  /** @param {string} title @param {Child[]} cards */
  const section = (title, cards) =>
    cards.length > 0 &&
    h("section", null, h("h2", null, title), h("ul", { class: "cards" }, cards));
  return [
    h("h1", { tabindex: -1 }, "Would the unreported results change your conclusion?"),
    h(
      "p",
      { class: "lead" },
      "Trials often leave outcomes out. absorb fits your meta-analysis with and without a " +
        "correction for them, and writes a report. Your file stays on this computer, and is " +
        "never changed.",
    ),
    dropZone(),
    section("Continue a review", state.reviews.map(earlierReview)),
    section("Or try a sample", samples.map(sample)),
    h("p", { class: "aside" }, "Your work is saved as you go, in ", h("code", null, folder)),
  ];
}

function dropZone() {
  /** @param {boolean} isOver @returns {Props["ondrop"]} */
  const hover = (isOver) => (event) => event.currentTarget.classList.toggle("over", isOver);
  return h(
    "div",
    { class: "drop", ondragover: hover(true), ondragleave: hover(false), ondrop: hover(false) },
    h("p", { class: "invitation", role: "status" }, state.busy || "Drop your file here"),
    fileButton("Choose a file", offerFiles, "primary"),
    h(
      "p",
      { class: "aside" },
      "A sheet of your studies (Excel, CSV, OpenDocument or Stata), a RevMan file, " +
        "or a recipe together with its sheet.",
    ),
  );
}

/** @param {Server.ListedReview} review */
function earlierReview({ name, sheet, changed }) {
  const when = new Date(changed * 1000).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  /** @param {string} text @param {(name: string) => void} ask */
  const tool = (text, ask) =>
    button(text, () => ask(name), { class: "quiet", "aria-label": `${text} ${name}` });
  return h(
    "li",
    { key: name, class: "review" },
    h(
      "a",
      { class: "card", href: placeOf("sheet", name) },
      h("strong", null, name),
      h("span", null, `${sheet}, last changed ${when}`),
    ),
    h("div", null, tool("Rename", askToRename), tool("Delete", askToDelete)),
  );
}

/** @param {string} name */
function askToRename(name) {
  /** @param {FormData} form */
  const renaming = (form) => async () => {
    const renamed = await renameReview(name, textIn(form, "name"));
    if (name === state.shown?.review.name) await load(renamed.name);
    await showList();
  };
  const box = labelled("Name", textBox("name", name), "Its folder is renamed too.");
  openDialog(`Rename “${name}”`, () => dialogForm("Rename it", renaming, box));
}

/** @param {string} name */
function askToDelete(name) {
  const deleting = () => async () => {
    await deleteReview(name);
    if (name === state.shown?.review.name) state.shown = null;
    await showList();
  };
  const where = h("code", null, vocabulary().deleted_folder);
  const words = ["Its folder, with its results, is moved to ", where, ", which you can empty."];
  openDialog(`Delete “${name}”?`, () => dialogForm("Delete it", deleting, h("p", null, words)));
}

async function showList() {
  state.reviews = await listReviews();
  history.replaceState(null, "", placeOf("open", state.shown?.review.name));
}

/** @param {Server.Sample} sample */
function sample({ file, title, summary }) {
  const words = [h("strong", null, title), h("span", null, summary)];
  const open = () => begin(() => openSample(file));
  return h("li", null, button(words, open, { class: "card" }));
}
