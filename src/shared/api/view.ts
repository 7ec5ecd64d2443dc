import { z } from 'zod';
import { CHANGE_NAMES } from '../trainers/changes.ts';
import { preparation } from './preparation.ts';

const count = z.number().int().nonnegative();

/** Narrows the views by one column. `min` is included, and `max` unless `open` is set. */
const filter = z.discriminatedUnion('kind', [
  z.object({
    kind: z.enum(['range', 'length']),
    column: z.string(),
    min: z.number().optional(),
    max: z.number().optional(),
    open: z.boolean().optional(),
  }),
  z.object({ kind: z.enum(['contains', 'equals']), column: z.string(), text: z.string() }),
]);
export type Filter = z.infer<typeof filter>;

/** A set of rows that a click elsewhere asked to see. */
const focus = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('step'), step: count, only: z.boolean() }),
  z.object({ kind: z.literal('bucket'), name: z.string() }),
  z.object({ kind: z.literal('diff'), change: z.enum(['added', 'removed', 'repeated', 'same']) }),
  z.object({ kind: z.literal('change'), name: z.enum(CHANGE_NAMES), prepare: preparation }),
  z.object({ kind: z.literal('disk'), change: z.enum(['new', 'changed']) }),
  z.object({ kind: z.enum(['edited', 'conflicts']) }),
  z.object({ kind: z.enum(['duplicates', 'too-small', 'no-size', 'upscaled', 'worst-crops']) }),
]);
export type Focus = z.infer<typeof focus>;

export const viewQuery = z.object({
  split: z.string().optional(),
  /** The path of a source. */
  source: z.string().optional(),
  show: z.enum(['all', 'kept', 'dropped']),
  focus: focus.optional(),
  filters: z.array(filter).max(100),
  search: z.string().max(1000),
  sort: z.object({ column: z.string(), descending: z.boolean() }).optional(),
});
export type ViewQuery = z.infer<typeof viewQuery>;

/** Rows picked one by one, or everything that a view shows. */
export const rowChoice = z.union([
  z.object({ ids: z.array(count) }),
  z.object({ query: viewQuery }),
]);
export type RowChoice = z.infer<typeof rowChoice>;

/**
 * A cell for display. Lists and structs are arrays. Times, decimals and integers past 2⁵³ are text.
 * Binary data is its size, and `more` stands for the end of a list that was cut short.
 */
export type Shown =
  null | boolean | number | string | Shown[] | { bytes: number } | { more: number };

export interface Row {
  /** It names this row for as long as the workspace is open, whatever comes and goes. */
  id: number;
  /** Its place among all rows, where that is not its id. */
  number?: number;
  cells: Shown[];
  /** How often the index lists it. Absent until the rules have run. */
  copies?: number;
}

export interface Page {
  /** Rows in the whole view. */
  count: number;
  rows: (Row & { crop?: Crop })[];
}

export interface Crop {
  bucket: { height: number; width: number };
  /** The share of the picture that is cut away. */
  loss: number;
}

export interface RowDetail extends Row {
  split: string;
  file: string;
  rowInFile: number;
  /** True if `file` is the row's own, or its source, so that its number there means nothing. */
  isListed?: boolean;
  /** Its edited columns, each with what the source says now if that has changed since. */
  edits?: { column: string; conflict?: { theirs: string | null } }[];
  /** In words, one line for each reason. */
  verdict: string[];
  /** Its first picture as that is stored, which is what its boxes refer to. */
  picture?: { width: number; height: number; orientation: number; format: string };
  crop?: Crop;
}

export interface Bin {
  /** A class or value, or else a range that includes `from` and not `to`. */
  label?: string;
  from: number;
  to: number;
  shown: number;
  kept: number;
}

export interface Distribution {
  /** What was counted: the values themselves, their lengths, or distinct values. */
  of: 'values' | 'lengths' | 'classes' | 'texts' | 'nothing';
  rows: number;
  nulls: number;
  summary?: { min: number; max: number; mean: number; sum: number };
  bins: Bin[];
}

export interface BucketCount {
  height: number;
  width: number;
  /** Kept rows with their repeats: what the index will list. */
  count: number;
  meanLoss: number;
}

export interface BucketStats {
  buckets: BucketCount[];
  tooSmall: number;
  noSize: number;
  upscaled: number;
  meanLoss: number;
}

export interface BucketReport extends BucketStats {
  /** For each bucket, its rows in the current view, kept or not. */
  shown: number[];
}

export const EVERYTHING: ViewQuery = { show: 'all', filters: [], search: '' };
export const PAGE_ROWS = 50;

export function numberOfRow({ id, number }: Pick<Row, 'id' | 'number'>): number {
  return number ?? id;
}
