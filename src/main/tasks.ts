/** Finds a task by its name, and loads only the module that defines it. */
import { taskNamed, type Task } from './workers/task.ts';

/** The module that defines each group of tasks. */
const GROUPS: Record<string, () => Promise<unknown>> = {
  scan: () => import('./indexing/scan.ts'),
  buckets: () => import('./indexing/sort-into-buckets.ts'),
  pack: () => import('./import/pack.ts'),
  dataset: () => import('./import/plan-dataset.ts'),
  stat: () => import('./import/stat-files.ts'),
  read: () => import('./project/read-files.ts'),
  measure: () => import('./project/measure-ranges.ts'),
  verify: () => import('./curate/verify.ts'),
  import: () => import('./import/calls.ts'),
  export: () => import('./export/tasks.ts'),
  parquet: () => import('./export/formats/row-groups.ts'),
  clips: () => import('./export/formats/clips.ts'),
  hub: () => import('./hub/tasks.ts'),
  trainers: () => import('./trainers/tasks.ts'),
  sizes: () => import('./trainers/scans.ts'),
  check: () => import('./quality/inspect.ts'),
  embedding: () => import('./workspace/embedding-tasks.ts'),
  caption: () => import('./captioning/question.ts'),
  embed: () => import('./vectors/tasks.ts'),
  convert: () => import('./curate/steps/convert.ts'),
  transform: () => import('./curate/transform.ts'),
  build: () => import('./builders/build.ts'),
  score: () => import('./evaluate/score.ts'),
  sample: () => import('./import/sample.ts'),
  preview: () => import('./workspace/preview.ts'),
  decoder: async () => (await import('./workspace/preview.ts')).warmDecoder(),
  scans: () => import('./workspace/scans.ts'),
  workspace: () => import('./workspace/calls.ts'),
};

export async function loadGroup(group: string): Promise<void> {
  await GROUPS[group]();
}

export async function findTask(name: string): Promise<Task<unknown, unknown>> {
  await loadGroup(name.split('/')[0]);
  return taskNamed(name);
}
