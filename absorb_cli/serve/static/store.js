// What the page shows. The server holds the review: the page names an edit, and shows the outcome.
// Requests take turns, so an old answer never overwrites a newer.

import * as api from "./api.js";

export const CHANGED_ELSEWHERE =
  "The review was changed in another window, so your last change was not saved. " +
  "The page now shows it as it was saved there.";

export const state = {
  /** @type {Step} */
  step: "open",
  /** Those on disk. @type {Server.ListedReview[]} */
  reviews: [],
  /** @type {Shown | null} */
  shown: null,
  /** Earlier states, for undo. @type {Server.SavedReview[]} */
  past: [],
  /** How many of the user's requests are still to be answered. */
  pending: 0,
  /** Counts the times that the review was loaded, as against changed from this page. */
  loads: 0,
  /** The entries that the server refused, by field. @type {Map<string, {entry: Server.SetKey["value"], reason: string}>} */
  refusals: new Map(),
  /** What the user is waiting for. */
  busy: "",
  alert: "",
};

/** @type {{redraw?: () => void, saved?: () => void}} */
const listeners = {};
/** @type {Promise<unknown>} */
let lastInLine = Promise.resolve();
let lastMishap = "";

/** @param {typeof listeners} given */
export function listen(given) {
  Object.assign(listeners, given);
}

/** @param {Partial<typeof state>} changes */
export function update(changes) {
  Object.assign(state, changes);
  listeners.redraw?.();
}

export const isRunning = () => state.shown?.run.state === "running";

/**
 * Do something for the user, in its turn. Gives the reason if it is refused, and otherwise "".
 * @param {() => Promise<unknown>} action
 * @param {(reason: string) => void} [conclude] is told the same, before the page is redrawn
 */
export async function perform(action, conclude) {
  update({ pending: state.pending + 1 });
  try {
    const reason = await inTurn(action);
    conclude?.(reason);
    return reason;
  } finally {
    update({ pending: state.pending - 1 });
  }
}

/**
 * The same, with a refusal shown at the top of the page.
 * @param {() => Promise<unknown>} action
 * @param {string} [busy] what the user is waiting for
 */
export function attempt(action, busy = "") {
  Object.assign(state, { busy, alert: "" });
  return perform(action, (reason) =>
    Object.assign(state, { busy: "", alert: reason || state.alert }),
  );
}

/** @param {() => Promise<unknown>} action */
function inTurn(action) {
  const done = lastInLine.then(action).then(
    () => "",
    (error) => {
      if (error instanceof api.Refusal) return error.message;
      throw error;
    },
  );
  lastInLine = Promise.allSettled([done]);
  return done;
}

/** Open a review afresh. To be called in a turn. @param {string} name */
export async function load(name) {
  const outcome = state.shown?.review.name === name ? state.shown.reading.outcome : 0;
  await show(await api.getReview(name), outcome);
  // To undo now would undo what was done elsewhere.
  Object.assign(state, { past: [], loads: state.loads + 1, refusals: new Map() });
}

/** @param {Server.SavedReview} review @param {number} wanted the outcome's position */
async function show(review, wanted) {
  let reading = await api.getReading(review.name, wanted);
  const last = Math.max(0, reading.tabs.length - 1);
  if (wanted > last) reading = await api.getReading(review.name, last);
  const isWhole = review.document.review === true && !reading.is_network;
  const run = await api.getRun(review.name);
  const whole = isWhole ? await api.getWhole(review.name) : null;
  if (run.revision === review.revision) state.shown = { review, reading, run, whole };
  else await load(review.name);
}

/**
 * An action that has the server change the review. It is refused if the review has been changed
 * elsewhere since the user `saw` it, since "the second outcome" may then be another.
 * @param {(review: Server.SavedReview) => Promise<Server.SavedReview>} send
 * @param {{saw?: number, outcome?: number, past?: (before: Server.SavedReview) => Server.SavedReview[]}} options
 */
