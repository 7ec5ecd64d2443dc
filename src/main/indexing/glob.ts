/** Python's `glob`, plus `**`. Glob libraries tidy the paths they return; an index keeps their spelling. */
import { readdirSync, type Dirent } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { escapeRegExp } from '../../shared/text.ts';
import { errorCode, explain } from '../system/failure.ts';
import { isFile, withSlashes } from '../system/paths.ts';

const MAGIC = /[*?[]/;
/** Keeps a slip such as `/**` from walking a whole disk. */
const MAX_FOLDERS = 200_000;

export function escapeGlob(path: string): string {
  return path.replace(/[*?[]/g, '[$&]');
}

function setSource(members: string): string {
  const ranges = [...members.matchAll(/(.)(?:-(.))?/gsu)].map(([, first, last = first]) =>
    [first, last].map((character) => character.codePointAt(0) ?? 0),
  );
  const valid = ranges.filter(([first, last]) => first <= last);
  return valid.map((range) => range.map((code) => `\\u{${code.toString(16)}}`).join('-')).join('');
}

/** Matches one name. Each piece between stars is found once, so many stars cost no backtracking. */
export function nameMatcher(pattern: string): RegExp {
  const pieces = [''];
  for (const [token, not, members] of pattern.matchAll(/\*+|\[(!?)(\][^\]]*|[^\]]+)\]|./gsu)) {
    if (token.startsWith('*')) pieces.push('');
    else if (members) pieces[pieces.length - 1] += `[${not ? '^' : ''}${setSource(members)}]`;
    else pieces[pieces.length - 1] += token === '?' ? '.' : escapeRegExp(token);
  }
  const [first, ...rest] = pieces;
  const last = rest.length > 0 ? `.*${rest.pop()}` : '';
  const middle = rest.map((piece, i) => `(?=(.*?${piece}))(?:\\${i + 1})`).join('');
  const hidden = pattern.startsWith('.') ? '' : '(?!\\.)';
  return new RegExp(
    `^${hidden}${first}${middle}${last}$`,
    process.platform === 'win32' ? 'sui' : 'su',
  );
}

/** The path that a pattern without wildcards spells. */
export function unescapeGlob(pattern: string): string | undefined {
  const escapes = /\[([*?[])\]/g;
  return MAGIC.test(pattern.replace(escapes, '')) ? undefined : pattern.replace(escapes, '$1');
}

/** A relative pattern starts at `from`, and gives relative paths. */
export function glob(pattern: string, from = '.'): string[] {
  const placed = (path: string) => (from === '.' ? path : resolve(from, path));
  let folders = 0;
  function list(folder: string): Dirent[] {
    if (++folders > MAX_FOLDERS) {
      throw new InputError(
        `${pattern} reaches past the limit of ${MAX_FOLDERS} folders. Narrow it.`,
      );
    }
    try {
      return readdirSync(placed(folder || '.'), { withFileTypes: true });
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
      throw explain(error);
    }
  }

  /** `prefix` is empty or ends in a slash. */
  function expand(prefix: string, [part, ...rest]: string[]): string[] {
    if (part === '**') {
      // Links are not followed here, so that a loop of them cannot repeat shards.
      const inner = list(prefix).filter((entry) => entry.isDirectory() && entry.name[0] !== '.');
      const below = inner.flatMap(({ name }) => expand(`${prefix}${name}/`, [part, ...rest]));
      return [...expand(prefix, rest.length > 0 ? rest : ['*']), ...below];
    }
    const matcher = MAGIC.test(part) ? nameMatcher(part) : undefined;
    const names = matcher
      ? list(prefix)
          .map(({ name }) => name)
          .filter((n) => matcher.test(n))
      : [part];
    if (rest.length > 0) return names.flatMap((name) => expand(`${prefix}${name}/`, rest));
    return names.map((name) => prefix + name).filter((path) => isFile(placed(path)));
  }

  return [...new Set(expand('', withSlashes(pattern).split('/')))];
}
