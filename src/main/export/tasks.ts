/** Exporting and publishing as tasks, for the window. Their code loads only on the thread that runs them. */
import type { DatasetExport, Publication } from '../../shared/api/export.ts';
import type { Dataset } from '../dataset/open.ts';
import { defineTask } from '../workers/task.ts';

export const exportTask = defineTask(
  'export/dataset',
  async (input: { dataset: Dataset; options: DatasetExport }, job) =>
    (await import('./dataset.ts')).exportDataset(input.dataset, input.options, job),
);

export const pushTask = defineTask(
  'export/push',
  async (input: { dataset: Dataset; options: Publication & { token: string } }, job) =>
    (await import('../hub/push.ts')).pushDataset(input.dataset, input.options, job),
);
