/** Exporting as a task, for the window. Its code loads only on the thread that runs it. */
import type { DatasetExport } from '../../shared/api/export.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { defineTask } from '../workers/task.ts';

export const exportTask = defineTask(
  'export/dataset',
  async (input: { dataset: Dataset; options: DatasetExport }, job) =>
    (await import('./dataset.ts')).exportDataset(input.dataset, input.options, job),
);
