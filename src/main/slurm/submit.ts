/** Turns a plan into a job array and a job that merges after it. */
import { join } from 'node:path';
import { ROOT } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { writeWhole } from '../system/output.ts';
import { cancel, clusterOption, submit, type SubmittedJob } from './client.ts';
import type { SlurmPlan, WorkFolder } from './folder.ts';
import type { PlanningFinished } from './runners.ts';

/** The environment variable that tells a command that it is the merge. It holds the work folder. */
export const MERGE_VARIABLE = 'QUIVER_SLURM_MERGE';

/** Joins words for a shell, quoting those that need it. */
export function shellQuoted(...words: string[]): string {
  return words
    .map((word) => (/^[\w/.=,:%+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ');
}

/**
 * Divides the missing pieces among the tasks of an array. Each takes a run of neighbouring pieces,
 * which keeps its reads together.
 */
export function slurmPlanOf(
  { work, missing, reused }: PlanningFinished,
  maxTasks: number,
): SlurmPlan {
  const count = Math.min(maxTasks, missing.length);
  const edge = (task: number) => Math.floor((task * missing.length) / count);
  return {
    version: 1,
    work,
    reused,
    tasks: Array.from({ length: count }, (_, task) => missing.slice(edge(task), edge(task + 1))),
  };
}

/**
 * Returns the scripts of the array and of the merge. Their first command comes before any of the
 * user's text, since sbatch reads directives only until then.
 */
export function scriptsOf(
  folder: WorkFolder,
  command: string[],
): Record<'task.sh' | 'merge.sh', string> {
  const quiver = shellQuoted(process.execPath, join(ROOT, 'bin', 'quiver.js'));
  const start = `#!/bin/sh\nset -e\ncd ${shellQuoted(process.cwd())}\n`;
  const [merged, inputs, outputs] = ['merged', 'inputs', 'outputs'].map((name) =>
    shellQuoted(folder.file(name)),
  );
  return {
    'task.sh': `${start}exec ${quiver} slurm-task ${shellQuoted(folder.path)} "$SLURM_ARRAY_TASK_ID"\n`,
    'merge.sh': `${start}${MERGE_VARIABLE}=${shellQuoted(folder.path)} ${quiver} ${shellQuoted(...command)}\ntouch ${merged}\nrm -rf ${inputs} ${outputs}\n`,
  };
}

/**
 * Returns the arguments that submit the array and the merge. Quiver's options come after the
 * user's, and so win.
 */
export function sbatchArguments(folder: WorkFolder, userOptions: string[], tasks: number) {
  const shared = [
    ...userOptions,
    `--job-name=${folder.jobName}`,
    `--chdir=${folder.path}`,
    '--open-mode=truncate',
  ];
  // In a log's path, % starts a pattern.
  const log = (name: string) => join(folder.path.replaceAll('%', '%%'), 'logs', name);
  return {
    array: [
      ...shared,
      `--array=0-${tasks - 1}`,
      `--output=${log('task-%a.log')}`,
      `--error=${log('task-%a.log')}`,
      folder.file('task.sh'),
    ],
    // The merge runs after failures too, and fails at once, where `afterok` would wait for ever.
    merge: (array?: SubmittedJob) => [
      ...shared,
      // A job's id means something only on its own cluster.
      ...clusterOption(array?.cluster),
      ...(array ? [`--dependency=afterany:${array.id}`] : []),
      `--output=${log('result.txt')}`,
      `--error=${log('merge.log')}`,
      folder.file('merge.sh'),
    ],
  };
}

export async function submitPlan(
  folder: WorkFolder,
  plan: SlurmPlan,
  command: string[],
  userOptions: string[],
): Promise<void> {
  folder.remove('merged', 'logs');
  makeFolder(folder.file('logs'));
  folder.writePlan(plan);
  for (const [name, script] of Object.entries(scriptsOf(folder, command)))
    writeWhole(folder.file(name), script);
  const { array, merge } = sbatchArguments(folder, userOptions, plan.tasks.length);
  const record = ({ cluster }: SubmittedJob, arrayId?: string) =>
    folder.writePlan({ ...plan, arrayId, cluster });
  if (plan.tasks.length === 0) return record(await submit(merge()));
  const submitted = await submit(array);
  try {
    record(submitted, submitted.id);
    await submit(merge(submitted));
  } catch (error) {
    await cancel(folder.jobName, submitted.cluster);
    throw error;
  }
}
