/**
 * An index lists rows by number, and has no place to say what those rows were. A hidden file beside
 * it therefore keeps a stamp of each shard, by which a shard that has other rows now is noticed.
 */
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { columnIndex, isBinary, isNumeric, isText, type Feature } from '../../shared/features.ts';
import { asBuffer, fileSource } from '../formats/bytes.ts';
import { cellBytes } from '../formats/cell.ts';
import { withTextChunk, rangesOf, readNumbers } from '../formats/columns.ts';
import type { Shard } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { md5 } from '../system/fingerprint.ts';
import { hiddenBeside } from '../system/lock.ts';
import { writeWhole } from '../system/output.ts';

/** What an index remembers of one shard. It is stored in `.NAME.json.shards`. */
export interface ShardStamp {
  /** A shard of the same size and date is taken to be unchanged, without being read. */
  bytes: number;
  modified: number;
  /** A digest of its rows, which survives copying the file, and writing the same rows again. */
  rows: string;
}

const VERSION = 1;
/** An index is known by this much of its start and of its end. */
const EDGE_BYTES = 1 << 16;

/** Returns a digest of a column that is the same however its rows are cut into batches. */
async function digestOfColumn(shard: Shard, column: number): Promise<string> {
  const { feature } = shard.fields[column];
  const hash = createHash('sha1');
  for (const { from, to } of rangesOf(shard)) {
    if (isText(feature)) {
      await withTextChunk(shard, column, { from, to }, ({ bytes }) => hash.update(bytes));
    } else if (isNumeric(feature)) {
      const { values, nulls } = await readNumbers(shard, column, from, to);
      hash.update(asBuffer(values.map((value, i) => (nulls?.[i] ? 0 : value))));
    } else {
      const cells = await shard.cells(column, from, to);
      hash.update(asBuffer(Float64Array.from(cells, cellBytes)));
    }
  }
  return hash.digest('hex');
}

/**
 * Rows are known by their `md5`, so a mended caption is no other row. Without it they are known by
 * what is cheap to read: their texts, their numbers and the sizes of their files.
 */
function identifyingColumns({ fields, isCompressed }: Shard): number[] {
  if (columnIndex(fields, 'md5') >= 0) return [columnIndex(fields, 'md5')];
  const isFile = (feature: Feature) =>
    isBinary(feature) || ['image', 'audio'].includes(feature.kind);
  return fields.flatMap(({ feature }, column) =>
    isText(feature) || isNumeric(feature) || (isFile(feature) && !isCompressed) ? column : [],
  );
}

export async function stampOf(shard: Shard): Promise<ShardStamp> {
  const digests: string[] = [];
  for (const column of identifyingColumns(shard)) digests.push(await digestOfColumn(shard, column));
  return { bytes: shard.bytes, modified: statSync(shard.file).mtimeMs, rows: md5(digests.join()) };
}

export async function stampOfFile(file: string): Promise<ShardStamp> {
  return stampOf(await openShard({ file }));
}

/** True if `file` has the rows that it had when it was stamped. */
export async function stillFits(stamp: ShardStamp, file: string): Promise<boolean> {
  const { size, mtimeMs } = statSync(file);
  if (size === stamp.bytes && mtimeMs === stamp.modified) return true;
  return (await stampOfFile(file)).rows === stamp.rows;
}

export function stampsFileOf(index: string): string {
  return hiddenBeside(index, 'shards');
}

/** Tells the index that the stamps were taken for from one that another program has written since. */
function digestOfIndex(index: string): string {
  const source = fileSource(index);
  const edge = Math.min(EDGE_BYTES, source.size);
  return md5(Buffer.concat([source.read(0, edge), source.read(source.size - edge)]));
}

/** Stores a stamp for each of the index's shards, or null where none is known. */
export function writeStamps(index: string, shards: (ShardStamp | null)[]): void {
  const record = { version: VERSION, index: digestOfIndex(index), shards };
  writeWhole(stampsFileOf(index), `${JSON.stringify(record)}\n`);
}

/**
 * Returns the stamp of each of an index's shards. The list is empty if the index has none, or if
 * they are damaged or another index's.
 */
export function readStamps(index: string): (ShardStamp | null)[] {
  try {
    const record: { version: unknown; index: unknown; shards: (ShardStamp | null)[] } = JSON.parse(
      readFileSync(stampsFileOf(index), 'utf8'),
    );
    const isOwn = record.version === VERSION && record.index === digestOfIndex(index);
    return isOwn && Array.isArray(record.shards) ? record.shards : [];
  } catch {
    return [];
  }
}
