/** What answers the calls that write rows out. */
import type { EXPORT_CALLS } from '../../shared/api/export-calls.ts';
import { exportTask } from '../export/tasks.ts';
import { onOwnThread } from '../workers/thread.ts';
import type { CallAnswers } from './answers.ts';
import { previewExport } from './export-preview.ts';
import { previewFolders, writeFolders } from './folder-export.ts';
import { refusalOf } from './refusal.ts';
import { exportIndex, pack, rowsToWrite, saveEdits } from './writing.ts';

export const EXPORT_ANSWERS: CallAnswers<keyof typeof EXPORT_CALLS> = {
  saveEdits,
  pack,
  refusal: refusalOf,
  previewExport,
  exportIndex,
  previewFolders,
  exportFolders: writeFolders,
  async exportDataset(workspace, input, job) {
    const dataset = await rowsToWrite(workspace, input, job);
    return onOwnThread(exportTask, { dataset, options: input }, job);
  },
};
