/** What answers the calls that write rows out. */
import { EXPORT_CALLS } from '../../shared/api/export-calls.ts';
import { exportTask } from '../export/tasks.ts';
import { onOwnThread } from '../workers/thread.ts';
import type { Answers } from './answers.ts';
import { previewExport } from './export-preview.ts';
import { previewFolders, writeFolders } from './folder-export.ts';
import { refusalOf } from './refusal.ts';
import { exportIndex, pack, rowsToWrite, saveEdits } from './writing.ts';

export const EXPORT_ANSWERS: Answers<keyof typeof EXPORT_CALLS> = {
  saveEdits,
  pack,
  refusal: refusalOf,
  previewExport,
  exportIndex,
  previewFolders,
  exportFolders: writeFolders,
  exportDataset: async (workspace, input, job) =>
    onOwnThread(
      exportTask,
      { dataset: await rowsToWrite(workspace, input, job), options: input },
      job,
    ),
};
