/** Finds the tables that lie among a folder's media, and those of them that name it. */
import { isRuleOn, type ImportOptions } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { parseJson } from '../../../shared/json.ts';
import { addTo } from '../../../shared/maps.ts';
import { splitSpeltBy } from '../../../shared/split-names.ts';
import { byCodePoint, escapeRegExp } from '../../../shared/text.ts';
import { formatBytes, plural } from '../../../shared/wording.ts';
import { inStoredOrder, textOfRef, type FileRef } from '../../formats/file-ref.ts';
import { readWholeText } from '../../formats/text/decode.ts';
import { explain, within } from '../../system/failure.ts';
import { keyOf } from '../../system/fingerprint.ts';
import { kindOfTable, METADATA_NAME, stemOf } from '../names.ts';
import { isJsonLines, openJson, tableOfRows } from '../tables/json.ts';
import { ALL_SPACES, FIRST_SPACE } from '../tables/keyed-dialect.ts';
import { tablesInDocument } from '../tables/keyed-json.ts';
import { encodingOf, openTables, parsedOnce, type TableFormat } from '../tables/open.ts';
import type { TableFile } from '../tables/record.ts';
import { whyUnreadable } from '../walk.ts';
import { isCoco, openCoco } from './coco.ts';
import { FolderFiles, isMost, shareOf, TURNED_OFF } from './folder-files.ts';
import { isNamedForMedia, probeTable, type KeyColumn, type Probe } from './key-column.ts';

/** Tables with the same columns and key, which are read as one. */
export type Family = (Probe & { key: KeyColumn })[];

const TABLE_NAME =
  /\.(([ctp]sv|jsonl?|ndjson|txt|list|lst)(\.gz)?|parquet|pq|xlsx)$|(^|\/)(text|transcripts?|captions|labels|utt2[a-z]+)$/i;
const PAPERWORK = /(^|\/)(readme|licen[cs]e|copying|changelog|~\$)[^/]*$/i;
const SUBMISSION = /submission[^/]*$/i;
/** Past this, a table is looked at only if it is chosen. */
const MAX_UNASKED_BYTES = 2 ** 30;
/** So much of a folder's tables is kept in memory between the readings of each. */
const KEPT_BYTES = 2 << 20;

/** More names than this are those of speakers or parts. */
const MAX_SUBJECTS = 40;

export function mayBeTable({ name, size }: FileRef): boolean {
  return size > 0 && TABLE_NAME.test(name) && !PAPERWORK.test(name);
}

export function formatOfTable(name: string): TableFormat {
  const kind = kindOfTable(name);
  return kind === 'parquet' || kind === 'json' || kind === 'xlsx' ? kind : 'csv';
}

async function openAmongFiles(ref: FileRef, folder: FolderFiles): Promise<TableFile[]> {
  const { context, index } = folder;
  const likeness = (value: string) => index.likeness(value);
  const format = formatOfTable(ref.name);
  if (format !== 'json') return openTables(ref, format, context, likeness);
  const file = textOfRef(ref);
  const encoding = await encodingOf(file, context);
  if (await isJsonLines(file, encoding)) return [await openJson(file, encoding)];
  const text = await readWholeText(file, { encoding });
  const coco = openCoco(ref.name, text);
  if (coco) return [coco];
  const document = within(ref.name, () => parseJson(text));
  const tables = tablesInDocument(ref.name, document, likeness);
  const isOneRow =
    document instanceof Map &&
    [...document.values()].some((each) => typeof each === 'string' && likeness(each) > 1);
  return tables.length === 0 && isOneRow ? [tableOfRows(ref.name, [document])] : tables;
}

export function isChosen({ name }: { name: string }, { tables }: ImportOptions): boolean {
  return !!tables?.some(
    (chosen) => name === chosen || name.startsWith(`${chosen}#`) || chosen.startsWith(`${name}#`),
  );
}

/** A table that cannot be read is a problem, unless it was asked for. */
export async function probeTables(refs: FileRef[], folder: FolderFiles): Promise<Probe[]> {
  const { options } = folder.context;
  const probes: Probe[] = [];
  let kept = 0;
  for (const ref of inStoredOrder(refs)) {
    const isAsked = isChosen(ref, options) || METADATA_NAME.test(ref.name);
    try {
      if (ref.size > MAX_UNASKED_BYTES && !isAsked)
        throw new InputError(
          `it is past the limit of ${formatBytes(MAX_UNASKED_BYTES)} for a table that is joined unasked. Choose it with --table`,
        );
      const isKept = (kept += ref.size) < KEPT_BYTES;
      for (const table of await openAmongFiles(ref, folder))
        probes.push(await probeTable(isKept ? parsedOnce(table) : table, ref, folder));
    } catch (error) {
      if (isAsked || !(explain(error) instanceof InputError)) throw error;
      folder.leaveOut(
        ref,
        'unjoined',
        whyUnreadable(error).replace(new RegExp(`^${escapeRegExp(ref.name)}[:,] `), ''),
      );
    }
  }
  return probes.sort((a, b) => byCodePoint(a.ref.name, b.ref.name));
}

/** What a table's name says that it is about: `variant` for `variant_train_2.txt`. */
export function subjectOf({ name }: TableFile): string[] {
  const words =
    stemOf(name)
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.filter(
    (word) => !/^\d|\d$/.test(word) && !splitSpeltBy(word) && word !== 'trainval',
  );
}

