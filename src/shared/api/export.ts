import { z } from 'zod';

export const pathPrefix = z.object({ from: z.string().min(1), to: z.string() });

export const indexExport = z.object({
  folder: z.string().min(1),
  name: z.string().regex(/^[^\\/:*?"<>|.][^\\/:*?"<>|]*$/, 'use a plain file name'),
  withBuckets: z.boolean(),
  pathPrefix: pathPrefix.optional(),
});
export type IndexExport = z.infer<typeof indexExport>;

export interface ExportPreview {
  files: { path: string; what: string; exists: boolean }[];
  /** The first shard's path as it is, and as the index will store it. */
  shardPath: { from: string; to: string };
  /** What will go wrong in training. */
  warnings: string[];
  /** Why nothing can be written. */
  refusal?: string;
  python: string;
}
