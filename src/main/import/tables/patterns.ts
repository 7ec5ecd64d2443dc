/** Pieces of the regular expressions with which `tidy.ts` skims a file's bytes, read as Latin-1. */

/** Matches whole numbers above 0 that `int64` holds. */
export const LONG_INTEGER = String.raw`(?:[1-9]\d{0,17}|[1-8]\d{18})`;

export const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** Matches nothing. */
export const NEVER = '(?!)';

export function anyOf(patterns: string[]): string {
  return patterns.length > 0 ? `(?:${patterns.join('|')})` : NEVER;
}
