/** What answers the calls that change rows. */
import { EDITING_CALLS } from '../../shared/api/editing-calls.ts';
import type { Answers } from './answers.ts';
import { cropRow } from './crops.ts';
import { addClass, addColumn, editRows, moveRows, settleEdits, travelEdits } from './edits.ts';
import { writeList } from './lists.ts';

export const EDITING_ANSWERS: Answers<keyof typeof EDITING_CALLS> = {
  edit: editRows,
  edits: travelEdits,
  settle: settleEdits,
  move: moveRows,
  crop: cropRow,
  addColumn,
  addClass,
  writeList,
};
