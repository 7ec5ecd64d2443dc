/** Runs one query over one file in DuckDB, and takes its result as buffers. */
import { createRequire } from 'node:module';
import type * as Bindings from '@duckdb/node-bindings';
import { asBuffer } from '../../formats/bytes.ts';
import type { FixedWidth } from '../../formats/numbers.ts';
import { textRoom, type ColumnBatch, type TextChunk, type Values } from '../../formats/values.ts';

type DuckDb = typeof Bindings;

export type SqlType = 'VARCHAR' | 'BIGINT' | 'DOUBLE' | 'BOOLEAN';

/** It fetches and loads no extension, and writes no file. */
const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  temp_directory: '',
  enable_external_file_cache: 'false',
  // One thread of its own reads ahead. More would spend longer on keeping the rows in order than they save.
  threads: '1',
  external_threads: '0',
};

const NUMBERS: Record<'BIGINT' | 'DOUBLE', FixedWidth> = {
  BIGINT: { type: 'int', bits: 64, signed: true },
  DOUBLE: { type: 'float', bits: 64 },
};

/** A `duckdb_string_t` is a length, and then a text of up to 12 bytes, or 4 bytes and an address. */
const STRING = { bytes: 16, inlineAt: 4, mostInline: 12, addressAt: 8 };

export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

function nullsOf(duckdb: DuckDb, vector: Bindings.Vector, rows: number): Uint8Array | undefined {
  const valid: Uint8Array | null = duckdb.vector_get_validity(vector, Math.ceil(rows / 64) * 8);
  if (!valid) return undefined;
  if (valid.every((byte) => byte === 255)) return undefined;
  const nulls = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) nulls[row] = ((valid[row >>> 3] >> (row & 7)) & 1) ^ 1;
  return nulls.includes(1) ? nulls : undefined;
}

/** Texts that lie one after another in DuckDB's memory, as most do, are fetched in one call. */
function textsOf(duckdb: DuckDb, strings: Uint8Array<ArrayBuffer>, nulls?: Uint8Array): TextChunk {
  const view = new DataView(strings.buffer);
  const rows = strings.length / STRING.bytes;
  const offsets = new Int32Array(rows + 1);
  let total = 0;
  for (let row = 0; row < rows; row++) {
    if (!nulls?.[row]) total += view.getUint32(row * STRING.bytes, true);
    offsets[row + 1] = total;
  }
  const bytes = textRoom(total);
  const sizeOf = (row: number) => offsets[row + 1] - offsets[row];
  const wordOf = (row: number, half: number) =>
    view.getUint32(row * STRING.bytes + STRING.addressAt + 4 * half, true);
  const follows = (row: number, last: number) =>
    wordOf(row, 1) === wordOf(last, 1) && wordOf(row, 0) === wordOf(last, 0) + sizeOf(last);

  let stretch: Uint8Array = new Uint8Array();
  for (let row = 0, used = 0; row < rows; row++) {
    const size = sizeOf(row);
    if (size <= STRING.mostInline) {
      const start = row * STRING.bytes + STRING.inlineAt;
      for (let i = 0; i < size; i++) bytes[offsets[row] + i] = strings[start + i];
      continue;
    }
    if (used === stretch.length) {
      let length = size;
      for (let last = row, next = row + 1; next < rows; next++) {
        if (sizeOf(next) <= STRING.mostInline) continue;
        if (!follows(next, last)) break;
        length += sizeOf((last = next));
      }
      const address = row * STRING.bytes + STRING.addressAt;
      stretch = duckdb.get_data_from_pointer(strings.buffer, address, length);
      used = 0;
    }
    // As many rows at once as have no short text between them.
    const first = row;
    const left = stretch.length - used;
    while (offsets[row + 1] - offsets[first] < left && sizeOf(row + 1) > STRING.mostInline) row++;
    const count = offsets[row + 1] - offsets[first];
    bytes.set(stretch.subarray(used, used + count), offsets[first]);
    used += count;
  }
  return { offsets, bytes, nulls };
}

function valuesOf(duckdb: DuckDb, vector: Bindings.Vector, type: SqlType, rows: number): Values {
  const nulls = nullsOf(duckdb, vector, rows);
  const copy = (width: number) => new Uint8Array(duckdb.vector_get_data(vector, rows * width));
  if (type === 'VARCHAR') return textsOf(duckdb, copy(STRING.bytes), nulls);
  if (type === 'BOOLEAN')
    return Array.from(copy(1), (byte, row) => (nulls?.[row] ? null : byte !== 0));
  const bytes = asBuffer(copy(8));
  nulls?.forEach((isNull, row) => isNull && bytes.fill(0, row * 8, row * 8 + 8));
  return { dtype: NUMBERS[type], bytes, nulls };
}

/**
 * `file` is all that the query may read, and `types` are those of its columns. A query that fails
 * after its first rows may just end early, so the caller counts them.
 */
export async function* queryFile(
  file: string,
  sql: string,
  types: SqlType[],
): AsyncGenerator<ColumnBatch> {
  const duckdb: DuckDb = createRequire(import.meta.url)('@duckdb/node-bindings');
  const config = duckdb.create_config();
  for (const [name, value] of Object.entries(SETTINGS)) duckdb.set_config(config, name, value);
  const database = await duckdb.open(':memory:', config);
  const connection = await duckdb.connect(database);
  try {
    await duckdb.query(
      connection,
      `SET allowed_paths = [${sqlText(file)}]; SET enable_external_access = false;
       SET streaming_buffer_size = '16MB'`,
    );
    const statement = await duckdb.prepare(connection, sql);
    const result = await duckdb.execute_prepared_streaming(statement);
    let next = duckdb.fetch_chunk(result);
    try {
      for (let chunk; (chunk = await next);) {
        const rows = duckdb.data_chunk_get_size(chunk);
        if (rows === 0) break;
        next = duckdb.fetch_chunk(result);
        const vectors = types.map((_, i) => duckdb.data_chunk_get_vector(chunk, i));
        const columns = types.map((type, i) => valuesOf(duckdb, vectors[i], type, rows));
        // Its memory is otherwise held until the collector finds it.
        duckdb.data_chunk_reset(chunk);
        yield { rows, columns };
      }
    } finally {
      await next.catch(() => undefined);
      duckdb.destroy_result_sync(result);
      duckdb.destroy_prepare_sync(statement);
    }
  } finally {
    duckdb.disconnect_sync(connection);
    duckdb.close_sync(database);
  }
}
