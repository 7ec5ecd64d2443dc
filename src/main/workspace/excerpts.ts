/** Shortens two versions of a text to the part in which they differ, for a preview. */
import { shorten } from '../../shared/wording.ts';

/** Texts of up to this many characters are not shortened. */
const SHOWN_WHOLE = 200;
/** Characters that are shown before the first difference and after the last. */
const CONTEXT = 60;
const MAX_LENGTH = 600;

export function excerptsOf(before: string, after: string): { before: string; after: string } {
  if (Math.max(before.length, after.length) <= SHOWN_WHOLE) return { before, after };
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const start = Math.max(0, head - CONTEXT);
  const cutOff = Math.max(0, tail - CONTEXT);
  const opening = start > 0 ? '…' : '';
  const closing = cutOff > 0 ? '…' : '';
  const excerpt = (text: string) =>
    opening + shorten(text.slice(start, text.length - cutOff) + closing, MAX_LENGTH);
  return { before: excerpt(before), after: excerpt(after) };
}
