/** The calls that change rows. They are answered in `main/workspace/editing-calls.ts`. */
import { z } from 'zod';
import { BOX_FORMATS } from '../boxes.ts';
import { count, inWorkspace, path } from './declare.ts';
import { change, type EditPreview, type EditState } from './edits.ts';
import { rowChoice } from './view.ts';

const share = z.number().min(0).max(1);
const name = z.string().trim().min(1).max(200);

export const EDITING_CALLS = {
  edit: inWorkspace({
    rows: rowChoice,
    column: z.string(),
    change,
    apply: z.boolean(),
    /** Lets a label be set to a class that is new. */
    addsClass: z.boolean().optional(),
  }).gives<EditPreview>(),
  /** Travels through the edits alone. */
  edits: inWorkspace({ travel: z.enum(['undo', 'redo']).optional() }).gives<EditState>(),
  /** For edited cells: takes what their source says now, or keeps the edit over it. */
  settle: inWorkspace({
    rows: rowChoice,
    column: z.string(),
    keep: z.enum(['edit', 'source']),
  }).gives(),
  move: inWorkspace({ rows: rowChoice, split: name }).gives<{ moved: number }>(),
  /** `region` is in shares of the upright picture. Without it, the row's crop is taken away. */
  crop: inWorkspace({
    id: count,
    region: z.object({ left: share, top: share, width: share, height: share }).optional(),
    boxes: z.enum(BOX_FORMATS).optional(),
  }).gives(),
  addColumn: inWorkspace({ name, holds: z.enum(['text', 'classes']) }).gives(),
  addClass: inWorkspace({ column: z.string(), name }).gives(),
  writeList: inWorkspace({
    rows: rowChoice,
    name: z.string().regex(/^[\w-]+$/),
    extend: path.optional(),
  }).gives<{ path: string; added: number }>(),
};
