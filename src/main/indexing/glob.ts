/**
 * Finds files as Python's `glob` does, and takes `**` too. Glob libraries tidy the paths that they
 * return, while an index must keep their spelling.
 */
import { readdirSync, type Dirent } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { escapeRegExp } from '../../shared/text.ts';
import { errorCode, explainError } from '../system/failure.ts';
import { isFile, withSlashes } from '../system/paths.ts';

const WILDCARD = /[*?[]/;
/** Keeps a slip such as `/**` from walking a whole disk. */
const MAX_FOLDERS = 200_000;

/** Returns a pattern that matches just this path: `a[1]` gives `a[[]1]`. */
export function escapeGlob(path: string): string {
  return path.replace(/[*?[]/g, '[$&]');
}

/** Spells the inside of a glob's `[…]` for a RegExp. As in Python, a backward range matches nothing. */
function characterClass(members: string): string {
  let source = '';
  for (const [, first, last = first] of members.matchAll(/(.)(?:-(.))?/gsu)) {
    const from = first.codePointAt(0) ?? 0;
    const to = last.codePointAt(0) ?? 0;
    if (from <= to) source += `\\u{${from.toString(16)}}-\\u{${to.toString(16)}}`;
  }
  return source;
}

/** A run of stars, a set such as `[!a-z]` with its negation and its members, or any one character. */
const TOKEN = /\*+|\[(!?)(\][^\]]*|[^\]]+)\]|./gsu;

/**
 * Returns a RegExp for one name in a path. Each piece between stars is found once, so many stars
 * cost no backtracking.
 */
function nameMatcher(pattern: string): RegExp {
  const pieces = [''];
  for (const [token, negation, members] of pattern.matchAll(TOKEN)) {
    if (token.startsWith('*')) pieces.push('');
    else if (members)
      pieces[pieces.length - 1] += `[${negation ? '^' : ''}${characterClass(members)}]`;
    else pieces[pieces.length - 1] += token === '?' ? '.' : escapeRegExp(token);
  }
  const [first, ...rest] = pieces;
  const last = rest.length > 0 ? `.*${rest.pop()}` : '';
  // A lookahead and a reference to its capture make an atomic group, which JavaScript lacks.
  const middle = rest.map((piece, i) => `(?=(.*?${piece}))(?:\\${i + 1})`).join('');
  const hidden = pattern.startsWith('.') ? '' : '(?!\\.)';
  return new RegExp(
    `^${hidden}${first}${middle}${last}$`,
    process.platform === 'win32' ? 'sui' : 'su',
  );
}

/** Returns the one path that a pattern spells, or undefined if it has wildcards. */
export function unescapeGlob(pattern: string): string | undefined {
  const escapes = /\[([*?[])\]/g;
  return WILDCARD.test(pattern.replace(escapes, '')) ? undefined : pattern.replace(escapes, '$1');
}

/** Returns the files that match. A relative pattern starts at `from`, and gives relative paths. */
export function glob(pattern: string, from = '.'): string[] {
  const onDisk = (path: string) => (from === '.' ? path : resolve(from, path));
  let folders = 0;
  function list(folder: string): Dirent[] {
    folders++;
    if (folders > MAX_FOLDERS) {
      throw new InputError(
        `${pattern} reaches past the limit of ${MAX_FOLDERS} folders. Narrow it.`,
      );
    }
    try {
      return readdirSync(onDisk(folder || '.'), { withFileTypes: true });
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
      throw explainError(error);
    }
  }

  function namesMatching(folder: string, part: string): string[] {
    const matcher = nameMatcher(part);
    return list(folder)
      .map(({ name }) => name)
      .filter((name) => matcher.test(name));
  }

  /**
   * Returns the files below `prefix` that match the rest of the pattern. `prefix` is empty or ends
   * in a slash.
   */
  function expand(prefix: string, [part, ...rest]: string[]): string[] {
    if (part === '**') {
      // Links are not followed here, so that a loop of them cannot repeat shards.
      const inner = list(prefix).filter((entry) => entry.isDirectory() && entry.name[0] !== '.');
      const below = inner.flatMap(({ name }) => expand(`${prefix}${name}/`, [part, ...rest]));
      return [...expand(prefix, rest.length > 0 ? rest : ['*']), ...below];
    }
    const names = WILDCARD.test(part) ? namesMatching(prefix, part) : [part];
    if (rest.length > 0) return names.flatMap((name) => expand(`${prefix}${name}/`, rest));
    return names.map((name) => prefix + name).filter((path) => isFile(onDisk(path)));
  }

  return [...new Set(expand('', withSlashes(pattern).split('/')))];
}
