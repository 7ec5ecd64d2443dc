/** One line of a YOLO label file: a class, and then shares of the upright picture's sides. */
import { toCorners, type Corners } from '../../../shared/boxes.ts';

interface YoloBox {
  category: number;
  corners: Corners;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** Tools let a box overhang the picture a little. A number past this is in pixels. */
const MAX_SHARE = 2;

/** Parses a line as a box, or as the box around an outline. Returns undefined if it is neither. */
export function parseYoloLine(line: string, hasKeypoints = false): YoloBox | undefined {
  const words = line.trim().split(/\s+/);
  if (words.length < 5 || !words.every((word) => NUMBER.test(word))) return undefined;
  const [category, ...numbers] = words.map(Number);
  // A fifth number is a confidence, as is the last of an odd count.
  const isOutline = numbers.length >= 6 && !hasKeypoints;
  const evenCount = numbers.length - (numbers.length % 2);
  const shares = numbers.slice(0, isOutline ? evenCount : 4);
  const isShare = (number: number) => Math.abs(number) <= MAX_SHARE;
  if (!Number.isInteger(category) || category < 0 || !shares.every(isShare)) return undefined;
  if (!isOutline) return { category, corners: toCorners(shares, 'centre') };
  const corners: Corners = [Infinity, Infinity, -Infinity, -Infinity];
  shares.forEach((share, i) => {
    const axis = i % 2;
    corners[axis] = Math.min(corners[axis], share);
    corners[2 + axis] = Math.max(corners[2 + axis], share);
  });
  return { category, corners };
}

/** True if a text is mostly rows of numbers, as boxes in any notation are, and so no caption. */
export function isNumberText(text: string, minPerLine = 4): boolean {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim());
  function isNumbers(line: string): boolean {
    const words = line.trim().split(/\s+/);
    const numbers = words.filter((word) => NUMBER.test(word)).length;
    return numbers >= minPerLine && numbers >= words.length * 0.6;
  }
  return lines.filter(isNumbers).length * 2 >= Math.max(1, lines.length);
}
