/** What every kind of source is read as. It is stored to be read in place, or packed into a dataset. */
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
import type { Inputs } from '../workers/pool.ts';
import type { ExportRecord } from './export-record.ts';
import { assignSplits, type Splitting } from './splits.ts';

export interface ListedRow {
  cells: ListedCell[];
  /** Where a table described it. */
  origin?: { file: string; line: number };
  bytes: number;
}

/** Rows of a shard, which a task reads for itself. */
export interface ShardSlice {
  shard: ShardRef;
  from: number;
  to: number;
  /** Where only some rows of that range are taken: those, with their repeats. */
  picked?: number[];
  bytes: number;
}

/** Rows of a table of plain values, which have been read already. */
export interface SizedBatch extends ColumnBatch {
  bytes: number;
}

export type RowsToPack = ListedRow | ShardSlice | SizedBatch;

export interface ListedSplit {
  name: string;
  rule: string;
  rows: number;
  bytes: number;
  /** In groups, which saves a promise per row. */
  parts(): Inputs<RowsToPack[]>;
}

export interface Listing {
  fields: Field[];
  splits: ListedSplit[];
  labelRule?: string;
  /** Files beyond the walk that the rows name, for the fingerprint. */
  linked?: FileRef[];
  /** True if its rows are plain values, read from its files as they are written. */
  isStreamed?: boolean;
  /** True if text files are captions, whose final line break is dropped. */
  hasCaptions?: boolean;
  /** The column of repeats. A shard holds one value of it, so that a config can repeat the shard. */
  repeatColumn?: number;
}

export interface ImportContext {
  options: ImportOptions;
  job: Job;
  archives: string[];
  /** Set where the source is a folder that Quiver exported. */
  record?: ExportRecord;
  /** The splits that the folder declares, if it does. */
  splitting?: Splitting;
  problems: Problem[];
  note(message: string): void;
  /** Filled in as the rules fire. */
  layout: LayoutReport;
  /** Hidden and system files, and trainers' caches. */
  ignored: number;
}

export function addLayoutNote(
  { layout }: Pick<ImportContext, 'layout'>,
  topic: LayoutNote['topic'],
  message: string,
  kind: LayoutNote['kind'] = 'guess',
): void {
  layout.notes.push({ topic, message, kind });
}

export function listedBytes(cell: ListedCell): number {
  if (Array.isArray(cell)) return cell.reduce<number>((sum, item) => sum + listedBytes(item), 4);
  return isRef(cell) ? cell.size : cell instanceof Uint8Array ? cell.length : cellBytes(cell);
}

export function listedRow(cells: ListedCell[], origin?: ListedRow['origin']): ListedRow {
  return { cells, origin, bytes: listedBytes(cells) };
}

export function readRowsOf(batch: ColumnBatch): SizedBatch {
  return { ...batch, bytes: bytesOfBatch(batch) };
}

export function countRows(part: RowsToPack): number {
  if ('columns' in part) return part.rows;
  return 'cells' in part ? 1 : (part.picked?.length ?? part.to - part.from);
}

/** The splits of files that each hold many rows: as declared, or else by their names. */
export function splitTables(
  files: FileRef[],
  { splitting: declared, options, note }: Pick<ImportContext, 'splitting' | 'options' | 'note'>,
): Splitting {
  const splitting =
    declared ??
    assignSplits(
      files.map(({ name }) => name),
      options.splits,
      true,
    );
  splitting.notes.forEach(note);
  return splitting;
}

export function reportSplitting(
  { notes, classFolders: classes = [] }: Splitting,
  context: ImportContext,
): void {
  notes.forEach(context.note);
  if (classes.length > 0)
    addLayoutNote(
      context,
      'splits',
      `Took ${listSome(classes, 3)} as classes and not as splits, since folders beside them name no split.`,
    );
}

/** Splits of parts that are all in memory. Each comes with the file name that decides its split. */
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
