/** Weighs the evidence that a table describes a folder's files, or lists those of a split. */
import { isLayoutRuleOn, type ImportOptions } from '../../../shared/api/import.ts';
import type { LayoutRule } from '../../../shared/api/layouts.ts';
import { plural } from '../../../shared/wording.ts';
import { isMajority } from '../evidence.ts';
import { extensionOf } from '../names.ts';
import { ALL_SPACES, FIRST_SPACE } from '../tables/keyed-dialect.ts';
import { isCoco } from './coco.ts';
import {
  filesNamedBy,
  groupAlikeTables,
  isChosenTable,
  subjectOf,
  type KeyedTable,
  type TableGroup,
} from './find-tables.ts';
import { FolderFiles, shareOf, TURNED_OFF } from './folder-files.ts';
import { isNamedForMedia, type ProbedTable } from './key-column.ts';

const SUBMISSION = /submission(?!s)[^/]*$/i;

/**
 * True if the group names most of the files. Where its tables are named for splits, and folders say
 * which files those have, only these count.
 */
function coversMostFiles(group: TableGroup, folder: FolderFiles): boolean {
  const splits = new Set(group.map(({ split }) => split));
  const own = splits.has(undefined)
    ? []
    : folder.media.filter((file) => splits.has(folder.splitOfFile(file) ?? ''));
  return isMajority(filesNamedBy(group).length, own.length || folder.media.length);
}

/**
 * True if the group could name a file or two by chance: any table's rows are numbered, and any line
 * starts with a word.
 */
function mayFitByChance([{ key, table }]: TableGroup): boolean {
  if (key.isNumbers) return !isNamedForMedia(key);
  return !!table.isLoneRecord || (key.isWeak && !!table.isHeaderless);
}

/** Returns why tables that name some files are not taken to describe them, if they are not. */
function doubtAbout(group: TableGroup, folder: FolderFiles): string | undefined {
  const total = (count: 'valueCount' | 'found' | 'ambiguous') =>
    group.reduce((sum, { key }) => sum + key[count], 0);
  const [{ key, table }] = group;
  const covers = coversMostFiles(group, folder);
  if (!covers && total('ambiguous') >= 4 * total('found'))
    return `most values of its column ${key.name} fit several files; give their folders too`;
  if (key.isNumbers && table.delimiter === ALL_SPACES)
    return 'it holds only numbers, as the labels of a picture that is missing do';
  const namesMostly = group.some((each) =>
    isMajority(each.key.found + each.key.ambiguous, each.key.valueCount),
  );
  const areSplits = group.every(({ split }) => split);
  const fits = mayFitByChance(group) ? namesMostly && (covers || areSplits) : namesMostly || covers;
  const isLoneLine = key.isWeak && table.delimiter === FIRST_SPACE && total('valueCount') < 2;
  if (fits && !isLoneLine) return undefined;
  const share = shareOf(total('found'), plural(total('valueCount'), 'value'));
  return `its column ${key.name} fits files too seldom or by chance (${share}); to join it anyway, choose it with --table`;
}

/** Returns why a table is out of the question whatever the others are, if it is. */
function objectionTo(
  { table, key, numericColumn, columns }: ProbedTable,
  options: ImportOptions,
): string | undefined {
  if (!key && numericColumn)
    return `the numbers in its column ${numericColumn} may fit files by chance; if they do name them, choose it with --media-column`;
  if (!key)
    return 'no column of it names a file here; if it describes them, add a column of their names';
  if (isChosenTable(table, options)) return undefined;
  if (SUBMISSION.test(table.name)) return 'a submission does not describe the data';
  let rule: LayoutRule = 'tables';
  if (isCoco(table)) rule = 'boxes';
  else if (columns.length === 1) rule = 'split-lists';
  return isLayoutRuleOn(options, rule) ? undefined : TURNED_OFF;
}

/**
 * Takes the split from a table that only seems named for one. `list_eval_partition.txt` names all
 * the files, as a table of no split beside it does, and so is not the test split's.
 */
function dropSplitOfAll(groups: TableGroup[], folder: FolderFiles): void {
  const isOfAll = ({ key }: KeyedTable) => key.files.length === folder.media.length;
  if (!groups.flat().some((probe) => !probe.split && isOfAll(probe))) return;
  for (const probe of groups.flat())
    if (isOfAll(probe) && subjectOf(probe.table).length > 1) probe.split = undefined;
}

interface ClassifiedTables {
  /** The groups that describe the files. */
  tables: TableGroup[];
  /** Bare lists of files that are named for a split. */
  lists: TableGroup;
}

/** Finds the tables that describe the files and those that list a split, and reports the rest. */
export function classifyTables(probes: ProbedTable[], folder: FolderFiles): ClassifiedTables {
  const { options } = folder.context;
  const classified: ClassifiedTables = { tables: [], lists: [] };
  const objections = new Map(probes.map((probe) => [probe.table, objectionTo(probe, options)]));
  function setObjection(members: TableGroup, why: string | undefined): void {
    for (const { table } of members) objections.set(table, why);
  }
  for (const group of groupAlikeTables(probes.filter(({ table }) => !objections.get(table)))) {
    const chosen = group.filter(({ table }) => isChosenTable(table, options));
    if (group[0].columns.length === 1 && chosen.length === 0) {
      const named = group.filter(({ split }) => split);
      const doubt = named.length > 0 ? doubtAbout(named, folder) : undefined;
      setObjection(
        group,
        'it is a bare list of files; name it for a split, or choose it with --table',
      );
      setObjection(named, doubt);
      if (!doubt) classified.lists.push(...named);
    } else if (options.tables) {
      setObjection(group, 'other tables were chosen');
      setObjection(chosen, undefined);
      if (chosen.length > 0) classified.tables.push(chosen);
    } else {
      const isAskedFor = options.mediaColumn && group.some(({ key }) => key.found > 0);
      const doubt = isAskedFor ? undefined : doubtAbout(group, folder);
      setObjection(group, doubt);
      if (!doubt) classified.tables.push(group);
    }
  }
  dropSplitOfAll(classified.tables, folder);
  for (const { table, ref, key } of probes) {
    // Such a file is no table, and is reported with the other leftovers.
    if (!key && extensionOf(ref.name) === 'txt') continue;
    const objection = objections.get(table);
    if (objection) folder.leaveOut({ ...ref, name: table.name }, 'unjoined', objection);
    folder.handled.add(ref);
  }
  return classified;
}
