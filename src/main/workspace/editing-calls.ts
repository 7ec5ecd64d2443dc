/** What answers the calls that change rows. */
import type { EDITING_CALLS } from '../../shared/api/editing-calls.ts';
import type { CallAnswers } from './answers.ts';
import { cropRow } from './crops.ts';
import { editRows, saveTexts } from './edit-texts.ts';
import { addClass, addColumn, moveRows, settleEdits } from './edits.ts';
import { countCopies, unlist, writeList } from './lists.ts';
import { editState } from './undo.ts';
import { previewWriteBack, writeBack } from './write-back.ts';

export const EDITING_ANSWERS: CallAnswers<keyof typeof EDITING_CALLS> = {
  edit: editRows,
  edits: editState,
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
