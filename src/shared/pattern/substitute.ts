/** Replaces what a pattern finds, as Python's `re.sub` does. */
import { parsePattern, type ParsedPattern } from './parse.ts';
import { translatePattern } from './translate.ts';

const ESCAPE = /\\(g<[^>]*>|[1-9]\d?|.|$)/s;
const ESCAPED_CHARACTERS: Record<string, string> = { n: '\n', r: '\r', t: '\t', '\\': '\\' };

/** What an escape in a replacement stands for: text, or the number of a group. */
function pieceFor(escape: string, { groups, names }: ParsedPattern): string | number {
  const name = /^g<(.*)>$/s.exec(escape)?.[1] ?? /^[1-9]\d?$/.exec(escape)?.[0];
  if (name === undefined) {
    if (Object.hasOwn(ESCAPED_CHARACTERS, escape)) return ESCAPED_CHARACTERS[escape];
    if (/^[^a-z\d]$/i.test(escape)) return `\\${escape}`;
    throw new SyntaxError(`\\${escape} means nothing in a replacement; write \\\\ for a backslash`);
  }
  const number = /^\d+$/.test(name) ? Number(name) : names.get(name);
  if (number === undefined || number > groups)
    throw new SyntaxError(`the replacement has \\${escape}, and the pattern has no such group`);
  return number;
}

/**
 * Returns a function that replaces every match of `pattern`. In `replacement`, `\1` and `\g<name>`
 * stand for groups. Throws a SyntaxError if either is not valid.
 */
export function substitution(pattern: string, replacement: string): (text: string) => string {
  const parsed = parsePattern(pattern);
  const { source, flags } = translatePattern(pattern);
  const finder = new RegExp(source, `${flags}g`);
  // Splitting leaves plain text at the even places, and escapes at the odd ones.
  const pieces = replacement
    .split(ESCAPE)
    .map((piece, i) => (i % 2 ? pieceFor(piece, parsed) : piece));
  return (text) => {
    let result = '';
    let end = 0;
    for (const match of text.matchAll(finder)) {
      result += text.slice(end, match.index);
      for (const piece of pieces) {
        if (typeof piece === 'string') result += piece;
        else if (piece === 0) result += match[0];
        else result += match.groups?.[`g${piece}`] ?? '';
      }
      end = match.index + match[0].length;
    }
    return result + text.slice(end);
  };
}
