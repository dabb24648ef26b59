// Describe elements with h(), and let render() bring the page into line with the description.
// Elements are updated in place, so focus and scrolling survive. Text is never read as HTML.

const SVG = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "line", "rect", "circle", "path"]);
const drawn = new WeakMap();

export function h(tag, props, ...children) {
  return { tag, props: props ?? {}, children };
}

/** Children are descriptions, texts, live elements, lists of them, or false or null for nothing. */
export function render(parent, children) {
  const old = new Map([...parent.childNodes].map((node) => [drawn.get(node)?.key, node]));
  const nodes = keyed(children, "").map(([key, child]) => updated(old.get(key), child, key));
  const kept = new Set(nodes);
  for (const node of [...parent.childNodes]) if (!kept.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** A child is known by its `key`, or else by its place among the lists that hold it. */
function keyed(child, place) {
  if (Array.isArray(child)) return child.flatMap((each, i) => keyed(each, `${place}.${i}`));
  if (child == null || child === false || child === "") return [];
  return [[`${child.tag}:${child.props?.key ?? place}`, child]];
}

function updated(node, child, key) {
  if (child instanceof Node) return child;
  if (typeof child !== "object") {
    node ??= document.createTextNode("");
    if (node.data !== String(child)) node.data = child;
    drawn.set(node, { key });
    return node;
  }
  const { tag, props, children } = child;
  node ??= SVG_TAGS.has(tag) ? document.createElementNS(SVG, tag) : document.createElement(tag);
  const before = drawn.get(node)?.props ?? {};
  render(node, children);
  for (const name of Object.keys({ ...before, ...props })) {
    setProperty(node, name, props[name], before[name]);
  }
  drawn.set(node, { key, props });
  return node;
}

function setProperty(node, name, value, before) {
  if (name === "key") return;
  // What a handler returns is dropped, since false would cancel the event.
  if (name.startsWith("on")) node[name] = value ? (event) => void value(event) : null;
  else if (name === "checked" || name === "defaultChecked") node[name] = Boolean(value);
  else if (name === "defaultValue") node.defaultValue = value;
  else if (name === "style") Object.assign(node.style, value);
  else if (name === "value" && node.matches("input, select, textarea")) {
    const isBeingTyped = node === document.activeElement && !node.matches("select");
    if (!isBeingTyped || value !== before) node.value = value ?? "";
  } else if (value === before) return;
  else if (value == null || (value === false && !name.startsWith("aria-"))) {
    node.removeAttribute(name);
  } else node.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
}

export function classes(...names) {
  return names.filter(Boolean).join(" ");
}
