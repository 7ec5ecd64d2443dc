/** Slurm's own commands. Their arguments never pass through a shell. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../../shared/errors.ts';
import { errorCode } from '../system/failure.ts';

async function slurm(program: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    if (errorCode(error) === 'ENOENT')
      throw new InputError(
        `Slurm is not installed here: there is no ${program} on the PATH. Run this on a login node, or without --slurm.`,
      );
    const said = error instanceof Error && 'stderr' in error ? String(error.stderr).trim() : '';
    throw new InputError(`Slurm's ${program} failed: ${said || messageOf(error)}`);
  }
}

export async function mostArrayTasks(): Promise<number> {
  const config = await slurm('scontrol', 'show', 'config');
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].map((pattern) =>
    Number(pattern.exec(config)?.[1] ?? Infinity),
  );
  if (limits.includes(0))
    throw new InputError(
      'This Slurm cluster allows no job arrays. Ask for a MaxArraySize above 0.',
    );
  return Math.min(...limits);
}

export async function submit(args: string[]): Promise<string> {
  const answer = await slurm('sbatch', '--parsable', ...args);
  const id = /^\d+/m.exec(answer)?.[0];
  if (!id)
    throw new InputError(
      `Slurm's sbatch gave no job id. Remove options that stop it from submitting, such as --test-only.`,
    );
  return id;
}

/** Those of the jobs that wait or run. Asking by name, unlike by id, is no error once they are gone. */
export async function activeJobs(name: string): Promise<string[]> {
  return [
    ...new Set(
      (await slurm('squeue', '--noheader', '--all', `--name=${name}`, '--format=%F'))
        .split(/\s+/)
        .filter(Boolean),
    ),
  ];
}

export async function cancel(ids: string[]): Promise<void> {
  await slurm('scancel', ...ids);
}
