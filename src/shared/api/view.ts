/** Views of the rows: the query that filters and sorts them, and the rows and buckets that it gives. */
import * as z from 'zod';
import type { Size } from '../buckets.ts';
import type { Region } from '../crops.ts';
import { CHANGE_NAMES } from '../trainers/changes.ts';
import type { LastBatch } from '../trainers/trainer.ts';
import { TERM_KINDS } from './captions.ts';
import { count } from './declare.ts';
import { preparation } from './preparation.ts';

/**
 * Narrows a view by one column: by a range of its values or lengths, by its text, or by the tags or
 * words that it has and lacks. A range includes `min`, and includes `max` unless `open` is set.
 */
const filter = z.discriminatedUnion('kind', [
  z.object({
    kind: z.enum(['range', 'length']),
    column: z.string(),
    min: z.number().optional(),
    max: z.number().optional(),
    open: z.boolean().optional(),
  }),
  z.object({ kind: z.enum(['contains', 'equals']), column: z.string(), text: z.string() }),
  z.object({
    kind: z.enum(TERM_KINDS),
    column: z.string(),
    with: z.array(z.string().min(1)).max(100),
    without: z.array(z.string().min(1)).max(100),
  }),
]);
export type ViewFilter = z.infer<typeof filter>;
export type TermFilter = Extract<ViewFilter, { with: string[] }>;

/** A set of rows that the user asked to see by clicking on a figure, such as a rule's count. */
const focus = z.discriminatedUnion('kind', [
  /** The rows that the rule at index `step` drops. With `only`, those that fail no other rule. */
  z.object({ kind: z.literal('step'), step: count, only: z.boolean() }),
  z.object({ kind: z.literal('bucket'), name: z.string() }),
  /** The rows that differ in one way from the index under comparison. */
  z.object({ kind: z.literal('diff'), change: z.enum(['added', 'removed', 'repeated', 'same']) }),
  /**
   * The rows that an export changes in one way. The export is the one for HunyuanDiT that `prepare`
   * describes, or else the one for the project's trainer.
   */
  z.object({
    kind: z.literal('change'),
    name: z.enum(CHANGE_NAMES),
    prepare: preparation.optional(),
  }),
  z.object({ kind: z.literal('disk'), change: z.enum(['new', 'changed']) }),
  z.object({ kind: z.enum(['edited', 'conflicts', 'cropped', 'uncaptioned', 'model-written']) }),
  /** The rows that have a vector, the most similar to this one first. */
  z.object({ kind: z.literal('similar'), id: count }),
  /** `worst-crops` is all rows that have a bucket, with those that lose the most first. */
  z.object({ kind: z.enum(['duplicates', 'too-small', 'no-size', 'upscaled', 'worst-crops']) }),
  /** Kept rows that are in no batch, or whose bucket ends in a batch that is not full. */
  z.object({ kind: z.enum(['never-trained', 'uneven']) }),
]);
export type ViewFocus = z.infer<typeof focus>;

/** Which rows a view shows, and in what order. */
export const viewQuery = z.object({
  split: z.string().optional(),
  /** The path of a source. */
  source: z.string().optional(),
  /** A folder within that source. */
  folder: z.string().optional(),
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
 * Binary data is its size, and `more` counts the items at the end of a list that were cut off.
 */
export type ShownCell =
  null | boolean | number | string | ShownCell[] | { bytes: number } | { more: number };

/** A row as the window shows it. */
export interface WindowRow {
  /** The id names this row for as long as the workspace is open, whatever comes and goes. */
  id: number;
  /** Its place among all rows, where that is not its id. */
  number?: number;
  cells: ShownCell[];
  /** How often the index lists it. Absent until the rules have run. */
  copies?: number;
  /** True if the user has cropped its picture. */
  isCropped?: boolean;
  /** The columns whose text a model wrote, and that nobody has edited or accepted since. */
  modelWritten?: { column: string; model: string }[];
  /** True if its source has changed since, so that it has another id by now. */
  isReplaced?: boolean;
}

/** A run of consecutive rows of a view. */
export interface RowPage {
  /** How many rows the whole view has. */
  count: number;
  /** `crop` and `similarity` are given only where the view's focus is about them. */
  rows: (WindowRow & { crop?: TrainerCrop; similarity?: number })[];
}

/** How the trainer fits a picture into its bucket. */
export interface TrainerCrop {
  bucket: { height: number; width: number };
  /** The share of the picture that the trainer cuts away. */
  loss: number;
  /** The size of the uncropped picture. */
  whole: Size;
  /** The user's crop, if there is one. */
  own?: Region;
  /** The part that the trainer keeps. */
  kept: Region;
  /** The factor by which the picture is enlarged, if it is. */
  upscale?: number;
}

/** All that the window can show of one row. */
export interface RowDetail extends WindowRow {
  split: string;
  file: string;
  rowInFile: number;
  /**
   * True if the row comes from a listing. `file` is then the row's own file or its source, and
   * `rowInFile` means nothing to the user.
   */
  isListed?: boolean;
  /**
   * Its edited columns. `theirs` is what the source says now, if that has changed since the edit.
   */
  edits?: { column: string; conflict?: { theirs: string | null } }[];
  /** Why the row is kept, repeated or dropped, with one line for each reason. */
  verdict: string[];
  /** Its first picture as that is stored, which is what its boxes refer to. */
  picture?: { width: number; height: number; orientation: number; format: string };
  crop?: TrainerCrop;
}

/** What one bucket holds in an epoch. */
export interface BucketCount {
  height: number;
  width: number;
  /** How many kept rows it has, with their repeats. */
  count: number;
  /** The mean share of a picture that is cut away. */
  meanLoss: number;
  /** How many samples are added to fill its last batches. */
  padding: number;
  /** How many samples are left out, since they do not fill a batch. */
  dropped: number;
  /** How many training steps it takes. */
  steps: number;
}

/** How many rows one source has in an epoch, and how many samples those come to. */
export interface SourceShare {
  source: string;
  /** The path of the source, or of a folder in it that has its own entry in the config. */
  path: string;
  rows: number;
  samples: number;
}

/** What one epoch of training comes to. The counts include repeats, except for `neverTrained`. */
export interface EpochStats {
  buckets: BucketCount[];
  /** How many samples are too small for any bucket, have no known size, or are enlarged. */
  tooSmall: number;
  noSize: number;
  upscaled: number;
  meanLoss: number;
  steps: number;
  /** How many samples are trained on, which includes `padding` and excludes `dropped`. */
  samples: number;
  padding: number;
  dropped: number;
  /** How many batches are not full. */
  shortBatches: number;
  /** Rows that have a bucket, but are in no batch of any epoch. */
  neverTrained: number;
  lastBatch: LastBatch;
  /** True if the trainer picks resolutions at random, so that the counts are what can be expected. */
  isEstimate: boolean;
  sources: SourceShare[];
}

/** An epoch, with how the rows of a view fall into its buckets. */
export interface BucketReport extends EpochStats {
  /** For each bucket, its rows in the current view, kept or not. */
  shown: number[];
}

/** The query for all rows, in their own order. */
export const EVERYTHING: ViewQuery = { show: 'all', filters: [], search: '' };
export const PAGE_ROWS = 50;

/** Returns the number that a row shows, which is its place among all rows. */
export function numberOfRow({ id, number }: Pick<WindowRow, 'id' | 'number'>): number {
  return number ?? id;
}
