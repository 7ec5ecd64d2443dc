/** Reads tables that have the same columns, and puts the files that they name into their rows. */
import { isLayoutRuleOn, mediaColumnsOf } from '../../../shared/api/import.ts';
import { columnIndex, isText, type Field, type MediaKind } from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { kindByName } from '../../media/kinds.ts';
import { holdsForMost, isMajority } from '../evidence.ts';
import {
  collectRows,
  linkTables,
  moveToFront,
  pathsIn,
  type FileLinker,
  type LinkedTable,
} from '../link.ts';
import { addLayoutNote } from '../listing.ts';
import type { TableFile } from '../tables/table-file.ts';
import { readTable, type TypedRow } from '../tables/table.ts';
import { shareClasses } from './coco.ts';
import { lazyFileFinder } from './column-match.ts';
import type { FolderFiles } from './folder-files.ts';
import type { KeyColumn } from './key-column.ts';

/** One of a folder's tables, with files in place of its paths. */
export interface LinkedFolderTable extends LinkedTable {
  name: string;
  split?: string;
  /** Counts the rows that were left out too. */
  rowCount: number;
}

interface LinkedTableGroup {
  fields: Field[];
  tables: LinkedFolderTable[];
}

/**
 * Returns the name that `datasets` gives the media of a metadata file's column: `file_name` gives
 * `image`, and `mask_file_name` gives `mask`. Returns undefined for a column that names no files.
 */
export function mediaNameOf(column: string, kind: MediaKind): string | undefined {
  if (column === 'file_name') return kind;
  return column === 'file_names' ? `${kind}s` : /^(.+)_file_names?$/.exec(column)?.[1];
}

/** An opened table with its file. A metadata file has no `key`. */
export interface TableToLink {
  table: TableFile;
  ref: FileRef;
  split?: string;
  key?: KeyColumn;
}

const VALUES_SAMPLED = 20;

/**
 * Returns the columns beside the `keys` that name files. One that names the key's own files again
 * stays text. So, in a metadata file, does one that names only other rows' files, as `datasets`
 * reads it.
 */
function furtherMediaColumns(
  fields: Field[],
  byTable: TypedRow[][],
  keys: number[],
  finderFor: FileLinker['finderFor'],
  { isMetadata }: { isMetadata: boolean },
): string[] {
  function filesIn(column: number): (FileRef | undefined)[] {
    return byTable.flatMap((rows, table) => {
      const find = finderFor(table, fields[column].name, () => pathsIn(rows, column));
      return rows.map(({ cells }) => {
        const [path] = [cells[column]].flat();
        const found = typeof path === 'string' && path ? find(path) : undefined;
        return found && 'path' in found ? found : undefined;
      });
    });
  }
  const all = byTable.flat();
  function namesFiles({ feature }: Field, column: number): boolean {
    if (keys.includes(column) || !isText(feature.kind === 'list' ? feature.item : feature))
      return false;
    const isFilled = ({ cells }: TypedRow) => cells[column] !== null;
    const first = Math.max(0, all.findIndex(isFilled));
    const sample = pathsIn(all.slice(first, first + VALUES_SAMPLED), column);
    if (!holdsForMost(sample, (path) => kindByName(path.trim()))) return false;
    const own = keys.map(filesIn);
    const taken = new Set(isMetadata ? own.flat() : []);
    const further = filesIn(column).filter(
      (file, row) => file && !taken.has(file) && own.every((files) => files[row] !== file),
    );
    return isMajority(further.length, all.filter(isFilled).length);
  }
  return fields.filter(namesFiles).map(({ name }) => name);
}

/**
 * Reads and links a group of tables, and moves the key's media to the first column. Without a
 * `key`, the tables are metadata files, whose columns of files are known by their names.
 */
export async function linkTableGroup(
  group: TableToLink[],
  key: Pick<KeyColumn, 'name' | 'hasExtensions'> | undefined,
  folder: FolderFiles,
): Promise<LinkedTableGroup> {
  const { context, kind, index } = folder;
  const chosen = mediaColumnsOf(context.options);
  const files = group.map(({ table }) => table);
  shareClasses(files);
  const table = await readTable(files, context, key ? [key.name, ...chosen] : chosen);
  const byTable = await collectRows(table);
  const isMetadata = !key;
  const locations = group.map(({ ref, split }) =>
    folder.locateTable(ref.name, split, { isMetadata }),
  );
  const finderFor: FileLinker['finderFor'] = (i, column, paths) => {
    const { name, match } = group[i].key ?? {};
    return match && name === column
      ? (path) => match.find(path)
      : lazyFileFinder(index, locations[i], paths);
  };
  const fields = [...table.fields];
  const isKey = (name: string) => (key ? name === key.name : mediaNameOf(name, kind) !== undefined);
  const keys = fields.flatMap(({ name }, column) => (isKey(name) ? column : []));
  const looksFurther =
    chosen.length === 0 && !context.record && isLayoutRuleOn(context.options, 'tables');
  const further = looksFurther
    ? furtherMediaColumns(fields, byTable, keys, finderFor, { isMetadata })
    : chosen;
  const mediaName: FileLinker['mediaName'] = (column, columnKind) => {
    if (column === key?.name)
      return fields[keys[0]].feature.kind === 'list' ? `${columnKind}s` : columnKind;
    const named = isMetadata ? mediaNameOf(column, columnKind) : undefined;
    if (named !== undefined || !further.includes(column)) return named;
    return column.replace(/(?<=.)_(file_?names?|(file)?paths?)$/i, '');
  };
  // An id is worth keeping beside the file that it stands for. Its copy has no name until the
  // tables are linked, so that it is not linked itself.
  const id = key && !key.hasExtensions ? fields[keys[0]] : undefined;
  if (id) {
    fields.push({ ...id, name: '' });
    for (const rows of byTable)
      for (const row of rows) row.cells = row.cells.concat([row.cells[keys[0]]]);
  }
  const linked = await linkTables(fields, byTable, { finderFor, mediaName, kind }, context);
  if (id) linked.fields[fields.length - 1] = id;
  if (key && keys[0] > 0) {
    moveToFront(linked.fields, keys[0]);
    for (const { rows } of linked.tables) for (const { cells } of rows) moveToFront(cells, keys[0]);
  }
  const others = further.filter((name) => !isKey(name) && columnIndex(fields, name) >= 0);
  if (others.length > 0 && looksFurther)
    addLayoutNote(
      context,
      'tables',
      `Read ${listSome(others)} of ${files[0].name} as media, since most of its values name files.`,
    );
  return {
    fields: linked.fields,
    tables: linked.tables.map((each, i) => ({
      ...each,
      name: files[i].name,
      split: group[i].split,
      rowCount: table.counts[i],
    })),
  };
}
