/** Reads the files of one shard of a listing, and stores their MD5s, sizes and captions as its layer. */
import { readFileSync } from 'node:fs';
import type { Problem } from '../../shared/api/import.ts';
import { isText, mediaKind, TEXT, type MediaKind } from '../../shared/features.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import { firstBytes, type Cell } from '../formats/cell.ts';
import { readRows } from '../formats/columns.ts';
import { readRef } from '../formats/file-ref.ts';
import { castCell } from '../formats/to-cell.ts';
import { addedFields } from '../import/columns.ts';
import { describeRow, loadCells, UnusableRowError, type FileLoader } from '../import/load-row.ts';
import { traitsOf } from '../media/colour-mode.ts';
import { internalColumnName } from '../shards/computed.ts';
import { readListing, refsIn, type ListedCell } from '../shards/listing.ts';
import { openShard } from '../shards/open-shard.ts';
import { BatchMemory } from '../system/batch-memory.ts';
import { BoundedCache, getOrCompute } from '../system/bounded-cache.ts';
import { keyOf } from '../system/fingerprint.ts';
import { writeWhole } from '../system/output.ts';
import { isFile, sibling } from '../system/paths.ts';
import { yieldOrAbort } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';

/**
 * What reading a shard's files gave. It is stored beside the shard as `.read.json`, after the
 * layer, so a shard that has one is done.
 */
export interface ReadRecord {
  /** The Arrow file that holds `columns`. */
  layer: string;
  columns: string[];
  /** Rows that are left out, since their files are broken or could not be read. */
  faults: { row: number; problem: Problem }[];
  /** Guesses that were made in reading, such as a caption file's encoding. */
  notes: string[];
}

/** Asks for the files of one shard of a listing to be read. */
export interface ReadFilesInput {
  file: string;
  /** The kind of media that gets columns to describe it. */
  described?: MediaKind;
  /** Shards whose rows are taken over where their files have not changed. */
  earlier: string[];
}

/**
 * What was read for one row: the texts of its text files in their order, and the cells that
 * describe its media.
 */
interface RowContents {
  texts: Cell[];
  description: Cell[];
}

type ListingContents = Awaited<ReturnType<typeof readListing>>;

const TRAITS = ['format', 'colourMode'] as const;
/** The hidden columns that hold each picture's format and colour mode. */
export const TRAIT_FIELDS = TRAITS.map((name) => ({
  name: internalColumnName(name),
  feature: TEXT,
}));
const MAX_NOTES = 3;

function recordFileOf(shard: string): string {
  return sibling(shard, '.read.json');
}

export function readRecordOf(shard: string): ReadRecord | undefined {
  try {
    const record: ReadRecord = JSON.parse(readFileSync(recordFileOf(shard), 'utf8'));
    return isFile(record.layer) ? record : undefined;
  } catch {
    return undefined;
  }
}

export function isRead(shard: string): boolean {
  return readRecordOf(shard) !== undefined;
}

function textColumns({ fields, fileColumns }: ListingContents): number[] {
  return fileColumns.filter((column) => isText(fields[column].feature));
}

/** Returns a key that is the same for two rows whose files would read alike. */
function keyOfRow(row: ListedCell[], { encoding, hasCaptions }: ListingContents): string {
  return JSON.stringify([refsIn(row), encoding, hasCaptions]);
}

/** Adds what was read for the rows of an earlier shard to `known`, by `keyOfRow`. */
async function addKnown(known: Map<string, RowContents>, file: string): Promise<void> {
  const record = readRecordOf(file);
  if (!record || !isFile(file)) return;
  const listed = await readListing(file);
  const layer = await openShard({ file: record.layer });
  const texts = textColumns(listed).length;
  const faulty = new Set(record.faults.map(({ row }) => row));
  (await readRows(layer, 0, layer.rows)).forEach((cells, row) => {
    if (faulty.has(row)) return;
    known.set(keyOfRow(listed.rows[row], listed), {
      texts: cells.slice(0, texts).filter((text) => text !== null),
      description: cells.slice(texts),
    });
  });
}

