/** Runs queries over files in DuckDB, and takes their results as buffers. */
import { createRequire } from 'node:module';
import type * as Bindings from '@duckdb/node-bindings';
import { asBuffer } from '../../formats/bytes.ts';
import type { FixedWidth } from '../../formats/numbers.ts';
import {
  allocateTextBytes,
  type ColumnBatch,
  type TextChunk,
  type ValuesChunk,
} from '../../formats/values.ts';

type DuckDb = typeof Bindings;

/** The types in which a query's columns can be taken. */
export type SqlType = 'VARCHAR' | 'BIGINT' | 'DOUBLE' | 'BOOLEAN';

/** With these, DuckDB fetches and loads no extension, and writes no file. */
const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  temp_directory: '',
  enable_external_file_cache: 'false',
  // In DuckDB 2.0.0 this turns a TRY_CAST of a CSV column into a cast that fails.
  disabled_optimizers: 'type_pushdown',
  // Each query runs on the thread that Node lends it, and has a small file to itself.
  threads: '1',
};

const NUMBERS: Record<'BIGINT' | 'DOUBLE', FixedWidth> = {
  BIGINT: { type: 'int', bits: 64, signed: true },
  DOUBLE: { type: 'float', bits: 64 },
};

/**
 * A `duckdb_string_t` is four 32-bit words. The first is the text's length in bytes. A text of up
 * to 12 bytes fills the other three; a longer one has its start in the second, and its address in
 * the last two.
 */
const STRING_BYTES = 16;
const MAX_INLINE_BYTES = 12;

/** Quotes a text as an SQL literal. */
export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/**
 * Turns DuckDB's bits of validity into a byte for each row, which is 1 for a null. Returns
 * undefined if there is no null.
 */
function nullsOf(duckdb: DuckDb, vector: Bindings.Vector, rows: number): Uint8Array | undefined {
  const valid: Uint8Array | null = duckdb.vector_get_validity(vector, Math.ceil(rows / 64) * 8);
  if (!valid) return undefined;
  if (valid.every((byte) => byte === 255)) return undefined;
  const nulls = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) nulls[row] = ((valid[row >>> 3] >> (row & 7)) & 1) ^ 1;
  return nulls.includes(1) ? nulls : undefined;
}

/**
 * Follows the long texts, from the row `first` on, for as long as each starts where the one before
 * ends in memory. Returns the last one's row, and their size in bytes.
 */
function adjoiningTexts(words: Int32Array, first: number): { last: number; size: number } {
  const addressLow = words[4 * first + 2] >>> 0;
  const addressHigh = words[4 * first + 3];
  let last = first;
  let size = words[4 * first];
  for (let row = first + 1; 4 * row < words.length; row++) {
    if (words[4 * row] <= MAX_INLINE_BYTES) continue;
    if (words[4 * row + 2] >>> 0 !== addressLow + size || words[4 * row + 3] !== addressHigh) break;
    size += words[4 * row];
    last = row;
  }
  return { last, size };
}

/**
 * Copies a vector of `duckdb_string_t` into Arrow's layout. Texts that lie one after another in
 * DuckDB's memory, as most do, are fetched in one call.
 */
function textsOf(duckdb: DuckDb, strings: Uint8Array<ArrayBuffer>, nulls?: Uint8Array): TextChunk {
  const words = new Int32Array(strings.buffer);
  const rows = strings.length / STRING_BYTES;
  const offsets = new Int32Array(rows + 1);
  let total = 0;
  for (let row = 0; row < rows; row++) {
    if (nulls?.[row]) words[4 * row] = 0;
    total += words[4 * row];
    offsets[row + 1] = total;
  }
  const bytes = allocateTextBytes(total);
  function copyInline(row: number): void {
    for (let i = 0; i < words[4 * row]; i++)
      bytes[offsets[row] + i] = strings[row * STRING_BYTES + 4 + i];
  }
  let row = 0;
  while (row < rows) {
    if (words[4 * row] <= MAX_INLINE_BYTES) {
      copyInline(row);
      row++;
      continue;
    }
    const { last, size } = adjoiningTexts(words, row);
    const adjoining = duckdb.get_data_from_pointer(strings.buffer, row * STRING_BYTES + 8, size);
    // Runs of long texts, which are copied whole, alternate with runs of short ones.
    let used = 0;
    while (row <= last) {
      const first = row;
      while (row <= last && words[4 * row] > MAX_INLINE_BYTES) row++;
      const count = offsets[row] - offsets[first];
      bytes.set(adjoining.subarray(used, used + count), offsets[first]);
      used += count;
      for (; row <= last && words[4 * row] <= MAX_INLINE_BYTES; row++) copyInline(row);
    }
  }
  return { offsets, bytes, nulls };
}

function valuesOf(
  duckdb: DuckDb,
  vector: Bindings.Vector,
  type: SqlType,
  rows: number,
): ValuesChunk {
  const nulls = nullsOf(duckdb, vector, rows);
  const copy = (width: number) => new Uint8Array(duckdb.vector_get_data(vector, rows * width));
  if (type === 'VARCHAR') return textsOf(duckdb, copy(STRING_BYTES), nulls);
  if (type === 'BOOLEAN')
    return Array.from(copy(1), (byte, row) => (nulls?.[row] ? null : byte !== 0));
  const bytes = asBuffer(copy(8));
  nulls?.forEach((isNull, row) => isNull && bytes.fill(0, row * 8, row * 8 + 8));
  return { dtype: NUMBERS[type], bytes, nulls };
}

/** A DuckDB database in memory. */
export class DuckDbDatabase {
  private constructor(
    private readonly duckdb: DuckDb,
    private readonly database: Bindings.Database,
  ) {}

  /** Opens a database whose queries can read the files in `folder`, and nothing else. */
  static async open(folder: string): Promise<DuckDbDatabase> {
    const duckdb: DuckDb = createRequire(import.meta.url)('@duckdb/node-bindings');
    const config = duckdb.create_config();
    for (const [name, value] of Object.entries(SETTINGS)) duckdb.set_config(config, name, value);
    const opened = new DuckDbDatabase(duckdb, await duckdb.open(':memory:', config));
    await opened.query(
      `SET allowed_directories = [${sqlText(folder)}]; SET enable_external_access = false`,
      [],
    );
    return opened;
  }

  /** Runs a query whose result has columns of these `types`. Several queries may run at once. */
  async query(sql: string, types: SqlType[]): Promise<ColumnBatch[]> {
    const { duckdb } = this;
    const connection = await duckdb.connect(this.database);
    let result: Bindings.Result | undefined;
    try {
      result = await duckdb.query(connection, sql);
      const batches: ColumnBatch[] = [];
      for (let at = 0, count = duckdb.result_chunk_count(result); at < count; at++) {
        const chunk = duckdb.result_get_chunk(result, at);
        const rows = duckdb.data_chunk_get_size(chunk);
        const vectors = types.map((_, i) => duckdb.data_chunk_get_vector(chunk, i));
        batches.push({
          rows,
          columns: types.map((type, i) => valuesOf(duckdb, vectors[i], type, rows)),
        });
        // Its memory is otherwise held until the collector finds it.
        duckdb.data_chunk_reset(chunk);
      }
      return batches;
    } finally {
      if (result) duckdb.destroy_result_sync(result);
      duckdb.disconnect_sync(connection);
    }
  }

  close(): void {
    this.duckdb.close_sync(this.database);
  }
}
