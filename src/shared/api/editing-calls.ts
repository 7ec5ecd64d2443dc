/** The calls that change rows. They are answered in `main/workspace/editing-calls.ts`. */
import * as z from 'zod';
import { BOX_FORMATS } from '../boxes.ts';
import type { WriteBackPreview } from './captions.ts';
import { count, inWorkspace, path } from './declare.ts';
import { textChange, type EditPreview, type EditState } from './edits.ts';
import { rowChoice } from './view.ts';

const fraction = z.number().min(0).max(1);
const name = z.string().trim().min(1).max(200);

export const EDITING_CALLS = {
  /** Changes a text or a label in these rows. Without `apply`, it only gives the preview. */
  edit: inWorkspace({
    rows: rowChoice,
    column: z.string(),
    change: textChange,
    apply: z.boolean(),
    /** Lets a label be set to a class that is new. */
    addsClass: z.boolean().optional(),
    /**
     * Treats `column` as the captions: each row's caption is changed in whichever column holds it,
     * and `column` is made if it does not exist. It is meant for the first column of captions.
     */
    asCaption: z.boolean().optional(),
  }).gives<EditPreview>(),
  /** Saves typed texts, each as a history step of its own. It is never cancelled. */
  saveTexts: inWorkspace({
    texts: z.array(
      z.object({ id: count, column: z.string().min(1), text: z.string(), asCaption: z.boolean() }),
    ),
  }).gives(),
  previewWriteBack: inWorkspace({}).gives<WriteBackPreview>(),
  /**
   * Writes edited captions to their files. `digest` comes from the preview. `failures` tells of the
   * files that could not be written, whose edits stay in the project.
   */
  writeBack: inWorkspace({ digest: z.string() }).gives<{ written: number; failures: string[] }>(),
  /**
   * Tells how the edits stand. `travel` first undoes or redoes one, skipping other history steps.
   */
  edits: inWorkspace({ travel: z.enum(['undo', 'redo']).optional() }).gives<EditState>(),
  /** Resolves edited cells, by keeping either the edit or what their source says now. */
  settle: inWorkspace({
    rows: rowChoice,
    column: z.string(),
    keep: z.enum(['edit', 'source']),
  }).gives(),
  /** Moves rows to a split, which may be a new one. */
  move: inWorkspace({ rows: rowChoice, split: name }).gives<{ moved: number }>(),
  /**
   * Crops a row's picture to `region`, in fractions of the upright picture. Without `region`, the
   * crop is removed. `boxes` is the format in which the window draws the row's boxes.
   */
  crop: inWorkspace({
    id: count,
    region: z
      .object({ left: fraction, top: fraction, width: fraction, height: fraction })
      .optional(),
    boxes: z.enum(BOX_FORMATS).optional(),
  }).gives(),
  addColumn: inWorkspace({ name, holds: z.enum(['text', 'classes']) }).gives(),
  addClass: inWorkspace({ column: z.string(), name }).gives(),
  /**
   * Writes the rows' MD5s into the project as a list, after those of the list `extend`. `added`
   * counts the MD5s that were not listed before.
   */
  writeList: inWorkspace({
    rows: rowChoice,
    name: z.string().regex(/^[\w-]+$/),
    extend: path.optional(),
  }).gives<{ path: string; added: number }>(),
  /** Makes each list anew without these rows. A list that is left empty gets no `path`. */
  unlist: inWorkspace({ rows: rowChoice, paths: z.array(path) }).gives<
    { path?: string; removed: number }[]
  >(),
  /** Counts the other rows that have the same files as these. */
  countCopies: inWorkspace({ ids: z.array(count).max(1000) }).gives<number>(),
};