/** One entry is enough, since the tasks of one job have the same earlier shards. */
const knownRowsCache = new BoundedCache<Promise<Map<string, RowContents>>>(1);

function knownRows(files: string[]): Promise<Map<string, RowContents>> {
  return getOrCompute(
    knownRowsCache,
    keyOf(files.map((file) => readRecordOf(file)?.layer)),
    async () => {
      const known = new Map<string, RowContents>();
      for (const file of files) await addKnown(known, file);
      return known;
    },
  );
}

async function readRow(
  row: ListedCell[],
  listed: ListingContents,
  kind: MediaKind | undefined,
  loader: FileLoader,
): Promise<RowContents> {
  const cells = await loadCells(row, listed.fields, loader);
  // The first cell is the file's name, which the listing has already.
  const [, ...description] = await describeRow(cells, listed.fields, kind, '');
  const first = firstBytes(cells[listed.fields.findIndex(({ feature }) => mediaKind(feature))]);
  const traits = first && traitsOf(first);
  return {
    texts: textColumns(listed).flatMap((column) => cells[column] ?? []),
    description: kind ? [...description, ...TRAITS.map((name) => traits?.[name] ?? null)] : [],
  };
}

/** Lets a cancel in after this many rows. */
const ROWS_BETWEEN_PAUSES = 16;

export const readFiles = defineTask(
  'read/files',
  async ({ file, described, earlier }: ReadFilesInput, job) => {
    const listed = await readListing(file);
    const known = await knownRows(earlier);
    const texts = textColumns(listed);
    // The describing columns come last in a listing, where the user may have given them other types.
    const usual = described ? addedFields(described).slice(1) : [];
    const added = listed.fields.slice(listed.fields.length - usual.length);
    const isRetyped = added.map(({ feature }, i) => keyOf(feature) !== keyOf(usual[i].feature));
    const traitFields = described ? TRAIT_FIELDS : [];
    const fields = [...texts.map((column) => listed.fields[column]), ...added, ...traitFields];
    const faults: ReadRecord['faults'] = [];
    const notes: string[] = [];
    const memory = new BatchMemory();
    const { encoding, hasCaptions } = listed;
    const loader: FileLoader = {
      read: (ref) => readRef(ref, memory),
      textOptions: {
        encoding,
        hasCaptions,
        note: (note) => {
          if (notes.length < MAX_NOTES) notes.push(note);
        },
      },
    };
    async function cellsOf(row: ListedCell[]): Promise<Cell[]> {
      const earlierRow = known.size > 0 ? known.get(keyOfRow(row, listed)) : undefined;
      const found = earlierRow ?? (await readRow(row, listed, described, loader));
      let next = 0;
      const ownTexts = texts.map((column) => (row[column] === null ? null : found.texts[next++]));
      const description = found.description.map((cell, i) =>
        isRetyped[i] ? castCell(cell, usual[i].feature, added[i].feature) : cell,
      );
      return [...ownTexts, ...description];
    }
    const writer = new ArrowWriter(sibling(file, '.layer'), fields);
    try {
      for (const [number, row] of listed.rows.entries()) {
        memory.reset();
        try {
          writer.add(await cellsOf(row));
        } catch (error) {
          if (!(error instanceof UnusableRowError)) throw error;
          faults.push({ row: number, problem: error.problem });
          writer.add(fields.map(() => null));
        }
        if (number % ROWS_BETWEEN_PAUSES === 0) await yieldOrAbort(job);
      }
      const layer = writer.finishAs((digest) => sibling(file, `.${digest}.arrow`));
      const record: ReadRecord = { layer, columns: fields.map(({ name }) => name), faults, notes };
      writeWhole(recordFileOf(file), JSON.stringify(record));
      return record;
    } finally {
      writer.output.discard();
    }
  },
);
