/**
 * A browser cannot scroll through more than about 16 million pixels exactly. So a long list shows
 * a window of its lines, and the window moves when the scroll position nears one of its ends.
 */
const WINDOW_PIXELS = 12_000_000;

/** The lines of a scrolling list: how many there are, and the height of each in pixels. */
export interface ListLines {
  count: number;
  height: number;
}

/** Returns how many lines the window holds. */
export function windowLength({ count, height }: ListLines): number {
  return Math.min(count, Math.floor(WINDOW_PIXELS / height));
}

/** Returns whether the list is too long to fit in one window. */
export function isWindowed(lines: ListLines): boolean {
  return windowLength(lines) < lines.count;
}

/**
 * Returns the first line of a window that shows `line`. The window stays at `start` while that
 * leaves room to scroll both ways, and is otherwise centred on the line.
 */
export function windowStart(lines: ListLines, start: number, line: number): number {
  const length = windowLength(lines);
  const lastStart = lines.count - length;
  const margin = length / 10;
  const hasRoomAbove = start === 0 || line - start >= margin;
  const hasRoomBelow = start === lastStart || start + length - line >= margin;
  if (start <= lastStart && hasRoomAbove && hasRoomBelow) return start;
  return Math.max(0, Math.min(lastStart, Math.floor(line - length / 2)));
}
