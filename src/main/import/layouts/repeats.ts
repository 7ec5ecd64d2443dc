/** Folders named as sd-scripts reads them: `img/10_name` is repeated ten times, and `reg/` regularises. */
import type { FolderRepeat } from '../../../shared/api/layouts.ts';
import { value } from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import { addLayoutNote } from '../listing.ts';
import { baseOf, folderOf } from '../names.ts';
import { FolderFiles, type FileColumn } from './folder-files.ts';

export const REPEATS = 'repeats';

/** A larger number is a year, a date or an id. */
const MAX_REPEATS = 1000;
const REGULARISING = /(^|\/)(reg|regs|regulari[sz]ation)([-_ ]?(images|imgs?|data))?\/[^/]*$/i;

export function repeatOfFolder(folder: string): number | undefined {
  const [, digits] = /^([1-9]\d*)_.*\p{L}/u.exec(baseOf(folder)) ?? [];
  return Number(digits) <= MAX_REPEATS ? Number(digits) : undefined;
}

/** True for `1_cat`, `2_dog` and `3_owl`, and for a camera's `100_A` and `101_A`. */
function areSerialNumbers(folders: string[]): boolean {
  const names = new Set(folders.map(baseOf));
  const numbers = [...names].map((name) => parseInt(name)).sort((a, b) => a - b);
  const runOn = numbers.every((number, i) => number === numbers[0] + i);
  return (
    numbers.length > 1 && runOn && (numbers.length > 2 || numbers[0] === 1 || numbers[0] >= 100)
  );
}

/** Empty unless the folders' names say so. */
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
  const columns: FileColumn[] = [
    {
      field: { name: REPEATS, feature: value('int32') },
      cellOf: ({ name }) => repeatsByFolder.get(folderOf(name)) ?? 1,
    },
    {
      field: { name: 'is_reg', feature: value('bool') },
      cellOf: ({ name }) => REGULARISING.test(folderOf(name)),
    },
  ];
  return columns.slice(0, repeats.some(({ folder }) => REGULARISING.test(folder)) ? 2 : 1);
}
