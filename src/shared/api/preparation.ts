import * as z from 'zod';
import type { RowPreparation } from '../trainers/columns.ts';

/**
 * How rows are prepared for HunyuanDiT. This schema is apart from the trainer's own code, which the
 * `base` command loads on every thread, since zod is slow to load.
 */
export const preparation = z.object({
  trainer: z.literal('hunyuandit'),
  /** The colour that is put behind transparent pictures. */
  background: z
    .string()
    .regex(/^#[0-9a-f]{6}$/i, 'give a colour such as #ffffff')
    .default('#ffffff'),
  pictureColumn: z.string().optional(),
  captionColumn: z.string().optional(),
}) satisfies z.ZodType<RowPreparation>;
