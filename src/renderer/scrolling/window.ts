/**
 * A browser cannot scroll through more than about 16 million pixels exactly. So a long list shows
 * a window of its lines, and the window moves when the scroll position nears one of its ends.
 */
const WINDOW_PIXELS = 12_000_000;

export interface Lines {
  count: number;
  height: number;
}

export function windowLength({ count, height }: Lines): number {
  return Math.min(count, Math.floor(WINDOW_PIXELS / height));
}

export function isWindowed(lines: Lines): boolean {
  return windowLength(lines) < lines.count;
}

/** The first line of a window that shows `line`: `start` if that leaves room to scroll both ways. */
export function windowStart(lines: Lines, start: number, line: number): number {
  const length = windowLength(lines);
  const last = lines.count - length;
  const margin = length / 10;
  const hasRoomAbove = start === 0 || line - start >= margin;
  const hasRoomBelow = start === last || start + length - line >= margin;
  if (start <= last && hasRoomAbove && hasRoomBelow) return start;
  return Math.max(0, Math.min(last, Math.floor(line - length / 2)));
}
