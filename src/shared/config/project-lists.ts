/** The MD5 lists that the window makes, and what they mean to the user. */
import { fileName } from './describe.ts';
import type { Md5Rule } from './model.ts';

/**
 * Matches the path of a list that the window made: `lists/`, 12 hex digits, and a name. Such a list
 * is looked for in its project, wherever the config says that the project was.
 */
export const PROJECT_LIST_PATH = /lists[\\/][0-9a-f]{12}[\\/][^\\/]+$/;

interface ListMeaning {
  /** What the listed rows are, with `#` in place of "pictures" or "clips". */
  rows: string;
  /** Why a listed row is dropped. */
  reason: string;
}

/** By the name of the list's file. */
const MEANINGS: Record<string, ListMeaning> = {
  excluded: { rows: 'excluded #', reason: 'excluded by you' },
  undecodable: { rows: 'broken #', reason: 'it does not decode' },
  unchecked: { rows: 'unchecked #', reason: 'it could not be checked' },
  leaks: { rows: 'leaked #', reason: 'a copy is in another split' },
  'near-duplicates': { rows: 'near-duplicate #', reason: 'a better copy is kept' },
  blurry: { rows: 'blurry #', reason: 'blurry' },
  dark: { rows: 'dark #', reason: 'too dark' },
  bright: { rows: 'overexposed #', reason: 'too bright' },
  blank: { rows: 'blank #', reason: 'nearly blank' },
  greyscale: { rows: 'greyscale #', reason: 'greyscale' },
  aspect: { rows: 'very narrow #', reason: 'extreme aspect' },
  rotated: { rows: 'EXIF-rotated #', reason: 'EXIF-rotated' },
  silent: { rows: 'silent #', reason: 'silent' },
  clipped: { rows: 'distorted #', reason: 'clipped' },
  short: { rows: 'very short #', reason: 'very short' },
  'odd-rate': { rows: '# with an odd sampling rate', reason: 'odd sampling rate' },
  'no-caption': { rows: '# without a caption', reason: 'it had no caption' },
  'repeated-caption': { rows: '# with a repeated caption', reason: 'repeated caption' },
};

/** True if the rule drops the rows that its files list, rather than keeping only those. */
export function dropsListed({ action, isValid }: Md5Rule): boolean {
  return action === (isValid ? 'not_in' : 'in');
}

/** What a rule means to the user, if it drops the rows of one list that the window made. */
export function meaningOfList(rule: Md5Rule): ListMeaning | undefined {
  const [path, ...others] = rule.paths;
  if (!dropsListed(rule) || others.length > 0 || !PROJECT_LIST_PATH.test(path)) return undefined;
  // Names that start with `excluded` or `leaks` may go on, as `excluded_2.txt` does.
  const name = /^(excluded|leaks|.*(?=\.txt$))/.exec(fileName(path))?.[0] ?? '';
  return Object.hasOwn(MEANINGS, name) ? MEANINGS[name] : undefined;
}
