/**
 * Reads a table that has proved tidy with DuckDB. That takes only whole files, so each stretch of
 * rows is copied to a temporary one. Several are then parsed at once, in bounded memory.
 */
import { mkdtempSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, messageOf } from '../../../shared/errors.ts';
import type { Field } from '../../../shared/features.ts';
import { fileSource } from '../../formats/bytes.ts';
import type { Cell } from '../../formats/cell.ts';
import type { LooseValue } from '../../formats/to-cell.ts';
import {
  cellsOfValues,
  valuesOfCells,
  type ColumnBatch,
  type ValuesChunk,
} from '../../formats/values.ts';
import { removeFile, removeFolder } from '../../system/remove.ts';
import type { Job } from '../../workers/job.ts';
import { DuckDbDatabase, type SqlType } from './duckdb.ts';
import type { RowStretch, TidyTable } from './tidy.ts';

/** A column with its final feature, and the way from a value in the file to its cell. */
export interface TypedColumn extends Field {
  /** Set where DuckDB's own reading of the values is right, so that `convert` is not needed. */
  type?: SqlType;
  convert(value: LooseValue): Cell;
}

/** The result of skimming a whole table without finding a row that DuckDB might read otherwise. */
export interface TidyProof {
  /** The identity of the file as it was skimmed, which shows whether it has changed since. */
  identity: string;
  stretches: RowStretch[];
}

/** Node has four threads for such work. */
const CONCURRENT_QUERIES = Math.min(4, availableParallelism() + 1);

/** Reads the file once, and yields the bytes of each stretch. */
async function* bytesOfStretches({ text }: TidyTable, stretches: RowStretch[]) {
  const held: Buffer[] = [];
  let position = 0;
  let next = 0;
  for await (const block of text.open()) {
    const end = position + block.length;
    for (; next < stretches.length; next++) {
      const { from, to, rows } = stretches[next];
      if (from < end) held.push(block.subarray(Math.max(0, from - position), to - position));
      if (to > end) break;
      yield { blocks: held.splice(0), rows };
    }
    position = end;
  }
  // The last stretch's end counts a line end that the file may lack.
  if (next < stretches.length) yield { blocks: held, rows: stretches[next].rows };
}

async function* parseStretches(
  table: TidyTable,
  stretches: RowStretch[],
  columns: TypedColumn[],
  folder: string,
) {
  const database = await DuckDbDatabase.open(folder);
  const types = columns.map(({ type }) => type ?? 'VARCHAR');
  let files = 0;
  async function parse({ blocks, rows }: { blocks: Buffer[]; rows: number }) {
    const file = join(folder, String(files));
    files++;
    await writeFile(file, blocks);
    const batches = await database.query(table.query(file, columns), types);
    removeFile(file);
    const found = batches.reduce((sum, batch) => sum + batch.rows, 0);
    if (found !== rows) throw new Error(`it finds ${found} rows in place of ${rows}`);
    return batches;
  }
  const started: Promise<ColumnBatch[]>[] = [];
  try {
    for await (const stretch of bytesOfStretches(table, stretches)) {
      const parsing = parse(stretch);
      // A failure is thrown when its turn comes, and must not count as unhandled before that.
      parsing.catch(() => undefined);
      started.push(parsing);
      if (started.length >= CONCURRENT_QUERIES) yield* await started.splice(0, 1)[0];
    }
    while (started.length > 0) yield* await started.splice(0, 1)[0];
  } finally {
    await Promise.allSettled(started);
    database.close();
  }
}

function convertValues(
  values: ValuesChunk,
  { type, feature, convert }: TypedColumn,
  table: TidyTable,
): ValuesChunk {
  if (type) return values;
  const cells = cellsOfValues(values).map((text) =>
    convert(typeof text === 'string' ? table.parseValue(text) : null),
  );
  return valuesOfCells(cells, feature);
}

/**
 * Yields the table's rows in batches. If DuckDB fails, it ends early, and the caller reads the rest
 * with the tolerant reader.
 */
export async function* readWithDuckDb(
  table: TidyTable,
  { identity, stretches }: TidyProof,
  columns: TypedColumn[],
  job: Job,
): AsyncGenerator<ColumnBatch> {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'quiver-table-'));
    for await (const batch of parseStretches(table, stretches, columns, folder))
      yield {
        ...batch,
        columns: batch.columns.map((values, i) => convertValues(values, columns[i], table)),
      };
  } catch (error) {
    job.signal.throwIfAborted();
    // A value that does not fit its type fails in the tolerant reader too, which can name its line.
    if (!(error instanceof InputError))
      job.warn(
        `${table.text.name} is read in a slower way, since DuckDB cannot read it: ${messageOf(error).split('\n')[0]}`,
      );
  } finally {
    if (folder) removeFolder(folder);
  }
  if (fileSource(table.path).identity !== identity)
    throw new InputError(`${table.text.name} changed while it was being read. Try again.`);
}
