/** Opens the tables that lie among a folder's media, and groups those that are alike. */
import type { ImportOptions } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { parseJson } from '../../../shared/json.ts';
import { addTo } from '../../../shared/maps.ts';
import { splitNamedExactly } from '../../../shared/split-names.ts';
import { byCodePoint, escapeRegExp } from '../../../shared/text.ts';
import { formatBytes } from '../../../shared/wording.ts';
import { inStoredOrder, textOfRef, type FileRef } from '../../formats/file-ref.ts';
import { readWholeText } from '../../formats/text/decode.ts';
import { explainError, withErrorPlace } from '../../system/failure.ts';
import { keyOf } from '../../system/fingerprint.ts';
import { Likeness } from '../evidence.ts';
import { kindOfTable, METADATA_NAME, stemOf } from '../names.ts';
import { isJsonLines, openJson, tableOfRows } from '../tables/json.ts';
import { tablesInDocument } from '../tables/keyed-json.ts';
import { encodingOf, openTables, withCachedRecords, type TableFormat } from '../tables/open.ts';
import type { TableFile } from '../tables/table-file.ts';
import { whyUnreadable } from '../walk.ts';
import { openCoco } from './coco.ts';
import type { FolderFiles } from './folder-files.ts';
import { probeTable, type KeyColumn, type ProbedTable } from './key-column.ts';

/** A table in which a column was found that names files. */
export type KeyedTable = ProbedTable & { key: KeyColumn };

/** Tables with the same columns and key, which are read as one. */
export type TableGroup = KeyedTable[];

const TABLE_NAME =
  /\.(([ctp]sv|jsonl?|ndjson|txt|list|lst)(\.gz)?|parquet|pq|xlsx)$|(^|\/)(text|transcripts?|captions|labels|utt2[a-z]+)$/i;
const NOT_A_TABLE = /(^|\/)((readme|~\$)[^/]*|(licen[cs]es?|copying|changelog)\.txt)$/i;
/** Past this, a table is looked at only if it is chosen. */
const MAX_UNASKED_BYTES = 2 ** 30;
/** So much of a folder's tables is kept in memory between the readings of each. */
const CACHED_BYTES = 2 << 20;

/**
 * Where the tables' names have more subjects than this, those are speakers or parts, and tell no
 * columns apart.
 */
const MAX_SUBJECTS = 40;

export function mayBeTable({ name, size }: FileRef): boolean {
  return size > 0 && TABLE_NAME.test(name) && !NOT_A_TABLE.test(name);
}

export function formatOfTable(name: string): TableFormat {
  const kind = kindOfTable(name);
  return kind === 'parquet' || kind === 'json' || kind === 'xlsx' ? kind : 'csv';
}

/** Opens the tables in a file, using the names of the folder's files to find their shape. */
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
  const document = withErrorPlace(ref.name, () => parseJson(text));
  const tables = tablesInDocument(ref.name, document, likeness);
  const isOneRow =
    document instanceof Map &&
    [...document.values()].some(
      (each) => typeof each === 'string' && likeness(each) > Likeness.possible,
    );
  return tables.length === 0 && isOneRow
    ? [{ ...tableOfRows(ref.name, [document]), isLoneRecord: true }]
    : tables;
}

/**
 * True if the user chose this table, its file, or a sheet or member of it, as in `book.xlsx#train`.
 */
export function isChosenTable({ name }: { name: string }, { tables }: ImportOptions): boolean {
  return !!tables?.some(
    (chosen) => name === chosen || name.startsWith(`${chosen}#`) || chosen.startsWith(`${name}#`),
  );
}

/**
 * Opens and probes each table. One that cannot be read is a problem, or an error if it was asked
 * for.
 */
export async function probeTables(refs: FileRef[], folder: FolderFiles): Promise<ProbedTable[]> {
  const { options } = folder.context;
  const probes: ProbedTable[] = [];
  let totalBytes = 0;
  for (const ref of inStoredOrder(refs)) {
    const isAsked = isChosenTable(ref, options) || METADATA_NAME.test(ref.name);
    try {
      if (ref.size > MAX_UNASKED_BYTES && !isAsked)
        throw new InputError(
          `it is past the limit of ${formatBytes(MAX_UNASKED_BYTES)} for a table that is joined unasked. Choose it with --table`,
        );
      totalBytes += ref.size;
      const isCached = totalBytes < CACHED_BYTES;
      for (const table of await openAmongFiles(ref, folder))
        probes.push(await probeTable(isCached ? withCachedRecords(table) : table, ref, folder));
    } catch (error) {
      if (isAsked || !(explainError(error) instanceof InputError)) throw error;
      const leadingName = new RegExp(`^${escapeRegExp(ref.name)}[:,] `);
      folder.leaveOut(ref, 'unjoined', whyUnreadable(error).replace(leadingName, ''));
    }
  }
  return probes.sort((a, b) => byCodePoint(a.ref.name, b.ref.name));
}

/**
 * Returns the words of a table's name that say what it is about: `variant` for
 * `variant_train_2.txt`.
 */
export function subjectOf({ name }: TableFile): string[] {
  const words =
    stemOf(name)
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.filter(
    (word) => !/^\d|\d$/.test(word) && !splitNamedExactly(word) && word !== 'trainval',
  );
}

/**
 * Groups the tables that have the same key, columns and format. Those without a key are dropped.
 */
export function groupAlikeTables(probes: ProbedTable[]): TableGroup[] {
  // Lists without a header all have the same columns, so their names tell them apart.
  const subjects = probes.map(({ table, columns }) =>
    table.isHeaderless && columns.length > 1 ? subjectOf(table).join() : '',
  );
  const areFew = new Set(subjects).size <= MAX_SUBJECTS;
  const groups = new Map<string, TableGroup>();
  probes.forEach(({ key, ...probe }, i) => {
    const { delimiter, types } = probe.table;
    const format = [!!delimiter, !!types, areFew && subjects[i]];
    if (key) addTo(groups, keyOf([key.name, probe.columns.toSorted(), format]), { ...probe, key });
  });
  return [...groups.values()];
}

export function filesNamedBy(group: TableGroup): FileRef[] {
  return group.length === 1
    ? group[0].key.files
    : [...new Set(group.flatMap(({ key }) => key.files))];
}
