/** The boxes that MP4, HEIF, AVIF and JPEG XL files are made of: a size, a type and contents. */
import type { Peeker } from './peeker.ts';

/** A range of a file, from `start` up to but not including `end`. */
interface Span {
  start: number;
  end: number;
}

/** One box. Its span is that of its contents, without the size and the type. */
export interface IsoBox extends Span {
  type: string;
}

/** Real files list a handful of brands, of four bytes each. */
const MAX_BRAND_BYTES = 128;

export function wholeFile(bytes: Peeker): Span {
  return { start: 0, end: bytes.size };
}

/** Returns the rest of a box that has `count` bytes of fields before the boxes inside it. */
export function skipFields(count: number, { start, end }: Span): Span {
  return { start: start + count, end };
}

export function* boxesIn(bytes: Peeker, { start, end }: Span): Generator<IsoBox> {
  for (let at = start; at + 8 <= end;) {
    // A size of 1 says that a 64-bit one follows the type, and 0 that the box runs to the end.
    const stated = bytes.uintBE(at, 4);
    const hasLongSize = stated === 1;
    const size = hasLongSize ? bytes.uintBE(at + 10, 6) : stated || end - at;
    if (size < 8) return;
    yield { type: bytes.text(at + 4, 4), start: at + (hasLongSize ? 16 : 8), end: at + size };
    at += size;
  }
}

export function boxesOfType(bytes: Peeker, parent: Span, type: string): IsoBox[] {
  return [...boxesIn(bytes, parent)].filter((box) => box.type === type);
}

/** Finds the first box at a path such as `mdia/minf`. */
export function findBox(bytes: Peeker, parent: Span, path: string): IsoBox | undefined {
  const [type, ...rest] = path.split('/');
  for (const box of boxesIn(bytes, parent))
    if (box.type === type) return rest.length > 0 ? findBox(bytes, box, rest.join('/')) : box;
  return undefined;
}

/**
 * Finds a box as `findBox` does, but throws a RangeError without it, as a read past the end does.
 */
export function requireBox(bytes: Peeker, parent: Span, path: string): IsoBox {
  const box = findBox(bytes, parent, path);
  if (!box) throw new RangeError(`there is no ${path} box`);
  return box;
}

export function versionOf(bytes: Peeker, box: IsoBox): number {
  return bytes.uintBE(box.start, 1);
}

/**
 * Returns the standards that a file claims to follow, the main one first. Without an `ftyp` box
 * there are none.
 */
export function brandsOf(bytes: Peeker): string[] {
  if (bytes.text(4, 4) !== 'ftyp') return [];
  const length = Math.min(bytes.uintBE(0, 4), bytes.size, MAX_BRAND_BYTES) - 8;
  return bytes.text(8, Math.max(0, length)).match(/.{4}/gs) ?? [];
}
