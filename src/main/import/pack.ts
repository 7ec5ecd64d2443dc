/**
 * The task that writes one shard of an import. It leaves a receipt, so that an import that is run
 * again skips the shards that were finished.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { placeOfProblem, type Problem } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { containsMedia, mediaKind, type Field, type MediaKind } from '../../shared/features.ts';
import { readPart } from '../dataset/columns.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import { memorySource } from '../formats/bytes.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import { readerFor } from '../formats/file-ref.ts';
import { castCell } from '../formats/to-cell.ts';
import { whyUnlinked } from '../shards/linked-media.ts';
import { refsIn } from '../shards/listing.ts';
import { openShard } from '../shards/open-shard.ts';
import { alignColumns, readBatch } from '../shards/read-rows.ts';
import { BatchMemory } from '../system/batch-memory.ts';
import { withErrorPlace } from '../system/failure.ts';
import { fingerprint, keyOf } from '../system/fingerprint.ts';
import { writeWhole } from '../system/output.ts';
import { statOf } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { addedFields } from './columns.ts';
import type { RowsToPack, ShardSlice } from './listing.ts';
import { describeRow, loadCells, UnusableRowError, type FileLoader } from './load-row.ts';
import { quickLoader } from './quick-rows.ts';

/** What goes into one shard. */
export interface PackInput {
  /** The dataset's folder while it is unfinished, and the shard's path within it. */
  staging: string;
  path: string;
  parts: RowsToPack[];
  /** Stands for `parts` in the key of the receipt, where those are too many to hash. */
  partsKey?: string;
  /** The columns of `parts`. `fields` are those of the shard, renamed and with the added ones. */
  sourceFields: Field[];
  fields: Field[];
  /** The kind of media that the added columns describe, if there are any. */
  described?: MediaKind;
  encoding?: string;
  hasCaptions?: boolean;
}

/** A shard that has been written, with the problems of the rows that were left out. */
interface PackedShard {
  path: string;
  rows: number;
  bytes: number;
  problems: Problem[];
  notes: string[];
  /** True if an earlier run had finished it. */
  resumed?: boolean;
}

/** The folder that holds a receipt for each finished shard, until the dataset is whole. */
export const RECEIPTS = '.receipts';

/** Reads a cell's media into memory. */
function withBytes(cell: Cell, shardFile: string): Cell {
  if (Array.isArray(cell)) return cell.map((item) => withBytes(item, shardFile));
  const message = whyUnlinked(cell);
  if (message) throw new UnusableRowError({ reason: 'no-file', file: shardFile, message });
  return isBytes(cell) ? { ...memorySource(cell.read()), path: cell.path } : cell;
}

/** A row whose files are still to be read. */
type PendingRow = { origin?: { file: string; line: number }; load(): Promise<Cell[]> };

function rowNumbersOf({ from, to, picked }: ShardSlice): Uint32Array {
  if (picked) return Uint32Array.from(picked);
  const rows = new Uint32Array(to - from);
  for (let i = 0; i < rows.length; i++) rows[i] = from + i;
  return rows;
}

/** True if there is no media to look at and nothing to cast, so that no row needs to be seen. */
async function canCopyColumns({ shard }: ShardSlice, fields: Field[]): Promise<boolean> {
  const own = alignColumns(await openShard(shard), fields).fields;
  return fields.every(
    ({ feature }, i) => !containsMedia(feature) && keyOf(feature) === keyOf(own[i].feature),
  );
}

/**
 * Reads a slice as rows, each of which casts its cells to `fields` and reads its media when it is
 * loaded.
 */
async function readSlice(slice: ShardSlice, fields: Field[]): Promise<PendingRow[]> {
  const { shard: ref } = slice;
  const numbers = rowNumbersOf(slice);
  const batch = await readBatch(await openShard(ref), numbers, fields);
  const converters = fields.map(({ name, feature }, i) => {
    const own = batch.fields[i].feature;
    const needsCast = keyOf(own) !== keyOf(feature);
    return (cell: Cell, line: number) => {
      try {
        const cast = needsCast ? castCell(cell, own, feature) : cell;
        return mediaKind(feature) ? withBytes(cast, ref.file) : cast;
      } catch (error) {
        if (!(error instanceof InputError) || !needsCast) throw error;
        throw new InputError(
          `${ref.file}, row ${line}: in the column ${name}, ${error.message}. Choose another type.`,
        );
      }
    };
  });
  return batch.rows.map((cells, i) => ({
    origin: { file: ref.file, line: numbers[i] + 1 },
    load: async () => cells.map((cell, column) => converters[column](cell, numbers[i] + 1)),
  }));
}

/**
 * Returns a function that casts, in place, the added columns of a row that the user gave another
 * type.
 */
