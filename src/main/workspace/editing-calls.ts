/** What answers the calls that change rows. */
import { EDITING_CALLS } from '../../shared/api/editing-calls.ts';
import type { Answers } from './answers.ts';
import { cropRow } from './crops.ts';
import { editRows, saveTexts } from './edit-texts.ts';
import { addClass, addColumn, moveRows, settleEdits } from './edits.ts';
import { countCopies, unlist, writeList } from './lists.ts';
import { travelEdits } from './travel.ts';
import { previewWriteBack, writeBack } from './write-back.ts';

export const EDITING_ANSWERS: Answers<keyof typeof EDITING_CALLS> = {
  edit: editRows,
  edits: travelEdits,
  settle: settleEdits,
  move: moveRows,
  crop: cropRow,
  addColumn,
  addClass,
  writeList,
  unlist,
  countCopies,
  saveTexts,
  previewWriteBack,
  writeBack,
};
