/** Finds the row of a joined table that a row's key names: by file name, by MD5 or by plain value. */
import { basename, dirname, join, relative } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, type Field } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { baseOf, withoutExtension } from '../import/names.ts';
import { kindByName } from '../media/kinds.ts';
import type { TableJoin } from './history.ts';

/** The row of the table that a key matches. */
interface KeyMatch {
  /** The number of that row, or -1 for none. */
  partner: number;
  /**
   * How well it fits. Of two files that match one row, the stronger gets it. It is NaN if another
   * row of the table fits as well.
   */
  strength: number;
  /** The file that the key names, where keys are file names. */
  file?: string;
}

export interface KeyMatcher {
  /** The rows' own column that holds their keys. */
  column: string;
  /** `root` is the folder that the row's file name starts from. */
  find(key: string, root: string): KeyMatch;
}

const NO_PARTNER = { partner: -1, strength: 0 };

function tidyPath(text: string): string {
  return text.trim().replaceAll('\\', '/').replace(/^\.\//, '').normalize();
}

/** Matches the first row of the table whose key is the same after `tidy`. */
function byValue(keys: string[], tidy: (key: string) => string): KeyMatcher['find'] {
  const rows = new Map<string, number>();
  keys.forEach((key, row) => {
    if (key && !rows.has(tidy(key))) rows.set(tidy(key), row);
  });
  return (key) => ({ partner: rows.get(tidy(key)) ?? -1, strength: 0 });
}

/**
 * A table may give a bare name, a path from its own folder, or one from another machine. So a path
 * fits if it ends the file's whole path, or ends in the file's name within its source. The more
 * folders the two have in common, the stronger the match.
 */
function byName(keys: string[], tableFolder: string): KeyMatcher['find'] {
  const paths = keys.map(tidyPath);
  const hasExtensions = paths.some((path) => kindByName(path));
  const rows = new Map<string, number[]>();
  paths.forEach((path, row) => addTo(rows, baseOf(path), row));
  const spell = (path: string) =>
    hasExtensions ? tidyPath(path) : withoutExtension(tidyPath(path));
  const depthOf = (path: string) => path.split('/').length;
  return (key, root) => {
    const file = join(root, key);
    const whole = spell(file);
    const name = spell(key);
    const fromTable = spell(relative(tableFolder, file));
    const strengthOf = (path: string) => {
      if (path === fromTable || path === whole) return Infinity;
      if (path === name) return depthOf(path) + 0.5;
      if (`/${whole}`.endsWith(`/${path}`)) return depthOf(path);
      if (!path.endsWith(`/${name}`)) return 0;
      const namesRoot = path.endsWith(`/${basename(root)}/${name}`);
      return depthOf(name) + (namesRoot ? 1 : 0);
    };
    const matches = (rows.get(baseOf(name)) ?? []).map((partner) => ({
      partner,
      file,
      strength: strengthOf(paths[partner]),
    }));
    // The difference of two infinities is NaN.
    const [best, next] = matches.sort((a, b) => b.strength - a.strength || 0);
    if (!best?.strength) return NO_PARTNER;
    const isOneOfMany =
      next?.strength === best.strength && paths[next.partner] !== paths[best.partner];
    return isOneOfMany ? { ...best, strength: NaN } : best;
  };
}

/** Chooses which of the rows' `fields` the table's `keys` are matched against, and how. */
export function matcherFor(keys: string[], { path, on }: TableJoin, fields: Field[]): KeyMatcher {
  const has = (name: string) => columnIndex(fields, name) >= 0;
  const areMd5s = keys.filter((key) => /^[0-9a-f]{32}$/i.test(key.trim())).length > keys.length / 2;
  const meansMd5 = on === 'md5' || (areMd5s && !has(on));
  if (on !== 'file_name' && has('md5') && meansMd5)
    return { column: 'md5', find: byValue(keys, (key) => key.trim().toLowerCase()) };
  if (on !== 'file_name' && has(on))
    return { column: on, find: byValue(keys, (key) => key.trim()) };
  if (has('file_name')) return { column: 'file_name', find: byName(keys, dirname(path)) };
  throw new InputError(
    `The rows have no file_name, md5 or ${on} to join ${path} by. Join by a column that both have.`,
  );
}
