/** What `--slurm` and `quiver status` do. */
import { createReadStream } from 'node:fs';
import { isAbort } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import { cancel, isActive, maxArrayTasks } from '../slurm/client.ts';
import { WorkFolder } from '../slurm/folder.ts';
import { follow } from '../slurm/follow.ts';
import { requestedClusters } from '../slurm/options.ts';
import { mergingRunner, PlanningFinished, planningRunner, runArrayTask } from '../slurm/runners.ts';
import {
  MERGE_VARIABLE,
  slurmPlanOf,
  shellQuoted,
  sbatchArguments,
  scriptsOf,
  submitPlan,
} from '../slurm/submit.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { hiddenBeside, withTargetLock } from '../system/lock.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { emit, print, tell, terminalJob } from './terminal.ts';

export interface SlurmFlags {
  slurm?: boolean;
  tasks?: number;
  sbatch?: string[];
  jobDir?: string;
  detach?: boolean;
  dryRun?: boolean;
  target?: string;
}

/** What names a job's work folder if the command has no target. */
export interface SlurmJobName {
  /** The group of tasks that the command runs. */
  group: string;
  /** The path that the command works on. */
  subject?: string;
}

/** What a command does, with whichever runner it is given for its tasks. */
export type CommandWork = (runner: Runner, job: Job) => Promise<void>;

/** One command on its way to the cluster. */
interface Submission {
  folder: WorkFolder;
  flags: SlurmFlags;
  /** The command's own arguments, with which the merging job runs it again. */
  words: string[];
  work: CommandWork;
  job: Job;
}

const DEFAULT_TASKS = 64;

/** Waits for the job to end, and prints what its merge printed. */
async function printResult(folder: WorkFolder, job: Job): Promise<void> {
  await follow(folder, job);
  const log = folder.text('logs', 'merge.log').trimEnd();
  if (log) tell(log);
  for await (const text of createReadStream(folder.file('logs', 'result.txt'), 'utf8'))
    await emit(text);
}

/**
 * Runs the command up to its first tasks, which the planning runner throws back instead of running.
 * Undefined if the command had nothing for a cluster to do, and has finished.
 */
async function plan({
  folder,
  flags,
  work,
  job,
}: Submission): Promise<PlanningFinished | undefined> {
  try {
    await work(planningRunner(folder, flags.dryRun ?? false), job);
    return undefined;
  } catch (error) {
    if (error instanceof PlanningFinished) return error;
    throw error;
  }
}

async function printScripts(submission: Submission): Promise<void> {
  const { folder, flags, words } = submission;
  const { sbatch = [], tasks: wantedTasks = DEFAULT_TASKS } = flags;
  const planned = await plan(submission);
  if (!planned) return;
  const maxTasks = await maxArrayTasks(requestedClusters(sbatch)).catch(() => Infinity);
  const { tasks } = slurmPlanOf(planned, Math.min(wantedTasks, maxTasks));
  const { array, merge } = sbatchArguments(folder, sbatch, tasks.length);
  const scripts = scriptsOf(
    folder,
    words.filter((word) => word !== '--dry-run'),
  );
  const mergeArguments = merge({ id: 'ARRAY_ID', cluster: null });
  print(`# sbatch ${shellQuoted(...array)}\n${scripts['task.sh']}`);
  print(`# sbatch ${shellQuoted(...mergeArguments)}\n${scripts['merge.sh']}`);
}

/** Submits the job, unless it is on the cluster already. Returns whether there is one to follow. */
async function submit(submission: Submission): Promise<boolean> {
  const { folder, flags, words } = submission;
  const { sbatch = [] } = flags;
  const maxTasks = await maxArrayTasks(requestedClusters(sbatch));
  if (await isActive(folder.jobName, folder.cluster())) {
    tell(`note: The job of ${folder.path} is still on the cluster, so no other is submitted.`);
    return true;
  }
  folder.claim();
  const planned = await plan(submission);
  if (!planned) {
    folder.removeAll();
    return false;
  }
  if ((flags.tasks ?? 0) > maxTasks)
    tell(
      `note: This cluster allows ${plural(maxTasks, 'task')} in an array, so each takes more of the work.`,
    );
  const arrayPlan = slurmPlanOf(planned, Math.min(flags.tasks ?? DEFAULT_TASKS, maxTasks));
  await submitPlan(folder, arrayPlan, words, sbatch);

  const cluster = folder.cluster();
  const pieces = plural(planned.missing.length, 'piece');
  const tasks = plural(arrayPlan.tasks.length, 'task');
  const where = cluster ? ` on ${cluster}` : '';
  const reused =
    arrayPlan.reused > 0 ? `, reusing ${plural(arrayPlan.reused, 'finished piece')}` : '';
  tell(`Submitted ${pieces} as ${tasks}${where}${reused}.`);
  return true;
}

/** Runs twice for each job: where the user typed the command, and then in the job that merges. */
export async function runOnSlurm(
  flags: SlurmFlags,
  { group, subject = '' }: SlurmJobName,
  work: CommandWork,
): Promise<void> {
  const job = terminalJob();
  const folderToMerge = process.env[MERGE_VARIABLE];
  if (folderToMerge) return work(mergingRunner(new WorkFolder(folderToMerge)), job);

  const target = flags.target ?? `${group}-${fingerprint(subject).slice(0, 8)}`;
  const folder = new WorkFolder(flags.jobDir ?? hiddenBeside(target, 'slurm'));
  const submission = { folder, flags, words: process.argv.slice(2), work, job };
  if (flags.dryRun) return printScripts(submission);
  const isOnCluster = await withTargetLock(folder.path, () => submit(submission));
  if (!isOnCluster) return;
  if (flags.detach) return print(`quiver status ${shellQuoted(folder.path)}`);
  try {
    await printResult(folder, job);
  } catch (error) {
    if (isAbort(error)) await cancel(folder.jobName, folder.cluster());
    throw error;
  }
  folder.removeAll();
}

/** Only looks on: Ctrl-C leaves the job running. */
export function statusCommand(path: string): Promise<void> {
  return printResult(new WorkFolder(path), terminalJob());
}

export function slurmTaskCommand(path: string, number: number): Promise<void> {
  return runArrayTask(new WorkFolder(path), number, terminalJob());
}
