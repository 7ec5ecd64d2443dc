/** The options and results of exporting an index or a dataset, and of publishing one. */
import * as z from 'zod';
import { EXPORT_FORMATS, SAMPLING_RATES } from '../loading-lines.ts';
import type { ChangeName } from '../trainers/changes.ts';
import { preparation } from './preparation.ts';

/** Replaces the start of shards' paths, for an index that is used on another machine. */
export const pathPrefix = z.object({ from: z.string().min(1), to: z.string() });

/** The options for an export of HunyuanDiT's indexes. */
export const indexExport = z.object({
  folder: z.string().min(1),
  name: z.string().regex(/^[^\\/:*?"<>|.][^\\/:*?"<>|]*$/, 'use a plain file name'),
  /** Also writes the multireso index. */
  withBuckets: z.boolean(),
  pathPrefix: pathPrefix.optional(),
  /**
   * How to rewrite rows so that the trainer can read them. Without it, shards are listed as they
   * are.
   */
  prepare: preparation.optional(),
});
export type IndexExport = z.infer<typeof indexExport>;

/** What an export of the indexes would write. */
export interface ExportPreview {
  /** Each file or folder, with `what` it holds in words. */
  files: { path: string; what: string; exists: boolean }[];
  /** The first shard's path as it is, and as the index will store it. */
  shardPath: { from: string; to: string };
  /** What preparing the rows will do, and to how many. */
  changes: { name: ChangeName; rows: number }[];
  /** What will go wrong in training. */
  warnings: string[];
  /** Why nothing can be written. */
  refusal?: string;
  /** The lines of Python that load the result. */
  python: string;
}

/** What a dataset card and a Croissant file say that the data itself cannot tell. */
const about = z.object({
  description: z.string().optional(),
  license: z.string().optional(),
  homepage: z.string().optional(),
  citation: z.string().optional(),
  creator: z.string().optional(),
});
export type DatasetCardDetails = z.infer<typeof about>;

/** What the formats for speech do to each clip. */
const speechOptions = z.object({
  samplingRate: z.int().min(SAMPLING_RATES.min).max(SAMPLING_RATES.max).optional(),
  mono: z.boolean().optional(),
  trimSilence: z.boolean().optional(),
});
export type SpeechOptions = z.infer<typeof speechOptions>;

/** The options for an export in a format that other tools read. */
export const datasetExport = z.object({
  target: z.string().min(1),
  format: z.enum(EXPORT_FORMATS),
  config: z.string().optional(),
  /** In CSV, guards cells that a spreadsheet would run as formulas. */
  spreadsheet: z.boolean().optional(),
  ...speechOptions.shape,
  overwrite: z.boolean().optional(),
  about,
});
export type DatasetExport = z.infer<typeof datasetExport>;

/** The options for an upload to the Hub. */
export const publication = z.object({
  repo: z.string(),
  config: z.string().optional(),
  isPublic: z.boolean(),
  about,
});
export type Publication = z.infer<typeof publication>;

/** What an export of a dataset has written. */
export interface DatasetExportResult {
  /** Their paths are relative to the target. */
  files: string[];
  splits: { name: string; rows: number }[];
}
