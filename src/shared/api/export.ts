import * as z from 'zod';
import { EXPORT_FORMATS, SAMPLING_RATES } from '../loading-lines.ts';
import type { ChangeName } from '../trainers/changes.ts';
import { preparation } from './preparation.ts';

export const pathPrefix = z.object({ from: z.string().min(1), to: z.string() });

export const indexExport = z.object({
  folder: z.string().min(1),
  name: z.string().regex(/^[^\\/:*?"<>|.][^\\/:*?"<>|]*$/, 'use a plain file name'),
  withBuckets: z.boolean(),
  pathPrefix: pathPrefix.optional(),
  /** Without it, the shards are listed as they are. */
  prepare: preparation.optional(),
});
export type IndexExport = z.infer<typeof indexExport>;

export interface ExportPreview {
  files: { path: string; what: string; exists: boolean }[];
  /** The first shard's path as it is, and as the index will store it. */
  shardPath: { from: string; to: string };
  /** What preparing the rows will do, and to how many. */
  changes: { name: ChangeName; rows: number }[];
  /** What will go wrong in training. */
  warnings: string[];
  /** Why nothing can be written. */
  refusal?: string;
  python: string;
}

/** What a card and Croissant say that the data cannot tell. */
const about = z.object({
  description: z.string().optional(),
  license: z.string().optional(),
  homepage: z.string().optional(),
  citation: z.string().optional(),
  creator: z.string().optional(),
});
export type About = z.infer<typeof about>;

/** What the formats for speech do to each clip. */
const speechOptions = z.object({
  samplingRate: z.int().min(SAMPLING_RATES.least).max(SAMPLING_RATES.most).optional(),
  mono: z.boolean().optional(),
  trimSilence: z.boolean().optional(),
});
export type SpeechOptions = z.infer<typeof speechOptions>;

export const datasetExport = z.object({
  target: z.string().min(1),
  format: z.enum(EXPORT_FORMATS),
  config: z.string().optional(),
  spreadsheet: z.boolean().optional(),
  ...speechOptions.shape,
  overwrite: z.boolean().optional(),
  about,
});
export type DatasetExport = z.infer<typeof datasetExport>;

export const publication = z.object({
  repo: z.string(),
  config: z.string().optional(),
  isPublic: z.boolean(),
  about,
});
export type Publication = z.infer<typeof publication>;

export interface Exported {
  /** Relative to the target. */
  files: string[];
  splits: { name: string; rows: number }[];
}
