/**
 * What every kind of source is read as. It is stored to be read in place, or packed into a dataset.
 */
import type { ImportOptions, Problem } from '../../shared/api/import.ts';
import type { LayoutNote, LayoutReport } from '../../shared/api/layouts.ts';
import type { Field } from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { listSome } from '../../shared/wording.ts';
import { cellBytes } from '../formats/cell.ts';
import type { FileRef } from '../formats/file-ref.ts';
import type { ShardRef } from '../formats/shard.ts';
import { bytesOfBatch, type ColumnBatch } from '../formats/values.ts';
import { isRef, type ListedCell } from '../shards/listing.ts';
import type { Job } from '../workers/job.ts';
import type { TaskInputs } from '../workers/pool.ts';
import type { ExportRecord } from './export-record.ts';
import { assignSplits, type Splitting } from './splits.ts';

/** A row whose cells may be files, which are read only when it is loaded. */
export interface ListedRow {
  cells: ListedCell[];
  /** The table and the line that it comes from, if it does. */
  origin?: { file: string; line: number };
  bytes: number;
}

/** A range of a shard's rows, which a task reads for itself. */
export interface ShardSlice {
  shard: ShardRef;
  from: number;
  to: number;
  /** The numbers of the rows to take, with their repeats. Absent where the whole range is taken. */
  picked?: number[];
  bytes: number;
}

/** Rows of a table of plain values, which have been read already, and their size. */
interface SizedBatch extends ColumnBatch {
  bytes: number;
}

/** One row or several, in any form that an import can write. The code calls it a part. */
export type RowsToPack = ListedRow | ShardSlice | SizedBatch;

/** One split of a listing, with its size. */
export interface ListedSplit {
  name: string;
  /** Tells the user why these rows are in this split. */
  rule: string;
  rows: number;
  bytes: number;
  /** Gives its rows. They come in groups, which saves a promise per row. */
  parts(): TaskInputs<RowsToPack[]>;
}

/** A source's own columns and rows, before any of its media has been read. */
export interface Listing {
  fields: Field[];
  splits: ListedSplit[];
  /** Tells the user where the labels come from, or why there are none. */
  labelRule?: string;
  /** Files beyond the walk that the rows name, for the fingerprint. */
  linked?: FileRef[];
  /** True if its rows are plain values, read from its files as they are written. */
  isStreamed?: boolean;
  /** True if text files are captions, whose final line break is dropped. */
  hasCaptions?: boolean;
  /**
   * The column of repeats. A shard holds one value of it, so that a config can repeat the shard.
   */
  repeatColumn?: number;
}

/** What every importer is given, and where it reports what it finds. */
export interface ImportContext {
  options: ImportOptions;
  job: Job;
  /** The names of the archives that are read as folders. */
  archives: string[];
  /** Set where the source is a folder that Quiver exported. */
  record?: ExportRecord;
  /** The splits that the folder declares, if it does. */
  splitting?: Splitting;
  problems: Problem[];
  note(message: string): void;
  /** What the rules for layouts have found so far. */
  layout: LayoutReport;
  /** The number of hidden and system files, and of trainers' caches. */
  ignored: number;
}

/** Tells the user what a rule for layouts did, and on what evidence. */
export function addLayoutNote(
  { layout }: Pick<ImportContext, 'layout'>,
  topic: LayoutNote['topic'],
  message: string,
  kind: LayoutNote['kind'] = 'guess',
): void {
  layout.notes.push({ topic, message, kind });
}

const LIST_OFFSET_BYTES = 4;

/** Estimates how many bytes a cell takes once its files are read. */
export function listedBytes(cell: ListedCell): number {
  if (Array.isArray(cell))
    return cell.reduce<number>((sum, item) => sum + listedBytes(item), LIST_OFFSET_BYTES);
  if (isRef(cell)) return cell.size;
  return cell instanceof Uint8Array ? cell.length : cellBytes(cell);
}

export function listedRow(cells: ListedCell[], origin?: ListedRow['origin']): ListedRow {
  return { cells, origin, bytes: listedBytes(cells) };
}

export function sizedBatch(batch: ColumnBatch): SizedBatch {
  return { ...batch, bytes: bytesOfBatch(batch) };
}

export function countRows(part: RowsToPack): number {
  if ('columns' in part) return part.rows;
  return 'cells' in part ? 1 : (part.picked?.length ?? part.to - part.from);
}

/** Returns the splits of files that each hold many rows: as declared, or else by their names. */
export function splittingOfTables(
  files: FileRef[],
  { splitting: declared, options, note }: Pick<ImportContext, 'splitting' | 'options' | 'note'>,
): Splitting {
  const names = files.map(({ name }) => name);
  const splitting = declared ?? assignSplits(names, options.splits, /* areTables */ true);
  splitting.notes.forEach(note);
  return splitting;
}

export function reportSplitting(
  { notes, classFolders = [] }: Splitting,
  context: ImportContext,
): void {
  notes.forEach(context.note);
  if (classFolders.length > 0)
    addLayoutNote(
      context,
      'splits',
      `Took ${listSome(classFolders, 3)} as classes and not as splits, since folders beside them name no split.`,
    );
}

/** Groups parts that are all in memory. Each comes with the file name that decides its split. */
export function groupIntoSplits(
  parts: [name: string, part: RowsToPack][],
  splitting: Splitting,
): ListedSplit[] {
  return groupBySplit(parts, ([name]) => splitting.splitOf(name)).map(([name, members]) =>
    listedSplit(
      name,
      splitting.reasonFor(name),
      members.map(([, part]) => part),
    ),
  );
}

export function listedSplit(name: string, rule: string, parts: RowsToPack[]): ListedSplit {
  const rows = parts.reduce((sum, part) => sum + countRows(part), 0);
  const bytes = parts.reduce((sum, part) => sum + part.bytes, 0);
  return { name, rule, rows, bytes, parts: () => [parts] };
}
