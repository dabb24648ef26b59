// Run in the page by test_controls.py: notes each control that appears, and each that is used.

const CONTROLS =
  "button, a[href], summary, select, textarea, input:not([hidden]), .grid :is(.button, .column)";
const census = { seen: new Set(), used: new Set() };
globalThis.census = census;

/** Controls that are made from the sheet's data, such as a tick box for each value, are one. */
function kindOf(control) {
  const within = (selector) => control.closest(selector);
  if (within(".grid")) {
    const look = ["column", "line", "mend", "supplied", "study-name", "link", "result"].find(
      (each) => control.matches(`.${each}`),
    );
    return `${within(".grid").id} ${look}`;
  }
  if (within(".values, .answers"))
    return `values of ${within("fieldset.field")?.firstChild.textContent}`;
  if (within("dialog table, .rules")) return within("table, .rules").className;
  if (within(".question .actions")) return `answer to ${within(".question").ariaLabel}`;
  if (within(".role-group") && control.role === "menuitemcheckbox")
    return within(".role-group").ariaLabel;
  if (within(".review-table")) return `${control.tagName} in ${within("td, th").scope ?? "cell"}`;
  if (within(".whole-review ol")) return "letter";
  if (within(".candidates")) return "candidate";
  if (within(".review")) return control.matches("a") ? "review" : control.textContent;
  if (within("main .cards")) return "sample";
  if (control.ariaPressed) return "outcome's tab";
  const label = control.labels?.[0];
  const name =
    control.ariaLabel ?? (label?.querySelector(".label") ?? label ?? control).textContent;
  return name.replace(/^Go to (?!it).*/, "Go to").replace(/“.*”|: .*|\d+|s\b/g, "");
}

function nameOf(control) {
  // These are made in one place, wherever they stand.
  if (control.matches("dialog *") && control.textContent === "Cancel") return "Cancel";
  if (control.matches(".step > .callout.info a")) return control.textContent;
  const title = control.closest("dialog")?.querySelector("h2").textContent.split(" ").slice(0, 2);
  // A gap's dialog is titled by its outcome.
  const isGap = control.closest("dialog:has([name=reason][type=radio]):has([name=note])");
  const place =
    (isGap ? "gap" : title?.join(" ")) ?? control.closest(".step")?.classList[1] ?? "frame";
  return `${place}: ${kindOf(control).slice(0, 60)}`;
}

new MutationObserver(() => {
  for (const control of document.querySelectorAll(CONTROLS)) {
    if (!control.disabled) census.seen.add(nameOf(control));
  }
}).observe(document, { childList: true, subtree: true, attributes: true });

for (const kind of ["click", "change"]) {
  const note = ({ target }) => {
    const control = target.closest(CONTROLS);
    const isEntry = control?.matches("input, select, textarea");
    if (control && isEntry === (kind === "change")) census.used.add(nameOf(control));
  };
  addEventListener(kind, note, { capture: true });
}
