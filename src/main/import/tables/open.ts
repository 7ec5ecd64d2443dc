/** Opens a file as a table, by its format. */
import { isLayoutRuleOn, type Problem } from '../../../shared/api/import.ts';
import { fileSource, memorySource } from '../../formats/bytes.ts';
import type { Cell } from '../../formats/cell.ts';
import { rangesOf, readRows } from '../../formats/columns.ts';
import { readRef, textOfRef, type FileRef } from '../../formats/file-ref.ts';
import { detectEncoding, type TextFile } from '../../formats/text/decode.ts';
import { toLoose } from '../../formats/to-cell.ts';
import { openArrowOrParquet } from '../../shards/open-shard.ts';
import { yieldOrAbort, type Job } from '../../workers/job.ts';
import { collect } from '../../workers/pool.ts';
import type { ImportContext } from '../listing.ts';
import { cleanColumnNames } from './column-names.ts';
import { openCsv } from './csv.ts';
import { openJson, openLines } from './json.ts';
import type { FileLikeness } from './keyed-dialect.ts';
import type { TableRecord } from './record.ts';
import type { TableFile } from './table-file.ts';
import { openWorkbook } from './xlsx.ts';

export type TableFormat = 'csv' | 'json' | 'text' | 'parquet' | 'xlsx';

async function openParquet(ref: FileRef): Promise<TableFile> {
  const identity = `${ref.size}:${ref.modified}:${ref.path}`;
  const source = ref.member
    ? { ...memorySource(await readRef(ref)), identity }
    : fileSource(ref.path);
  const shard = await openArrowOrParquet(ref.member ? ref.name : ref.path, source);
  const columns = cleanColumnNames(shard.fields.map(({ name }) => name));
  const valuesOf = (cells: Cell[]) =>
    new Map(cells.map((cell, i) => [columns[i], toLoose(cell, shard.fields[i].feature)]));
  return {
    name: ref.name,
    columns,
    types: new Map(columns.map((name, i) => [name, shard.fields[i].feature])),
    async *records() {
      for (const { from, to } of rangesOf(shard)) {
        yield (await readRows(shard, from, to)).map((cells, i) => ({
          line: from + i + 1,
          values: valuesOf(cells),
        }));
      }
    },
  };
}

/**
 * Keeps a table's records in memory, since it is read once for its types and again for its rows.
 * This suits a small table.
 */
export function withCachedRecords(file: TableFile): TableFile {
  let groups: TableRecord[][] | undefined;
  const problems: Problem[] = [];
  return {
    ...file,
    async *records(report) {
      groups ??= await collect(file.records((problem) => problems.push(problem)));
      problems.forEach((problem) => report(problem));
      yield* groups;
    },
  };
}

export function encodingOf(file: TextFile, { options, note }: ImportContext): Promise<string> {
  return detectEncoding(file, { encoding: options.encoding, hasFlag: true, note });
}

/** Lets a cancel in between the blocks of a file. */
function cancellable({ name, open }: TextFile, job: Job): TextFile {
  async function* blocks() {
    for await (const block of open()) {
      await yieldOrAbort(job);
      yield block;
    }
  }
  return { name, open: blocks };
}

/** A smaller file is read sooner than DuckDB has loaded. */
const MIN_DUCKDB_BYTES = 1 << 20;

/** Opens the tables in a file: one for each sheet of a workbook, and one for any other format. */
export async function openTables(
  ref: FileRef,
  format: TableFormat,
  context: ImportContext,
  likeness?: FileLikeness,
): Promise<TableFile[]> {
  if (format === 'parquet') return [await openParquet(ref)];
  if (format === 'xlsx') return openWorkbook(ref, likeness);
  const file = cancellable(textOfRef(ref), context.job);
  const encoding = await encodingOf(file, context);
  if (format === 'text') return [openLines(file, encoding)];
  const isForDuckDb = ref.size >= MIN_DUCKDB_BYTES && encoding === 'utf-8' && !likeness;
  const path = isForDuckDb ? ref.path : undefined;
  if (format === 'json') return [await openJson(file, encoding, path)];
  const allowsStrayQuotes = isLayoutRuleOn(context.options, 'plain-quotes');
  return [await openCsv(file, encoding, { likeness, allowsStrayQuotes, path })];
}
