import type { Publication } from '../../shared/api/export.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { defineTask } from '../workers/task.ts';

/** Publishing as a task, for the window. Its code loads only on the thread that runs it. */
export const pushTask = defineTask(
  'hub/push',
  async (input: { dataset: Dataset; options: Publication & { token: string } }, job) =>
    (await import('./push.ts')).pushDataset(input.dataset, input.options, job),
);
