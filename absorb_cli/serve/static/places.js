// The address after its # says which review is open, and at which step.

/** @type {Step[]} */
export const STEPS = ["open", "sheet", "gaps", "model", "results"];

/** @param {Step} step @param {string} [name] the review's */
export function placeOf(step, name) {
  return name ? `#${encodeURIComponent(name)}/${step}` : "#";
}

/** @param {string} hash @returns {{name: string, step: Step}} */
export function placeIn(hash) {
  const [encoded = "", wanted] = hash.slice(1).split("/");
  try {
    const name = decodeURIComponent(encoded);
    return { name, step: STEPS.find((step) => name && step === wanted) ?? "open" };
  } catch {
    return { name: "", step: "open" };
  }
}
