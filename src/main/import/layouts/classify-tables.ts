/** Weighs the evidence that a table describes a folder's files, or lists those of a split. */
import { isRuleOn, type ImportOptions } from '../../../shared/api/import.ts';
import { plural } from '../../../shared/wording.ts';
import { isMajority } from '../evidence.ts';
import { extensionOf } from '../names.ts';
import { ALL_SPACES, FIRST_SPACE } from '../tables/keyed-dialect.ts';
import { isCoco } from './coco.ts';
import {
  groupAlikeTables,
  filesNamedBy,
  isChosenTable,
  subjectOf,
  type TableGroup,
} from './find-tables.ts';
import { FolderFiles, shareOf, TURNED_OFF } from './folder-files.ts';
import { isNamedForMedia, type ProbedTable } from './key-column.ts';

const SUBMISSION = /submission(?!s)[^/]*$/i;

/** Of the splits that its tables are named for, where folders say which files those have. */
function coversMostFiles(family: TableGroup, folder: FolderFiles): boolean {
  const splits = new Set(family.map(({ split }) => split));
  const own = splits.has(undefined)
    ? []
    : folder.media.filter((file) => splits.has(folder.splitOfFile(file) ?? ''));
  return isMajority(filesNamedBy(family).length, own.length || folder.media.length);
}

/** True if it could name a file or two by chance: any table's rows are numbered, and any line starts with a word. */
function mayFitByChance([{ key, table }]: TableGroup): boolean {
  if (key.isNumbers) return !isNamedForMedia(key);
  return !!table.isLoneRecord || (key.isWeak && !!table.isHeaderless);
}

/** Why tables that name some files are not taken to describe them, if they are not. */
function doubtAbout(family: TableGroup, folder: FolderFiles): string | undefined {
  const total = (count: 'valueCount' | 'found' | 'ambiguous') =>
    family.reduce((sum, { key }) => sum + key[count], 0);
  const [{ key, table }] = family;
  const covers = coversMostFiles(family, folder);
  if (!covers && total('ambiguous') >= 4 * total('found'))
    return `most values of its column ${key.name} fit several files; give their folders too`;
  if (key.isNumbers && table.delimiter === ALL_SPACES)
    return 'it holds only numbers, as the labels of a picture that is missing do';
  const namesMostly = family.some((each) =>
    isMajority(each.key.found + each.key.ambiguous, each.key.valueCount),
  );
  const areSplits = family.every(({ split }) => split);
  const fits = mayFitByChance(family)
    ? namesMostly && (covers || areSplits)
    : namesMostly || covers;
  const isLoneLine = key.isWeak && table.delimiter === FIRST_SPACE && total('valueCount') < 2;
  if (fits && !isLoneLine) return undefined;
  const share = shareOf(total('found'), plural(total('valueCount'), 'value'));
  return `its column ${key.name} fits files too seldom or by chance (${share}); to join it anyway, choose it with --table`;
}

/** Why a table is out of the question, whatever the others are. */
function objectionTo(
  { table, key, numericColumn: numbers, columns }: ProbedTable,
  options: ImportOptions,
): string | undefined {
  if (!key && numbers)
    return `the numbers in its column ${numbers} may fit files by chance; if they do name them, choose it with --media-column`;
  if (!key)
    return 'no column of it names a file here; if it describes them, add a column of their names';
  if (isChosenTable(table, options)) return undefined;
  if (SUBMISSION.test(table.name)) return 'a submission does not describe the data';
  const rule = isCoco(table) ? 'boxes' : columns.length === 1 ? 'split-lists' : 'tables';
  return isRuleOn(options, rule) ? undefined : TURNED_OFF;
}

/** `list_eval_partition.txt` names all files, as a table of no split beside it does, and so is of none itself. */
function dropSplitOfAll(families: TableGroup[], folder: FolderFiles): void {
  const isOfAll = ({ key }: TableGroup[number]) => key.files.length === folder.media.length;
  if (!families.flat().some((probe) => !probe.split && isOfAll(probe))) return;
  for (const probe of families.flat())
    if (isOfAll(probe) && subjectOf(probe.table).length > 1) probe.split = undefined;
}

export interface ClassifiedTables {
  tables: TableGroup[];
  /** Bare lists of files that are named for a split. */
  lists: TableGroup;
}

/** Reports the tables that are neither. */
export function classifyTables(probes: ProbedTable[], folder: FolderFiles): ClassifiedTables {
  const { options } = folder.context;
  const sorted: ClassifiedTables = { tables: [], lists: [] };
  const objections = new Map(probes.map((probe) => [probe.table, objectionTo(probe, options)]));
  function object(members: TableGroup, why: string | undefined): void {
    for (const { table } of members) objections.set(table, why);
  }
  for (const family of groupAlikeTables(probes.filter(({ table }) => !objections.get(table)))) {
    const chosen = family.filter(({ table }) => isChosenTable(table, options));
    if (family[0].columns.length === 1 && chosen.length === 0) {
      const named = family.filter(({ split }) => split);
      const doubt = named.length > 0 ? doubtAbout(named, folder) : undefined;
      object(family, 'it is a bare list of files; name it for a split, or choose it with --table');
      object(named, doubt);
      if (!doubt) sorted.lists.push(...named);
    } else if (options.tables) {
      object(family, 'other tables were chosen');
      object(chosen, undefined);
      if (chosen.length > 0) sorted.tables.push(chosen);
    } else {
      const isAskedFor = options.mediaColumn && family.some(({ key }) => key.found > 0);
      const doubt = isAskedFor ? undefined : doubtAbout(family, folder);
      object(family, doubt);
      if (!doubt) sorted.tables.push(family);
    }
  }
  dropSplitOfAll(sorted.tables, folder);
  for (const { table, ref, key } of probes) {
    // Such a file is no table, and is reported with the other leftovers.
    if (!key && extensionOf(ref.name) === 'txt') continue;
    const objection = objections.get(table);
    if (objection) folder.leaveOut({ ...ref, name: table.name }, 'unjoined', objection);
    folder.handled.add(ref);
  }
  return sorted;
}
