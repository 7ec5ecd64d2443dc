import { z } from 'zod';

/** What to do to a caption or a label. A label goes by the name of its class. */
export const change = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('set'), text: z.string() }),
  z.object({ kind: z.literal('prefix'), text: z.string() }),
  z.object({ kind: z.literal('replace'), find: z.string().min(1), text: z.string() }),
]);
export type Change = z.infer<typeof change>;

export interface EditPreview {
  /** Rows that would change, and the first few of them. */
  count: number;
  examples: { id: number; number?: number; before: string; after: string }[];
}

export interface EditState {
  cells: number;
  canUndo: boolean;
  canRedo: boolean;
}
