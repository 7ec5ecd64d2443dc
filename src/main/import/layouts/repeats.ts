/**
 * Folders named as sd-scripts reads them: `img/10_name` is repeated ten times, and `reg/`
 * regularises.
 */
import type { FolderRepeat } from '../../../shared/api/layouts.ts';
import { valueFeature } from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import { addLayoutNote } from '../listing.ts';
import { baseOf, folderOf } from '../names.ts';
import { FolderFiles, type FileColumn } from './folder-files.ts';

/** The name of the column that says how often a row is repeated. */
export const REPEATS = 'repeats';

/** A larger number is a year, a date or an id. */
const MAX_REPEATS = 1000;
const REGULARISING = /(^|\/)(reg|regs|regulari[sz]ation)([-_ ]?(images|imgs?|data))?\/[^/]*$/i;

/** Returns 10 for `img/10_name`, and undefined for a folder whose name gives no repeat. */
export function repeatOfFolder(folder: string): number | undefined {
  const [, digits] = /^([1-9]\d*)_.*\p{L}/u.exec(baseOf(folder)) ?? [];
  return Number(digits) <= MAX_REPEATS ? Number(digits) : undefined;
}

/** True for `1_cat`, `2_dog` and `3_owl`, and for a camera's `100_A` and `101_A`. */
function areSerialNumbers(folders: string[]): boolean {
  const names = new Set(folders.map(baseOf));
  const numbers = [...names].map((name) => parseInt(name)).sort((a, b) => a - b);
  const areConsecutive = numbers.every((number, i) => number === numbers[0] + i);
  return (
    numbers.length > 1 &&
    areConsecutive &&
    (numbers.length > 2 || numbers[0] === 1 || numbers[0] >= 100)
  );
}

/**
 * Returns the repeat of each folder that has one, or nothing if the numbers seem to mean something
 * else.
 */
export function findRepeats(folders: string[]): FolderRepeat[] {
  const repeats = folders.flatMap((folder) => {
    const repeat = repeatOfFolder(folder);
    return repeat ? { folder, repeat } : [];
  });
  const numbered = folders.filter((folder) => /^\d+_/.test(baseOf(folder)));
  // A `0_real` beside `1_fake`, or a `2023_trip` beside `12_days`, shows that the numbers mean something else.
  if (repeats.length < numbered.length || repeats.length * 2 < folders.length) return [];
  const hasRegularising = numbered.some((folder) => REGULARISING.test(folder));
  return !hasRegularising && areSerialNumbers(numbered) ? [] : repeats;
}

/**
 * Returns the column `repeats`, and `is_reg` if a folder regularises, or none if the folders give
 * no repeats.
 */
export function repeatColumns({ mediaFolders, context }: FolderFiles): FileColumn[] {
  const repeats = findRepeats(mediaFolders);
  if (repeats.length === 0) return [];
  context.layout.repeats = repeats;
  const repeatsByFolder = new Map(repeats.map(({ folder, repeat }) => [folder, repeat]));
  const examples = repeats.map(({ folder, repeat }) => `${baseOf(folder)} ×${repeat}`);
  addLayoutNote(
    context,
    'repeats',
    `Read repeats from the folders' names: ${listSome(examples, 3)}.`,
  );
  const repeatColumn: FileColumn = {
    field: { name: REPEATS, feature: valueFeature('int32') },
    cellOf: ({ name }) => repeatsByFolder.get(folderOf(name)) ?? 1,
  };
  const regColumn: FileColumn = {
    field: { name: 'is_reg', feature: valueFeature('bool') },
    cellOf: ({ name }) => REGULARISING.test(folderOf(name)),
  };
  const hasRegularising = repeats.some(({ folder }) => REGULARISING.test(folder));
  return hasRegularising ? [repeatColumn, regColumn] : [repeatColumn];
}
