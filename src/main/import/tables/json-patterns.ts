/** Patterns of strict JSON, over its bytes read as Latin-1. No text matches two of them. */
import { escapeRegExp } from '../../../shared/text.ts';
import { anyOf, NEVER } from './patterns.ts';
import type { TypeInference } from './type-inference.ts';

export const SPACE = '[ \\t]*';
const CHARACTERS = String.raw`[^"\\\0-\x1f]*`;
export const STRING = String.raw`"${CHARACTERS}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${CHARACTERS})*"`;
/** Matches a number with a decimal point or an exponent. */
export const FRACTION = String.raw`-?(?:0|[1-9]\d{0,20})(?:\.\d{1,40}(?:[eE][+-]?\d\d?)?|[eE][+-]?\d\d?)`;

/**
 * Matches items between brackets, parted by commas. `item` appears once in the pattern, or nesting
 * would double it at every level.
 */
function sequence(open: string, item: string, close: string): string {
  return `\\${open}${SPACE}(?:${item}${SPACE}(?:,${SPACE}(?![ \\t\\${close}])|(?=\\${close})))*\\${close}`;
}

export function listPattern(item: string): string {
  return sequence('[', item, ']');
}

/** Matches a key as UTF-8, and with the escapes that Python writes unless it is told not to. */
function keyPattern(name: string): string {
  const quoted = JSON.stringify(name);
  const escape = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const spellings = [Buffer.from(quoted).toString('latin1'), quoted.replace(/[^ -~]/g, escape)];
  return anyOf([...new Set(spellings)].map(escapeRegExp));
}

/**
 * Matches an object that has any of these members, in any order, each with one of its usual values.
 */
export function objectPattern(members: Map<string, TypeInference>): string {
  const patterns = [...members].map(
    ([name, member]) => `${keyPattern(name)}${SPACE}:${SPACE}${member.usualPattern() ?? NEVER}`,
  );
  return sequence('{', anyOf(patterns), '}');
}
