// A file that is chosen or dropped begins a review, or is the mended sheet of one.

import { listReviews, openFiles } from "./api.js";
import { closeDialog, openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { button } from "./parts.js";
import { placeOf } from "./places.js";
import { attempt, load, replacingSheet, state } from "./store.js";

const MOST_OFFERED = 4;

/** A button that asks for files. @param {string} text @param {(files: File[]) => unknown} take @param {string} look */
export function fileButton(text, take, look) {
  /** @type {Props["onchange"]} */
  const onchange = ({ currentTarget: input }) => {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.length) take(files);
  };
  /** @type {Props["onclick"]} */
  const ask = ({ currentTarget: { nextSibling } }) =>
    nextSibling instanceof HTMLElement && nextSibling.click();
  return [
    button(text, ask, { class: look }),
    h("input", { type: "file", multiple: true, hidden: true, onchange }),
  ];
}

/** @param {() => Promise<Server.SavedReview>} create */
export function begin(create) {
  if (state.busy) return;
  attempt(async () => {
    const { name } = await create();
    await load(name);
    goToSheet(name);
  }, "Opening…");
}

/** @param {File[]} files */
export const replaceSheet = (files) => attempt(replacingSheet(files), "Reading…");

/** Ask what is meant, if the files could be a review's own sheet. @param {File[]} files */
export async function offerFiles(files) {
  const list = async () => (state.reviews = await listReviews());
  if (await attempt(list)) return;
  const names = reviewsToOffer(files, state.reviews, state.shown?.review.name);
  const beginAnew = () => begin(() => openFiles(files));
  if (!names.length) return beginAnew();
  /** @param {string} name */
  const mend = (name) => () =>
    attempt(async () => {
      if (name !== state.shown?.review.name) await load(name);
      await replacingSheet(files)();
      goToSheet(name);
    }, "Reading…");
  /** @param {string} title @param {string} text @param {() => unknown} act */
  const card = (title, text, act) => {
    const onclick = () => {
      closeDialog();
      act();
    };
    return button([h("strong", null, title), h("span", null, text)], onclick, { class: "card" });
  };
  openDialog(`What is “${files[0]?.name}”?`, () => [
    h(
      "div",
      { class: "cards one-column" },
      names.map((name) =>
        card(
          `The mended sheet of “${name}”`,
          "That review keeps its choices and marks.",
          mend(name),
        ),
      ),
      card(
        "A new review",
        "It starts with no choices or marks. The others stay as they are.",
        beginAnew,
      ),
    ),
    h("div", { class: "actions end" }, button("Cancel", closeDialog)),
  ]);
}

/**
 * The open review, and those whose sheet has the name of one of the files. A recipe is a review
 * of its own.
 * @param {{name: string}[]} files @param {Server.ListedReview[]} reviews @param {string} [open]
 */
export function reviewsToOffer(files, reviews, open) {
  if (files.some(({ name }) => /\.toml$/i.test(name))) return [];
  const alike = reviews.filter(({ sheet }) => files.some(({ name }) => name === sheet));
  const names = [...(open ? [open] : []), ...alike.map(({ name }) => name)];
  return [...new Set(names)].slice(0, MOST_OFFERED);
}

/** @param {string} name */
function goToSheet(name) {
  state.step = "sheet";
  location.hash = placeOf("sheet", name);
}
