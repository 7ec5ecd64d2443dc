/** `quiver export --format` and `quiver push`. */
import type { DatasetCardDetails } from '../../shared/api/export.ts';
import type { ExportFormat } from '../../shared/loading-lines.ts';
import { plural } from '../../shared/wording.ts';
import { pickSplits } from '../dataset/dataset.ts';
import { exportDataset } from '../export/dataset.ts';
import type { PathPrefix } from '../indexing/target.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import { openPath } from './inspect.ts';
import { print, table, terminalJob } from './terminal.ts';

interface WritingFlags extends DatasetCardDetails {
  config?: string;
  sourceConfig?: string;
  split?: string;
  shardSize?: number;
  pathPrefix?: PathPrefix[];
}

export interface ExportFlags extends WritingFlags {
  target: string;
  format: ExportFormat;
  workers?: number;
}

/** Opens the rows to write, with the facts for their card: from the flags, else from the dataset. */
async function openForWriting(path: string, flags: WritingFlags, job: Job, runner?: Runner) {
  const reading = { config: flags.sourceConfig, pathPrefix: flags.pathPrefix };
  const dataset = await openPath(path, reading, job, runner);
  function fact(key: keyof DatasetCardDetails): string | undefined {
    const stored = dataset.info?.get(key);
    return flags[key] ?? (typeof stored === 'string' ? stored : undefined);
  }
  const about = {
    description: fact('description'),
    license: fact('license'),
    homepage: fact('homepage'),
    citation: fact('citation'),
    creator: fact('creator'),
  };
  return { dataset: { ...dataset, splits: pickSplits(dataset, flags.split) }, about };
}

export async function exportCommand(path: string, flags: ExportFlags): Promise<void> {
  const job = terminalJob();
  async function write(runner: Runner) {
    const { dataset, about } = await openForWriting(path, flags, job, runner);
    return exportDataset(dataset, { ...flags, about, runner }, job);
  }
  const { splits, files } = await withWorkers(flags.workers, 'parquet', write, { isLazy: true });
  print(table(splits.map(({ name, rows }) => [name, plural(rows, 'row')])));
  print(`Wrote ${plural(files.length, 'file')} to ${flags.target}.`);
}

export async function pushCommand(
  path: string,
  repo: string,
  flags: WritingFlags & { public?: boolean },
): Promise<void> {
  const job = terminalJob();
  const { dataset, about } = await openForWriting(path, flags, job);
  const { pushDataset } = await import('../hub/push.ts');
  const { findToken } = await import('../hub/token.ts');
  const options = {
    ...flags,
    repo,
    about,
    isPublic: flags.public ?? false,
    token: findToken()?.token ?? '',
  };
  const { url } = await pushDataset(dataset, options, job);
  print(url);
}
