// Describe elements with h(), and let render() bring the page into line with the description.
// Elements are updated in place, so focus and scrolling survive. Text is never read as HTML.

const SVG = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "line", "rect"]);
/** @type {WeakMap<Node, {key: string, props: Props}>} */
const drawn = new WeakMap();

/** While an entry is on its way to the server, the controls keep what the user gave them. */
export const controls = { areHeld: false };

/** @param {string} tag @param {Props | null} props @param {Child[]} children @returns {Description} */
export function h(tag, props, ...children) {
  return { tag, props: props ?? {}, children };
}

/** @param {Element} parent @param {Child} children */
export function render(parent, children) {
  const old = new Map([...parent.childNodes].map((node) => [drawn.get(node)?.key, node]));
  const nodes = keyed(children, "").map(([key, child]) => updated(old.get(key), child, key));
  const kept = new Set(nodes);
  for (const node of [...parent.childNodes]) if (!kept.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (next && node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/**
 * A child is known by its `key`, or else by its place among the lists that hold it.
 * @param {Child} child @param {string} place
 * @returns {[string, Description | Node | string][]}
 */
export function keyed(child, place) {
  if (Array.isArray(child)) return child.flatMap((each, i) => keyed(each, `${place}.${i}`));
  if (child == null || child === false || child === "") return [];
  if (typeof child !== "object") return [[`text:${place}`, String(child)]];
  return [["tag" in child ? `${child.tag}:${child.props.key ?? place}` : `node:${place}`, child]];
}

/** @param {Node | undefined} old @param {Description | Node | string} child @param {string} key */
function updated(old, child, key) {
  if (child instanceof Node) return child;
  if (typeof child === "string") {
    const text = old ?? document.createTextNode("");
    if (text.nodeValue !== child) text.nodeValue = child;
    drawn.set(text, { key, props: {} });
    return text;
  }
  const { tag, props, children } = child;
  const node = old instanceof Element ? old : created(tag);
  const before = drawn.get(node)?.props;
  render(node, children);
  for (const name of Object.keys({ ...before, ...props })) setProperty(node, name, props, before);
  drawn.set(node, { key, props });
  return node;
}

/** @param {string} tag */
function created(tag) {
  return SVG_TAGS.has(tag) ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

/** @param {Element} node @param {string} name @param {Props} props @param {Props | undefined} before */
function setProperty(node, name, props, before) {
  const value = props[name];
  const isChanged = value !== before?.[name];
  const isEntry = name === "checked" || (name === "value" && node.matches("input,select,textarea"));
  if (name.startsWith("on")) {
    // What a handler returns is dropped, since false would cancel the event.
    /** @param {Event} event */
    const handler = (event) => void (typeof value === "function" && value(event));
    Reflect.set(node, name, value ? handler : null);
  } else if (isEntry) {
    const isTyped = node === document.activeElement && node.matches("[type=text], textarea");
    if (before && (controls.areHeld || (isTyped && !isChanged))) return;
    Reflect.set(node, name, name === "checked" ? Boolean(value) : (value ?? ""));
  } else if (name === "defaultChecked" || name === "defaultValue") {
    Reflect.set(node, name, value);
  } else if (name === "style" && node instanceof HTMLElement) {
    Object.assign(node.style, value);
  } else if (isChanged && name !== "key") {
    const isAria = name.startsWith("aria-");
    if (value == null || (value === false && !isAria)) node.removeAttribute(name);
    else node.setAttribute(name, value === true && !isAria ? "" : String(value));
  }
}

/** @param {unknown[]} names those that are false or empty are left out */
export function classes(...names) {
  return names.filter(Boolean).join(" ");
}

/** An element that the page is known to have. @param {string} selector */
export function element(selector) {
  const found = document.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** For when the control that had the focus is about to go. */
export function focusHeading() {
  element("main:not(:has(h1)), h1").focus({ preventScroll: true });
}
