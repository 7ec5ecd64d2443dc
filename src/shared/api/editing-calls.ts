/** The calls that change rows. They are answered in `main/workspace/editing-calls.ts`. */
import * as z from 'zod';
import { BOX_FORMATS } from '../boxes.ts';
import type { WriteBack } from './captions.ts';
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
    /**
     * For the first column of captions: changes each row's caption in whichever column holds it, and
     * makes `column` if there is none.
     */
    asCaption: z.boolean().optional(),
  }).gives<EditPreview>(),
  /** What was typed, each a step of its own. It is never cancelled. */
  saveTexts: inWorkspace({
    texts: z.array(
      z.object({ id: count, column: z.string().min(1), text: z.string(), asCaption: z.boolean() }),
    ),
  }).gives(),
  previewWriteBack: inWorkspace({}).gives<WriteBack>(),
  /** `digest` is the preview's. `failures` are the files that could not be written, whose edits stay. */
  writeBack: inWorkspace({ digest: z.string() }).gives<{ written: number; failures: string[] }>(),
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
  /** Makes each list anew without these rows. It has no path if that leaves it empty. */
  unlist: inWorkspace({ rows: rowChoice, paths: z.array(path) }).gives<
    { path?: string; removed: number }[]
  >(),
  /** How many other rows have the same files as these. */
  countCopies: inWorkspace({ ids: z.array(count).max(1000) }).gives<number>(),
};
