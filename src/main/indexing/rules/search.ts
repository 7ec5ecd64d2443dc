/** Finds a Python regular expression in a chunk of text rows. */
import { isAscii, isUtf8, transcode } from 'node:buffer';
import vm from 'node:vm';
import { InputError } from '../../../shared/errors.ts';
import { requiredLiterals, type Literal } from '../../../shared/pattern/literals.ts';
import { translatePattern } from '../../../shared/pattern/translate.ts';
import { shorten } from '../../../shared/wording.ts';
import { textAt } from '../../formats/columns.ts';
import type { TextChunk } from '../../formats/shard.ts';
import { BoundedCache } from '../../system/bounded-cache.ts';
import { errorCode } from '../../system/failure.ts';

/** Sets `found[row]` for each row that matches. */
export type Search = (chunk: TextChunk, found: Uint8Array) => void;

/** For one chunk of rows. An ordinary pattern needs a thousandth of it. */
const TIME_LIMIT_MS = 2000;
const EXTRA_MS_PER_BYTE = 1 / 2000;
/** With more words than this, one pass of a RegExp beats a pass of `indexOf` for each. */
const MAX_NEEDLES = 3;

const runWork = new vm.Script('work()');
let context: vm.Context | undefined;

/** A script's timeout is the one thing that interrupts a RegExp on its own thread. */
export function withTimeLimit(pattern: string, bytes: number, work: () => void): void {
  const timeout = Math.ceil(TIME_LIMIT_MS + bytes * EXTRA_MS_PER_BYTE);
  try {
    runWork.runInContext(Object.assign((context ??= vm.createContext()), { work }), { timeout });
  } catch (error) {
    if (errorCode(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new InputError(
      `The pattern ${shorten(pattern)} ran past the limit of ${(timeout / 1000).toFixed(0)} s on one batch of rows. ` +
        'Remove repeats within repeats, such as (a+)+.',
    );
  }
}

/** The next occurrence at or after a byte, as its start; or -1. */
type Finder = (bytes: Buffer) => (from: number) => number;

/**
 * Searches all rows in one pass. A hit may straddle two rows, so `confirm` has the last word on
 * each row in which one starts.
 */
function markRows(
  chunk: TextChunk,
  find: Finder,
  found: Uint8Array,
  confirm: (row: number, at: number) => boolean,
) {
  const { offsets } = chunk;
  const next = find(chunk.bytes);
  for (let row = 0, at = next(0); at >= 0; at = next(offsets[row + 1])) {
    while (offsets[row + 1] <= at) row++;
    if (!found[row] && confirm(row, at)) found[row] = 1;
  }
}

function bytesPattern(literal: Literal): string {
  const spell = (code: number) =>
    Buffer.from(String.fromCodePoint(code)).toString('hex').replace(/../g, '\\x$&');
  const spellAny = (codes: number[]) => {
    const ascii = codes
      .filter((code) => code < 128)
      .map(spell)
      .join('');
    const wide = codes.filter((code) => code >= 128).map(spell);
    return wide.length === 0
      ? `[${ascii}]`
      : `(?:${[...(ascii ? [`[${ascii}]`] : []), ...wide].join('|')})`;
  };
  return literal.map(spellAny).join('');
}

function needleSearch(needles: Buffer[], verify?: RegExp): Search {
  return (chunk, found) => {
    for (const needle of needles) {
      const find: Finder = (bytes) => (from) => bytes.indexOf(needle, from);
      markRows(chunk, find, found, (row, at) =>
        verify ? verify.test(textAt(chunk, row)) : at + needle.length <= chunk.offsets[row + 1],
      );
    }
  };
}

function literalSearch(literals: Literal[], regex: RegExp, exact: boolean): Search {
  // UTF-8 read as Latin-1 is one character a byte, so positions carry over and nothing is decoded.
  const finder = new RegExp(literals.map(bytesPattern).join('|'), 'g');
  const find: Finder = (bytes) => {
    const text = bytes.toString('latin1');
    return (from) => {
      finder.lastIndex = from;
      return finder.exec(text)?.index ?? -1;
    };
  };
  return (chunk, found) =>
    markRows(chunk, find, found, (row) => {
      return (
        (exact && finder.lastIndex <= chunk.offsets[row + 1]) || regex.test(textAt(chunk, row))
      );
    });
}

function rowSearch(regex: RegExp): Search {
  return (chunk, found) => {
    const { bytes, offsets } = chunk;
    const isPlain = isAscii(bytes);
    if (!isPlain && !isUtf8(bytes))
      return found.forEach((_, row) => (found[row] = +regex.test(textAt(chunk, row))));
    // One decoding for the chunk, cut into rows by counting UTF-16 units.
    const text = isPlain
      ? bytes.toString('latin1')
      : transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
    for (let row = 0, start = 0; row < found.length; row++) {
      const end = isPlain
        ? offsets[row + 1]
        : start + countUnits(bytes, offsets[row], offsets[row + 1]);
      found[row] = +regex.test(text.slice(start, end));
      start = end;
    }
  };
}

/** The UTF-16 units that each byte of UTF-8 starts. */
const UNITS = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte >= 0xf0 ? 2 : +((byte & 0xc0) !== 0x80),
);

function countUnits(bytes: Buffer, from: number, to: number): number {
  let units = 0;
  for (let at = from; at < to; at++) units += UNITS[bytes[at]];
  return units;
}

function compile(pattern: string): Search {
  const regex = translatePattern(pattern);
  const literals = requiredLiterals(pattern);
  let search = rowSearch(regex);
  // A single letter or space is in nearly every row, and would rule none out.
  if (
    literals &&
    (literals.exact || literals.anyOf.every(([[code], ...rest]) => rest.length > 0 || code > 127))
  ) {
    const { anyOf, exact } = literals;
    const isPlain =
      anyOf.length <= MAX_NEEDLES && anyOf.flat().every((codes) => codes.length === 1);
    const needles =
      isPlain && anyOf.map((literal) => Buffer.from(String.fromCodePoint(...literal.flat())));
    search = needles
      ? needleSearch(needles, exact ? undefined : regex)
      : literalSearch(anyOf, regex, exact);
    if (exact) return search;
  }
  return (chunk, found) => withTimeLimit(pattern, chunk.bytes.length, () => search(chunk, found));
}

const compiled = new BoundedCache<Search>(64);

export function searchFor(pattern: string): Search {
  return compiled.get(pattern) ?? compiled.set(pattern, compile(pattern));
}
