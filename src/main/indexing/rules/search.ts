/** Finds a Python regular expression in a chunk of text rows, by the cheapest means that can tell. */
import { isAscii } from 'node:buffer';
import { graphOf } from '../../../shared/pattern/graph.ts';
import {
  requiredLiterals,
  type Literal,
  type RequiredLiterals,
} from '../../../shared/pattern/literals.ts';
import { translatePattern } from '../../../shared/pattern/translate.ts';
import { textAt, type TextChunk } from '../../formats/values.ts';
import { BoundedCache } from '../../system/bounded-cache.ts';
import { Automaton } from './automaton.ts';
import { withTimeLimit } from './time-limit.ts';

/** Sets `found[row]` for each row that matches. */
export type TextSearch = (chunk: TextChunk, found: Uint8Array) => void;

/** With more words than this, one pass of a RegExp beats a pass of `indexOf` for each. */
const MAX_NEEDLES = 3;
/** With more than this, the automaton beats that RegExp. */
const MAX_WORDS = 5;

const SAMPLE_BYTES = 2048;
/** A shorter part of a needle would be found too often. */
const MIN_PROBE_BYTES = 4;
const MAX_PROBE_BYTES = 7;

const markAll: TextSearch = (_, found) => found.fill(1);

/** Spells a literal as a RegExp that matches its UTF-8 bytes, when those are read as Latin-1. */
function bytesPattern(literal: Literal): string {
  const spell = (code: number) =>
    Buffer.from(String.fromCodePoint(code)).toString('hex').replace(/../g, '\\x$&');
  const spellAny = (codes: number[]) => {
    const ascii = codes
      .filter((code) => code < 128)
      .map(spell)
      .join('');
    const wide = codes.filter((code) => code >= 128).map(spell);
    if (wide.length === 0) return `[${ascii}]`;
    const alternatives = ascii ? [`[${ascii}]`, ...wide] : wide;
    return `(?:${alternatives.join('|')})`;
  };
  return literal.map(spellAny).join('');
}

/**
 * Returns where the probe starts, which is the part of the needle that `indexOf` is given. That
 * finds fewer than 8 bytes by their first, with the processor's vector instructions, so the probe
 * starts with whichever byte is rarest in a sample of the text.
 */
function probeStart(needle: Buffer, bytes: Buffer): number {
  const counts = new Uint32Array(256);
  for (let at = Math.min(bytes.length, SAMPLE_BYTES) - 1; at >= 0; at--) counts[bytes[at]]++;
  let start = 0;
  for (let at = 1; at + MIN_PROBE_BYTES <= needle.length; at++)
    if (counts[needle[at]] < counts[needle[start]]) start = at;
  return start;
}

/**
 * Marks the rows that contain `needle`, in one pass over all. A hit that straddles two rows is
 * none.
 */
function markNeedle(needle: Buffer, { bytes, offsets }: TextChunk, found: Uint8Array): void {
  const skip = probeStart(needle, bytes);
  const probe = needle.subarray(skip, skip + MAX_PROBE_BYTES);
  let row = 0;
  for (let hit = bytes.indexOf(probe, skip); hit >= 0; hit = bytes.indexOf(probe, hit + 1)) {
    const start = hit - skip;
    let same = 0;
    while (same < needle.length && bytes[start + same] === needle[same]) same++;
    if (same < needle.length) continue;
    while (offsets[row + 1] <= start) row++;
    if (start + needle.length <= offsets[row + 1]) found[row] = 1;
    // The rest of this row need not be searched.
    hit = offsets[row + 1] + skip - 1;
  }
}

function needleSearch(needles: Buffer[]): TextSearch {
  return (chunk, found) => needles.forEach((needle) => markNeedle(needle, chunk, found));
}

/** Finds the rows that contain one of the literals. */
function literalSearch({ anyOf }: RequiredLiterals): TextSearch {
  if (anyOf.length <= MAX_NEEDLES && anyOf.flat().every((codes) => codes.length === 1))
    return needleSearch(
      anyOf.map((literal) => Buffer.from(String.fromCodePoint(...literal.flat()))),
    );
  // UTF-8 read as Latin-1 is one character a byte, so positions carry over and nothing is decoded.
  const source = anyOf.map(bytesPattern).join('|');
  const finder = new RegExp(source, 'g');
  const inRow = new RegExp(source);
  return ({ bytes, offsets }, found) => {
    const text = bytes.toString('latin1');
    finder.lastIndex = 0;
    let row = 0;
    for (let hit = finder.exec(text); hit; hit = finder.exec(text)) {
      while (offsets[row + 1] <= hit.index) row++;
      const end = offsets[row + 1];
      // This hit may straddle two rows, and hide one that does not.
      if (finder.lastIndex <= end || inRow.test(text.slice(hit.index, end))) found[row] = 1;
      finder.lastIndex = end;
    }
  };
}

/**
 * False if a literal is a single ASCII character, which is in nearly every row and would rule none
 * out.
 */
function isSelective({ anyOf }: RequiredLiterals): boolean {
  return anyOf.every(([[code], ...rest]) => rest.length > 0 || code > 127);
}

/** Clears `found` for the rows that do not match. */
function narrowByRegExp(regex: RegExp, chunk: TextChunk, found: Uint8Array): void {
  const { bytes, offsets } = chunk;
  const whole = isAscii(bytes) ? bytes.toString('latin1') : undefined;
  for (let row = 0; row < found.length; row++) {
    if (found[row])
      found[row] = +regex.test(whole?.slice(offsets[row], offsets[row + 1]) ?? textAt(chunk, row));
  }
}

/**
 * Makes a search of up to three stages, each of which rules rows out: the words that a match needs,
 * then the automaton, and last a RegExp. It stops at the first stage that is exact.
 */
function compile(pattern: string): TextSearch {
  const regex = translatePattern(pattern);
  const literals = requiredLiterals(pattern);
  const byWords =
    literals && (literals.exact || isSelective(literals)) ? literalSearch(literals) : markAll;
  const hasManyWords = (literals?.anyOf.length ?? 0) > MAX_WORDS;
  if (literals?.exact && !hasManyWords) return byWords;
  const graph = graphOf(pattern);
  const automaton = graph && new Automaton(graph);
  return (chunk, found) => {
    if (hasManyWords) markAll(chunk, found);
    else byWords(chunk, found);
    if (automaton?.narrow(chunk, found)) {
      if (graph?.isExact) return;
    } else if (hasManyWords) {
      // The automaton has given up, so the words are searched after all.
      found.fill(0);
      byWords(chunk, found);
      if (literals?.exact) return;
    }
    withTimeLimit(pattern, chunk.bytes.length, () => narrowByRegExp(regex, chunk, found));
  };
}

const compiled = new BoundedCache<TextSearch>(32);

/**
 * Returns the search for a Python regular expression. It throws a SyntaxError for an invalid one.
 */
export function searchFor(pattern: string): TextSearch {
  return compiled.get(pattern) ?? compiled.set(pattern, compile(pattern));
}
