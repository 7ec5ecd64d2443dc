/** Edits of texts and labels, and what the window is told of them. */
import * as z from 'zod';

/** What to do to a caption or a label. A label goes by the name of its class. */
export const textChange = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['set', 'prefix', 'suffix']), text: z.string() }),
  z.object({
    kind: z.literal('replace'),
    find: z.string().min(1),
    text: z.string(),
    /** Reads `find` and `text` as Python's `re.sub` reads its pattern and replacement. */
    isPattern: z.boolean().optional(),
    ignoresCase: z.boolean().optional(),
    isWholeWord: z.boolean().optional(),
  }),
  /** `text` is a tag, or several with commas between. */
  z.object({ kind: z.enum(['add-tags', 'remove-tags', 'tags-first']), text: z.string() }),
  z.object({ kind: z.literal('rename-tag'), find: z.string().min(1), text: z.string() }),
]);
export type TextChange = z.infer<typeof textChange>;

/** What an edit would change, or has changed. */
export interface EditPreview {
  /** How many rows change. `examples` has the first few of them. */
  count: number;
  examples: { id: number; number?: number; before: string; after: string }[];
}

/** How many cells are edited, and whether there is an edit to undo or redo. */
export interface EditState {
  cells: number;
  canUndo: boolean;
  canRedo: boolean;
}

/** How many cells and caption files an undo or a redo has changed. */
export interface UndoRedoResult {
  cells: number;
  /** The name of the first edited row's file. */
  name?: string;
  files: number;
}