function changing(
  send,
  { saw = state.loads, outcome, past = (before) => [...state.past, before] },
) {
  return async () => {
    if (!state.shown || saw !== state.loads) throw new api.Refusal(CHANGED_ELSEWHERE, api.CONFLICT);
    const { review: before, reading } = state.shown;
    const review = await send(before).catch(followConflict);
    if (review.text !== before.text) state.past = review.sheet === before.sheet ? past(before) : [];
    state.alert = review.notice;
    listeners.saved?.();
    await show(review, outcome ?? reading.outcome);
  };
}

/** @param {api.Refusal} refusal @returns {Promise<never>} */
async function followConflict(refusal) {
  if (refusal.status === api.CONFLICT) await follow();
  throw refusal;
}

/**
 * An action that makes an edit, and then shows the `outcome` at this position, if one is given.
 * @param {Server.Edit} edit @param {{saw?: number, outcome?: number}} [options]
 */
export const editing = (edit, options = {}) =>
  changing((review) => api.saveChange(review, { edit }), options);

/** @param {Server.Edit} edit @param {{outcome?: number}} [options] */
export const edit = (edit, options) => attempt(editing(edit, options));

/** @param {Server.Field} field */
export const idOf = (field) => JSON.stringify(field.edit);

/**
 * Give a field a value. A refusal is kept for that field to show.
 * @param {Server.Field} field @param {Server.Field["value"]} entry
 */
export function enter(field, entry) {
  return perform(editing({ ...field.edit, value: entry }), (reason) => {
    state.refusals.delete(idOf(field));
    if (reason) state.refusals.set(idOf(field), { entry, reason });
  });
}

/** An action that saves the recipe as it was typed. @param {string} text @param {number} saw */
export const savingText = (text, saw) =>
  changing((review) => api.saveChange(review, { text }), { saw });

/** An action that takes a mended sheet. @param {File[]} files */
export const replacingSheet = (files) => changing((review) => api.replaceSheet(review, files), {});

export function undo() {
  /** @param {Server.SavedReview} review */
  const send = async (review) => {
    const { text, set_aside } = state.past.at(-1) ?? review;
    state.refusals.clear();
    return api.saveChange(review, { text, set_aside });
  };
  return attempt(changing(send, { past: () => state.past.slice(0, -1) }));
}

/** @param {number} outcome its position */
export function showOutcome(outcome) {
  return attempt(async () => {
    state.refusals.clear();
    if (state.shown) await show(state.shown.review, outcome);
  });
}

/** Gives the reason if it did not start. @param {"fit" | "sensitivity"} task */
export function startRun(task) {
  // The user did not choose the seed, so has no need to undo that.
  const seeding = changing((review) => api.saveChange(review, { edit: { kind: "ChooseSeed" } }), {
    past: () => state.past,
  });
  return attempt(async () => {
    if (task === "fit") await seeding();
    if (!state.shown) return;
    state.shown.run = await api.startRun(state.shown.review, task).catch(followConflict);
    listeners.saved?.();
  }, "Starting…");
}

export function cancelRun() {
  return attempt(async () => {
    if (state.shown) state.shown.run = await api.cancelRun(state.shown.review.name);
  });
}

/** Catch up with a run, and with what another window or an editor has done. */
export async function catchUp() {
  const seen = () => JSON.stringify([state.loads, state.shown?.run, state.alert]);
  const before = seen();
  const mishap = await inTurn(follow);
  // Each is said once, and taken back when it has passed.
  if (mishap !== lastMishap && (mishap || state.alert === lastMishap)) state.alert = mishap;
  lastMishap = mishap;
  if (seen() !== before) update({});
}

async function follow() {
  if (!state.shown) return;
  const { name, revision } = state.shown.review;
  try {
    const run = await api.getRun(name);
    if (run.revision !== revision) return await load(name);
    const { whole, run: before } = state.shown;
    const hasMoved = run.state !== before.state || run.report_version !== before.report_version;
    if (whole && hasMoved) state.shown.whole = await api.getWhole(name);
    state.shown.run = run;
  } catch (error) {
    if (!(error instanceof api.Refusal && error.status === api.NOT_FOUND)) throw error;
    const alert = `“${name}” has been renamed or deleted in another window.`;
    Object.assign(state, { shown: null, step: "open", alert, reviews: await api.listReviews() });
  }
}
