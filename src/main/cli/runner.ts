/** Where a command's tasks run: on threads, or with `--slurm` on a cluster. */
import { withWorkers } from '../workers/pool.ts';
import type { CommandWork, SlurmFlags, SlurmJobName } from './slurm.ts';
import { terminalJob } from './terminal.ts';

interface RunnerOptions extends SlurmJobName {
  workers?: number;
  /** True to start no thread until a task needs one. */
  isLazy?: boolean;
}

export async function withRunner(
  flags: SlurmFlags,
  options: RunnerOptions,
  work: CommandWork,
): Promise<void> {
  if (flags.slurm) return (await import('./slurm.ts')).runOnSlurm(flags, options, work);
  return withWorkers(
    options.workers,
    options.group,
    (runner) => work(runner, terminalJob()),
    options,
  );
}
