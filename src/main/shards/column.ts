/** A shard as a list of columns, which is the form that layers work on. */
import type { Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import type { Shard } from '../formats/shard.ts';
import type { FixedChunk, TextChunk, ValuesChunk } from '../formats/values.ts';
import type { Job } from '../workers/job.ts';

/**
 * One column of a shard. Its methods are those of `Shard`, without the argument that names the
 * column.
 */
export interface ShardColumn {
  field: Field;
  cells(from: number, to: number): Promise<Cell[]>;
  hasNulls?(): boolean;
  fixed?(from: number, to: number): FixedChunk | undefined;
  text?(from: number, to: number): TextChunk | undefined;
  vectors?(from: number, to: number): (Float32Array | null)[] | undefined;
  gather?(rows: Uint32Array, job: Pick<Job, 'signal'>): Promise<ValuesChunk> | undefined;
}

export function columnsOf(shard: Shard): ShardColumn[] {
  return shard.fields.map((field, at) => ({
    field,
    cells: (from, to) => shard.cells(at, from, to),
    hasNulls: () => shard.hasNulls?.(at) ?? true,
    fixed: (from, to) => shard.fixed?.(at, from, to),
    text: (from, to) => shard.text?.(at, from, to),
    vectors: (from, to) => shard.vectors?.(at, from, to),
    gather: (rows, job) => shard.gather?.(at, rows, job),
  }));
}

/** The same shard, with `columns` in the place of its own. */
export function withColumns(shard: Shard, columns: ShardColumn[]): Shard {
  return {
    ...shard,
    fields: columns.map(({ field }) => field),
    cells: (at, from, to) => columns[at].cells(from, to),
    hasNulls: (at) => columns[at].hasNulls?.() ?? true,
    fixed: (at, from, to) => columns[at].fixed?.(from, to),
    text: (at, from, to) => columns[at].text?.(from, to),
    vectors: (at, from, to) => columns[at].vectors?.(from, to),
    gather: (at, rows, job) => columns[at].gather?.(rows, job),
  };
}

export function columnNamed(columns: ShardColumn[], name: string): ShardColumn | undefined {
  return columns.find(({ field }) => field.name === name);
}

export function nullColumn(field: Field): ShardColumn {
  return { field, cells: async (from, to) => new Array<Cell>(to - from).fill(null) };
}

/**
 * Returns `columns` with `added` laid over them. Each added column replaces the one of its name, or
 * else goes to the end.
 */
export function overlay(columns: ShardColumn[], added: ShardColumn[]): ShardColumn[] {
  const result = [...columns];
  for (const column of added) {
    const at = result.findIndex(({ field }) => field.name === column.field.name);
    if (at < 0) result.push(column);
    else result[at] = column;
  }
  return result;
}

/** The position in `names` of each of `wanted`, or -1. A name that comes twice is matched in order. */
export function positionsOf(names: string[], wanted: string[]): number[] {
  const matched = new Set<number>();
  return wanted.map((name) => {
    const at = names.findIndex((each, i) => each === name && !matched.has(i));
    matched.add(at);
    return at;
  });
}
