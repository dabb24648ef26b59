// The arithmetic of the grids and the plot, in pixels.

// The axis covers this share of the limits, so that one vague study does not squash the rest.
const AXIS_COVERAGE = 0.9;

/** @param {number} value @param {number} least @param {number} most */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** Each column's left edge, and then the last one's right. @param {number[]} widths */
export function edgesOf(widths) {
  let edge = 0;
  return [0, ...widths.map((width) => (edge += width))];
}

/**
 * How far to scroll sideways to show these columns, or else the first of them. It is no further
 * than it takes, and stops at a column's edge, so that none is left half hidden.
 * @param {number[]} edges
 * @param {number[]} columns
 * @param {{left: number, width: number, covered: number}} view pinned columns have its left `covered`
 */
export function scrollFor(edges, columns, { left, width, covered }) {
  const start = (edges[Math.min(...columns)] ?? 0) - covered;
  const least = (edges[Math.max(...columns) + 1] ?? 0) - width;
  if (least <= left && left <= start) return left;
  const stop = edges.map((edge) => edge - covered).find((each) => each >= least) ?? start;
  return Math.max(0, left > start ? start : Math.min(stop, start));
}

/**
 * A width at which a whole number of columns fill the room, if they cannot all be shown.
 * @param {number} room @param {number} count @param {number} narrowest @param {number} widest
 */
export function evenWidth(room, count, narrowest, widest) {
  const shown = clamp(Math.floor(room / narrowest), 1, count);
  return Math.floor(shown < count ? room / shown : Math.min(widest, room / count));
}

/**
 * The cell that a key moves to, or null. The header is row -1.
 * @param {Pick<KeyboardEvent, "key" | "ctrlKey" | "metaKey">} event
 * @param {{row: number, column: number}} from
 * @param {number} page how many rows are in view
 */
export function cellAfter({ key, ctrlKey, metaKey }, { row, column }, page) {
  const toCorner = ctrlKey || metaKey;
  /** @type {Record<string, [number, number]>} */
  const moves = {
    ArrowUp: [row - 1, column],
    ArrowDown: [row + 1, column],
    ArrowLeft: [row, column - 1],
    ArrowRight: [row, column + 1],
    PageUp: [row - page, column],
    PageDown: [row + page, column],
    Home: [toCorner ? -1 : row, 0],
    End: [toCorner ? Infinity : row, Infinity],
  };
  return moves[key] ?? null;
}

/**
 * From the analysis scale to a share of the plot's width. No effect, at 0, is always on it.
 * @param {[number, number, number][]} intervals each an estimate and its limits
 */
export function axisFor(intervals) {
  /** @param {number[]} ends */
  const reach = (ends) => {
    const sorted = ends.map((end) => Math.max(0, end)).sort((a, b) => a - b);
    return sorted[Math.ceil((sorted.length - 1) * AXIS_COVERAGE)] ?? 0;
  };
  const low = -reach(intervals.map(([, lower]) => -lower));
  const high = reach(intervals.map(([, , upper]) => upper));
  return (/** @type {number} */ value) => (value - low) / (high - low || 1);
}
