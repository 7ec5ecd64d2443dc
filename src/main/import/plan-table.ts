/**
 * Plans tables (CSV, JSON, Excel or text) as a source, with the files that a column of paths names.
 */
import { dirname, resolve } from 'node:path';
import { mediaColumnsOf } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { containsFeature, isBinary, mediaKind } from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { listSome } from '../../shared/wording.ts';
import { regroup } from '../dataset/cut.ts';
import { WRITTEN_BATCH_LIMITS } from '../formats/arrow/write.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { toListed } from '../shards/listing.ts';
import { statOf } from '../system/paths.ts';
import {
  collectRows,
  linkTables,
  missingFile,
  moveToFront,
  type FileLinker,
  type LinkFailure,
} from './link.ts';
import {
  groupIntoSplits,
  listedRow,
  sizedBatch,
  splittingOfTables,
  type ImportContext,
  type ListedRow,
  type Listing,
  type RowsToPack,
} from './listing.ts';
import type { Splitting } from './splits.ts';
import { openTables, type TableFormat } from './tables/open.ts';
import type { TableFile } from './tables/table-file.ts';
import { readTable, type TypedTable } from './tables/table.ts';

/**
 * Finds the file that a table names. The path may be absolute, or start from the table or from the
 * working directory.
 */
function findOnDisk(name: string, table: string): FileRef | LinkFailure {
  const spellings = new Set(
    [name, name.replaceAll('\\', '/'), name.trim()].flatMap((each) => [
      each,
      each.normalize('NFC'),
      each.normalize('NFD'),
    ]),
  );
  for (const folder of [dirname(table), '.']) {
    for (const spelling of spellings) {
      const path = resolve(folder, spelling);
      const stats = statOf(path);
      if (stats?.isFile())
        return {
          name: spelling === name.trim() ? spelling : name,
          path,
          size: stats.size,
          modified: stats.mtimeMs,
        };
    }
  }
  return missingFile(name);
}

async function* partsOfFile(table: TypedTable, file: number): AsyncGenerator<RowsToPack[]> {
  // A part may go to another machine, and a cell of bytes is no plain data.
  if (table.fields.some(({ feature }) => containsFeature(feature, isBinary))) {
    for await (const rows of table.rows(file))
      yield rows.map(({ cells }) => listedRow(cells.map(toListed)));
  } else {
    for await (const batch of regroup(table.batches(file), WRITTEN_BATCH_LIMITS))
      yield [sizedBatch(batch)];
  }
}

/**
 * Lists tables that name no files. Their rows are read again as they are written, so a table of any
 * length takes bounded memory.
 */
function streamedListing(table: TypedTable, files: FileRef[], splitting: Splitting): Listing {
  const groups = groupBySplit([...files.keys()], (i) => splitting.splitOf(files[i].name));
  const splits = groups.map(([name, members]) => ({
    name,
    rule: splitting.reasonFor(name),
    rows: members.reduce((sum, i) => sum + table.counts[i], 0),
    bytes: members.reduce((sum, i) => sum + files[i].size, 0),
    async *parts() {
      for (const i of members) yield* partsOfFile(table, i);
    },
  }));
  return { fields: table.fields, splits, isStreamed: true };
}

export async function planTable(
  refs: FileRef[],
  format: TableFormat,
  context: ImportContext,
): Promise<Listing> {
  const { options } = context;
  const opened: TableFile[] = [];
  /**
   * The file of each opened table, under the table's name. A workbook counts as a folder of sheets.
   */
  const files: FileRef[] = [];
  for (const ref of refs) {
    for (const each of await openTables(ref, format, context)) {
      opened.push(each);
      files.push({ ...ref, name: each.name.replace(/\.xlsx#/i, '.xlsx/') });
    }
  }
  const table = await readTable(opened, context);
  const splitting = splittingOfTables(files, context);

  const columns = table.fields.map(({ name }) => name);
  const chosen = mediaColumnsOf(options);
  const unknown = chosen.find((name) => !columns.includes(name));
  if (unknown !== undefined) {
    throw new InputError(
      `${files[0].name} has no column ${unknown}. Its columns are ${listSome(columns, 12)}.`,
    );
  }
  const mayGuess = !context.record && !options.isPlainTable;
  const guessed = mayGuess ? columns.find((name) => /^(img|image)_path$/.test(name)) : undefined;
  const main = chosen.at(0) ?? guessed;
  const declared =
    options.features?.filter(({ feature }) => mediaKind(feature)).map(({ name }) => name) ?? [];
  if (main === undefined && !declared.some((name) => columns.includes(name)))
    return streamedListing(table, files, splitting);

  const linker: FileLinker = {
    finderFor: (i) => (name) => findOnDisk(name, files[i].path),
    mediaName(column, kind) {
      if (declared.includes(column)) return column;
      return column === main ? kind : chosen.find((name) => name === column);
    },
  };
  const { fields, tables } = await linkTables(
    table.fields,
    await collectRows(table),
    linker,
    context,
  );
  for (const { problems } of tables) problems.forEach((problem) => context.problems.push(problem));
  const rows = tables.flatMap((each, i) =>
    each.rows.map((row): [string, ListedRow] => [files[i].name, row]),
  );
  // A row's own media is in its first media column.
  const first = chosen.length > 1 ? columns.indexOf(chosen[0]) : 0;
  if (first > 0) {
    moveToFront(fields, first);
    for (const [, row] of rows) moveToFront(row.cells, first);
  }
  const linked = tables.flatMap(({ namedFiles }) => [...namedFiles]);
  return { fields, splits: groupIntoSplits(rows, splitting), linked };
}
