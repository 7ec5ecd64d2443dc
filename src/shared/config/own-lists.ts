/** The MD5 lists that the window makes, and what they mean to the user. */
import { fileName } from './describe.ts';
import type { Md5Rule } from './model.ts';

/** Such a list is found in its project, wherever the config says that the project was. */
export const OWN_LIST = /lists[\\/][0-9a-f]{12}[\\/][^\\/]+$/;

/** By the list's name: what its rows are, with `#` for "pictures" or "clips", and why one is dropped. */
const MEANINGS: Record<string, [rows: string, reason: string]> = {
  excluded: ['excluded #', 'excluded by you'],
  undecodable: ['broken #', 'it does not decode'],
  unchecked: ['unchecked #', 'it could not be checked'],
  leaks: ['leaked #', 'a copy is in another split'],
  'near-duplicates': ['near-duplicate #', 'a better copy is kept'],
  blurry: ['blurry #', 'blurry'],
  dark: ['dark #', 'too dark'],
  bright: ['overexposed #', 'too bright'],
  blank: ['blank #', 'nearly blank'],
  greyscale: ['greyscale #', 'greyscale'],
  aspect: ['very narrow #', 'extreme aspect'],
  rotated: ['EXIF-rotated #', 'EXIF-rotated'],
  silent: ['silent #', 'silent'],
  clipped: ['distorted #', 'clipped'],
  short: ['very short #', 'very short'],
  'odd-rate': ['# with an odd sampling rate', 'odd sampling rate'],
  'no-caption': ['# without a caption', 'it had no caption'],
  'repeated-caption': ['# with a repeated caption', 'repeated caption'],
};

export function dropsListed({ action, isValid }: Md5Rule): boolean {
  return action === (isValid ? 'not_in' : 'in');
}

/** Undefined unless the rule drops the rows of one list that the window made. */
export function meaningOfList(rule: Md5Rule): { rows: string; reason: string } | undefined {
  const [path, ...others] = rule.paths;
  if (!dropsListed(rule) || others.length > 0 || !OWN_LIST.test(path)) return undefined;
  const name = /^(excluded|leaks|.*(?=\.txt$))/.exec(fileName(path))?.[0] ?? '';
  if (!Object.hasOwn(MEANINGS, name)) return undefined;
  const [rows, reason] = MEANINGS[name];
  return { rows, reason };
}
