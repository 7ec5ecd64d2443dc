/** Slurm's own commands. Their arguments never pass through a shell. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../../shared/errors.ts';
import { errorCode } from '../system/failure.ts';

/**
 * Where a job is: on the named cluster, or for null on this machine's own. Undefined where that is
 * not known, which leaves the choice to SLURM_CLUSTERS.
 */
type Cluster = string | null | undefined;

/**
 * Variables that would hide jobs from squeue, spare them from scancel, make an array of the merge,
 * or keep sbatch from returning. sbatch's others, such as the account, are the user's to set.
 */
const IGNORED_VARIABLE = /^(SQUEUE_|SCANCEL_|SCONTROL_|SBATCH_(ARRAY_INX|WAIT)$)/;
const CLUSTER_VARIABLE = /^(SLURM|SBATCH)_CLUSTERS$/;

function environmentFor(cluster: Cluster): NodeJS.ProcessEnv {
  const isDropped = (name: string) =>
    IGNORED_VARIABLE.test(name) || (cluster !== undefined && CLUSTER_VARIABLE.test(name));
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isDropped(name)));
}

export function clusterOption(cluster: Cluster): string[] {
  return cluster ? [`--clusters=${cluster}`] : [];
}

async function runProgram(
  program: string,
  args: string[],
  env: NodeJS.ProcessEnv,
): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { env, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    if (errorCode(error) === 'ENOENT')
      throw new InputError(
        `Slurm is not installed here: there is no ${program} on the PATH. Run this on a login node, or without --slurm.`,
      );
    const stderr = error instanceof Error && 'stderr' in error ? String(error.stderr).trim() : '';
    throw new InputError(`Slurm's ${program} failed: ${stderr || messageOf(error)}`);
  }
}

function runOnCluster(cluster: Cluster, program: string, ...args: string[]): Promise<string> {
  return runProgram(program, [...clusterOption(cluster), ...args], environmentFor(cluster));
}

/** Returns the most tasks that a job array may have on one cluster. */
async function arrayLimit(cluster: Cluster): Promise<number> {
  const config = await runOnCluster(cluster, 'scontrol', 'show', 'config');
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].map((pattern) =>
    Number(pattern.exec(config)?.[1] ?? Infinity),
  );
  if (limits.includes(0))
    throw new InputError(
      `${cluster ? `The Slurm cluster ${cluster}` : 'This Slurm cluster'} allows no job arrays. Ask for a MaxArraySize above 0.`,
    );
  return Math.min(...limits);
}

/**
 * Returns the largest array that fits each of `clusters`, or without any this machine's own. Like
 * sbatch, it passes over clusters that fail.
 */
export async function maxArrayTasks(clusters: string[]): Promise<number> {
  const asked = clusters.length > 0 ? clusters.map(arrayLimit) : [arrayLimit(null)];
  const answers = await Promise.allSettled(asked);
  const limits = answers.flatMap((answer) => (answer.status === 'fulfilled' ? [answer.value] : []));
  // If none answered, the first one's failure is the error.
  return limits.length > 0 ? Math.min(...limits) : asked[0];
}

/** A job that sbatch has accepted. */
export interface SubmittedJob {
  id: string;
  cluster: string | null;
}

export async function submit(args: string[]): Promise<SubmittedJob> {
  const answer = await runProgram('sbatch', ['--parsable', ...args], environmentFor(undefined));
  const [, id, cluster = null] = /^(\d+)(?:;(\S+))?/m.exec(answer) ?? [];
  if (!id)
    throw new InputError(
      `Slurm's sbatch gave no job id. Remove options that stop it from giving one, such as --test-only and --quiet.`,
    );
  return { id, cluster };
}

/** Whether a job of this name waits or runs. Asking by name, unlike by id, is no error once it is gone. */
export async function isActive(name: string, cluster: Cluster): Promise<boolean> {
  const options = ['--noheader', '--all', `--name=${name}`, '--format=%F'];
  return /^\s*\d/m.test(await runOnCluster(cluster, 'squeue', ...options));
}

export async function cancel(name: string, cluster: Cluster): Promise<void> {
  await runOnCluster(cluster, 'scancel', `--name=${name}`);
}
