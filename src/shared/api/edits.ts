import * as z from 'zod';

/** What to do to a caption or a label. A label goes by the name of its class. */
export const change = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['set', 'prefix', 'suffix']), text: z.string() }),
  z.object({
    kind: z.literal('replace'),
    find: z.string().min(1),
    text: z.string(),
    /** Reads both as Python's `re.sub` does. */
    isPattern: z.boolean().optional(),
    ignoresCase: z.boolean().optional(),
    isWholeWord: z.boolean().optional(),
  }),
  /** `text` is a tag, or several with commas between. */
  z.object({ kind: z.enum(['add-tags', 'remove-tags', 'tags-first']), text: z.string() }),
  z.object({ kind: z.literal('rename-tag'), find: z.string().min(1), text: z.string() }),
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

/** What an undo or a redo did to rows and files. A change of the rules shows by itself. */
export interface Travelled {
  cells: number;
  /** The name of the first edited row's file. */
  name?: string;
  files: number;
}
