/** Class labels from the names of parent folders. */
import type { ImportOptions } from '../../shared/api/import.ts';
import { byCodePoint } from '../../shared/text.ts';
import { plural } from '../../shared/wording.ts';
import { baseOf, folderOf } from './names.ts';
import type { Splitting } from './splits.ts';

export interface Labelling {
  /** Absent when there is no label column. */
  names?: string[];
  labelOf(name: string): number | null;
  rule: string;
  notes: string[];
}

export function assignLabels(
  files: string[],
  splitting: Splitting,
  archives: string[],
  wish: ImportOptions['labels'],
  hasMetadata: boolean,
): Labelling {
  const none = (rule: string): Labelling => ({ labelOf: () => null, rule, notes: [] });
  if (wish === 'drop') return none('No labels, as asked');
  if (hasMetadata && wish !== 'keep')
    return none('No labels from folders, since there is a metadata file');
  const roots = new Set(['', ...archives]);
  const classes = new Map<string, string | undefined>();
  const depths = new Set<number>();
  for (const file of files) {
    const folder = folderOf(file);
    if (classes.has(folder)) continue;
    const depth = file.split('/').length - 1;
    const isClass = !roots.has(folder) && splitting.levelOf(file) !== depth - 1;
    classes.set(folder, isClass ? baseOf(folder).normalize() : undefined);
    depths.add(depth);
  }
  const names = [...new Set(classes.values())]
    .filter((name) => name !== undefined)
    .sort(byCodePoint);
  if (names.length < (wish === 'keep' ? 1 : 2))
    return none('No labels: there are not two folders to tell apart');
  if (wish !== 'keep' && depths.size > 1)
    return none('No labels: the files lie at different depths');
  const numbers = new Map<string | undefined, number>(names.map((name, i) => [name, i]));
  const labelOf = (name: string) => numbers.get(classes.get(folderOf(name))) ?? null;
  const hasStrays = [...classes.values()].includes(undefined);
  const unlabelled = hasStrays ? files.filter((file) => labelOf(file) === null) : [];
  const note =
    `${plural(unlabelled.length, 'file has', 'files have')} no label, such as ${unlabelled[0]}: ` +
    'a split folder or the root is no class. If that folder is one, turn splits off (--splits none).';
  return {
    names,
    labelOf,
    rule: `${plural(names.length, 'class', 'classes')} from the names of the parent folders`,
    notes: unlabelled.length > 0 ? [note] : [],
  };
}
