/** The one model of rows, which the window, the command line, the library and every export read. */
import type { DatasetKind } from '../../shared/api/dataset.ts';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import type { JsonObject } from '../../shared/json.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { IndexFile } from '../formats/index/read.ts';
import { countOf, type ShardRows } from '../formats/index/selection.ts';
import type { Shard } from '../formats/shard.ts';
import { refKey } from '../shards/refs.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';

/**
 * Describes a shard without holding it open: its file, its layers and its size. `openShard` opens
 * it.
 */
export interface ShardInfo extends Pick<
  Shard,
  'file' | 'identity' | 'format' | 'layers' | 'rows' | 'bytes'
> {
  /** The rows that an index or a config takes from the shard. Absent if all are taken. */
  selected?: ShardRows;
}

/** A named part of a dataset, such as `train`. Its rows are those of its shards, in order. */
export interface Split {
  name: string;
  shards: ShardInfo[];
}

/**
 * Some rows and their columns, as splits of shards. It only says where the rows are and which are
 * taken, so it is plain data that can go to any thread. `rows.ts`, `columns.ts` and
 * `random-access.ts` read the cells.
 */
export interface Dataset {
  kind: DatasetKind;
  /** The union of its shards' columns. */
  fields: Field[];
  splits: Split[];
  /** Its description, licence, task templates and the like. */
  info?: JsonObject;
  /** The index that chose its rows, if it was opened from one. */
  index?: IndexFile;
  /** The user's folders, archives and tables, where its shards are only listings of those. */
  inputs?: string[];
  /** The other configs of a Hub-style folder, after the open one. */
  configs?: string[];
  /** The column by which its project compares rows. */
  vectorColumn?: string;
}

/** Counts the selected rows of a split, with their repeats. */
export function countRows({ shards }: Pick<Split, 'shards'>): number {
  return shards.reduce((sum, { rows, selected }) => sum + (selected ? countOf(selected) : rows), 0);
}

/** Returns the split that is called `name`, or every split if no name is given. */
export function pickSplits({ splits }: Dataset, name: string | undefined): Split[] {
  const picked = splits.filter((split) => name === undefined || split.name === name);
  if (picked.length > 0 || name === undefined) return picked;
  throw new InputError(
    `There is no split "${name}". The splits are ${splits.map((split) => split.name).join(', ')}.`,
  );
}

/** Returns the paths that a dataset is read from. Nothing that is made from it may replace them. */
export function filesOf({ splits, inputs = [] }: Dataset): string[] {
  return [...inputs, ...splits.flatMap(({ shards }) => shards.map(({ file }) => file))];
}

/** Counts the selected rows of all splits, with their repeats. */
export function totalRows({ splits }: Pick<Dataset, 'splits'>): number {
  return splits.reduce((sum, split) => sum + countRows(split), 0);
}

export function infoOf({ file, identity, layers, format, rows, bytes }: Shard): ShardInfo {
  return { file, identity, format, rows, bytes, ...(layers && { layers }) };
}

/** Returns a digest that changes when a shard is rewritten, or other rows are taken from it. */
export function fingerprintOf({ fields, splits, info }: Dataset): string {
  const digest = (numbers?: Uint32Array) => numbers && md5(asBuffer(numbers));
  const parts = splits.map(({ name, shards }) => [
    name,
    shards.map((shard) => [
      refKey(shard),
      digest(shard.selected?.rows),
      digest(shard.selected?.repeats),
    ]),
  ]);
  return fingerprint([fields, parts, info]);
}