function casterOfAddedColumns({
  fields,
  sourceFields,
  described,
}: PackInput): (row: Cell[]) => Cell[] {
  const casts = (described ? addedFields(described) : [])
    .map(({ feature: from }, i) => ({ from, column: sourceFields.length + i }))
    .filter(({ from, column }) => keyOf(from) !== keyOf(fields[column].feature));
  return (row) => {
    for (const { from, column } of casts) {
      const { name, feature } = fields[column];
      row[column] = withErrorPlace(`the column ${name}`, () =>
        castCell(row[column], from, feature),
      );
    }
    return row;
  };
}

/** Progress is reported, and a cancel let in, after this many bytes or parts. */
const BYTES_PER_REPORT = 4 << 20;
const PARTS_PER_REPORT = 1000;

async function pack(input: PackInput, job: Job): Promise<PackedShard> {
  const { parts, sourceFields, described } = input;
  const problems: Problem[] = [];
  const notes: string[] = [];
  const memory = new BatchMemory();
  const loader: FileLoader = {
    read: await readerFor(
      refsIn(parts.map((part) => ('cells' in part ? part.cells : null))),
      memory,
    ),
    textOptions: {
      encoding: input.encoding,
      hasCaptions: input.hasCaptions,
      hasFlag: true,
      note: (message) => notes.push(message),
    },
  };
  const loadQuickly = quickLoader(sourceFields, described, memory);
  const writer = new ArrowWriter(join(input.staging, input.path), input.fields);

  const cast = casterOfAddedColumns(input);

  /** Adds a common row without waiting. Returns false for a part that needs `addPart`. */
  function addQuickly(part: RowsToPack): boolean {
    if (writer.isFlushed) memory.reset();
    const row = 'cells' in part && loadQuickly(part.cells);
    if (row) writer.add(cast(row));
    return Boolean(row);
  }

  async function addRow({ origin, load }: PendingRow): Promise<void> {
    try {
      if (writer.isFlushed) memory.reset();
      const cells = await load();
      const place = origin?.file ?? '';
      const added = await describeRow(cells, sourceFields, described, place);
      writer.add(cast(cells.concat(added)));
    } catch (error) {
      if (!(error instanceof UnusableRowError)) throw error;
      const { problem } = error;
      if (!origin || origin.file === problem.file) problems.push({ ...problem, ...origin });
      else problems.push({ ...problem, message: `${problem.message} (${placeOfProblem(origin)})` });
    }
  }

  async function addPart(part: RowsToPack): Promise<void> {
    if ('cells' in part)
      return addRow({
        origin: part.origin,
        load: () => loadCells(part.cells, sourceFields, loader),
      });
    if ('columns' in part) return writer.addColumns(part);
    if (await canCopyColumns(part, sourceFields)) {
      const piece = { shard: part.shard, rows: rowNumbersOf(part) };
      return writer.addColumns(await readPart([piece], sourceFields, job));
    }
    for (const row of await readSlice(part, sourceFields)) await addRow(row);
  }

  try {
    let done = 0;
    let reported = 0;
    for (let i = 0; i < parts.length; i++) {
      if (!addQuickly(parts[i])) await addPart(parts[i]);
      done += parts[i].bytes;
      if (done - reported < BYTES_PER_REPORT && i % PARTS_PER_REPORT > 0) continue;
      reported = done;
      job.progress({ label: input.path, done, total: 0, unit: 'bytes' });
      await yieldOrAbort(job);
    }
    return { path: input.path, ...writer.finish(), problems, notes };
  } finally {
    writer.output.discard();
  }
}

/** Returns what identifies an input, in a form that is small enough to hash. */
function identifyingPartOf(input: PackInput) {
  return { ...input, parts: input.partsKey ?? input.parts };
}

function receiptOf(input: PackInput) {
  const file = join(input.staging, RECEIPTS, `${input.path}.json`);
  return {
    file,
    key: fingerprint(['receipt-1', identifyingPartOf(input)]),
  };
}

/** Returns the result of an earlier run with the same input, if its shard is still whole. */
function earlierResult(
  input: PackInput,
  { file, key } = receiptOf(input),
): PackedShard | undefined {
  try {
    const stored: { key: string; packed: PackedShard } = JSON.parse(readFileSync(file, 'utf8'));
    const isWhole = statOf(join(input.staging, input.path))?.size === stored.packed.bytes;
    return stored.key === key && isWhole ? { ...stored.packed, resumed: true } : undefined;
  } catch {
    return undefined;
  }
}

export const packShard = defineTask(
  'pack/shard',
  async (input: PackInput, job): Promise<PackedShard> => {
    const receipt = receiptOf(input);
    const earlier = earlierResult(input, receipt);
    if (earlier) return earlier;
    // The old receipt goes first, so that it never vouches for another plan's shard.
    writeWhole(receipt.file, '{}');
    const packed = await pack(input, job);
    writeWhole(receipt.file, JSON.stringify({ key: receipt.key, packed }));
    return packed;
  },
);
packShard.isStillDone = (input) => earlierResult(input) !== undefined;
packShard.identifyingPartOf = identifyingPartOf;
packShard.prefersCallingThread = (input) => input.partsKey !== undefined;