function familiesOf(probes: Probe[]): Family[] {
  // Lists without a header all have the same columns, so their names tell them apart.
  const subjects = probes.map(({ table, columns }) =>
    table.isHeaderless && columns.length > 1 ? subjectOf(table).join() : '',
  );
  const areFew = new Set(subjects).size <= MAX_SUBJECTS;
  const families = new Map<string, Family>();
  probes.forEach(({ key, ...probe }, i) => {
    const { delimiter, types } = probe.table;
    const format = [!!delimiter, !!types, areFew && subjects[i]];
    if (key)
      addTo(families, keyOf([key.name, probe.columns.toSorted(), format]), { ...probe, key });
  });
  return [...families.values()];
}

export function filesOfFamily(family: Family): FileRef[] {
  return family.length === 1
    ? family[0].key.files
    : [...new Set(family.flatMap(({ key }) => key.files))];
}

/** Of the splits that its tables are named for, where folders say which files those have. */
function coversMostFiles(family: Family, folder: FolderFiles): boolean {
  const splits = new Set(family.map(({ split }) => split));
  const own = splits.has(undefined)
    ? []
    : folder.media.filter((file) => splits.has(folder.splitOfFile(file) ?? ''));
  return isMost(filesOfFamily(family).length, own.length || folder.media.length);
}

/** Why tables that name some files are not taken to describe them, if they are not. */
function doubtAbout(family: Family, folder: FolderFiles): string | undefined {
  const sum = (count: (key: KeyColumn) => number) =>
    family.reduce((total, { key }) => total + count(key), 0);
  const [{ key, table }] = family;
  const found = sum((each) => each.found);
  const ambiguous = sum((each) => each.ambiguous);
  if (ambiguous > found && found <= folder.media.length / 2 && !isMost(found * 2, ambiguous))
    return `most values of its column ${key.name} fit several files; give their folders too`;
  if (key.isNumbers && table.delimiter === ALL_SPACES)
    return 'it holds only numbers, as the labels of a picture that is missing do';
  const namesMostly = family.some(({ key: own }) => isMost(own.found + own.ambiguous, own.values));
  const covers = coversMostFiles(family, folder);
  // The rows of any table are numbered, and any line of prose starts with a word.
  const needsBoth = key.isNumbers ? !isNamedForMedia(key) : key.isWeak && table.isHeaderless;
  const isLoneLine =
    key.isWeak && table.delimiter === FIRST_SPACE && sum((each) => each.values) < 2;
  const isSplitTable = family.every(({ split }) => split) && namesMostly;
  if (!isLoneLine && (needsBoth ? (namesMostly && covers) || isSplitTable : namesMostly || covers))
    return undefined;
  const share = shareOf(
    found,
    plural(
      sum((each) => each.values),
      'value',
    ),
  );
  return `its column ${key.name} fits files too seldom or by chance (${share}); to join it anyway, choose it with --table`;
}

/** `list_eval_partition.txt` names all files, as a table of no split beside it does, and so is of none itself. */
function dropSplitOfAll(families: Family[], folder: FolderFiles): void {
  const isOfAll = ({ key }: Family[number]) => key.files.length === folder.media.length;
  if (!families.flat().some((probe) => !probe.split && isOfAll(probe))) return;
  for (const probe of families.flat())
    if (isOfAll(probe) && subjectOf(probe.table).length > 1) probe.split = undefined;
}

export interface Sorted {
  tables: Family[];
  /** Bare lists of files that are named for a split. */
  lists: Family;
}

/** Sorts tables by what they are evidence of, and reports those that are of none. */
export function sortTables(probes: Probe[], folder: FolderFiles): Sorted {
  const { options } = folder.context;
  const sorted: Sorted = { tables: [], lists: [] };
  const refusals = new Map<Probe['table'], string>();
  for (const { table, key } of probes) {
    if (!key)
      refusals.set(
        table,
        'no column of it names a file here; if it describes them, add a column of their names',
      );
    else if (isChosen(table, options)) continue;
    else if (SUBMISSION.test(table.name))
      refusals.set(table, 'a submission does not describe the data');
    else if (
      !isRuleOn(options, isCoco(table) ? 'boxes' : 'tables') &&
      key &&
      table.columns?.length !== 1
    )
      refusals.set(table, TURNED_OFF);
  }
  for (const family of familiesOf(probes.filter(({ table }) => !refusals.has(table)))) {
    const chosen = family.filter(({ table }) => isChosen(table, options));
    const refuse = (members: Family, why: string) =>
      members.forEach(({ table }) => refusals.set(table, why));
    const isList = family[0].columns.length === 1;
    const named = family.filter(({ split }) => split);
    if (isList && chosen.length === 0) {
      refuse(family, 'it is a bare list of files; name it for a split, or choose it with --table');
      if (named.length === 0) continue;
      const doubt = isRuleOn(options, 'split-lists') ? doubtAbout(named, folder) : TURNED_OFF;
      if (doubt) refuse(named, doubt);
      else sorted.lists.push(...named);
    } else if (options.tables) {
      refuse(family, 'other tables were chosen');
      if (chosen.length > 0) sorted.tables.push(chosen);
    } else {
      const doubt =
        options.mediaColumn && family.some(({ key }) => key.found)
          ? undefined
          : doubtAbout(family, folder);
      if (doubt) refuse(family, doubt);
      else sorted.tables.push(family);
    }
  }
  dropSplitOfAll(sorted.tables, folder);
  const taken = new Set([...sorted.tables.flat(), ...sorted.lists].map(({ table }) => table));
  for (const { table, ref, key } of probes) {
    const isProse = !key && formatOfTable(ref.name) === 'csv' && /\.txt$/i.test(ref.name);
    if (!taken.has(table) && !isProse)
      folder.leaveOut({ ...ref, name: table.name }, 'unjoined', refusals.get(table) ?? '');
    if (!isProse) folder.settled.add(ref);
  }
  return sorted;
}
