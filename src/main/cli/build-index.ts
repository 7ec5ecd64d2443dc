/**
 * `quiver base` and `quiver multireso`. Each starts its threads before it loads its own code, so that
 * the two take their time together.
 */
import type { Funnel } from '../../shared/api/evaluation.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import { withRunner } from './runner.ts';
import type { SlurmFlags } from './slurm.ts';
import { print, table, terminalJob } from './terminal.ts';

interface BaseFlags extends SlurmFlags {
  config: string;
  target: string;
  worldSize?: number;
  workDir: string;
  useCache?: boolean;
  pathPrefix?: PathPrefix[];
}

function funnelTable({ rows, steps: rules, duplicates, kept, indices }: Funnel): string {
  const lines = [['rows', formatCount(rows)]];
  for (const { label, dropped } of rules) lines.push([label, `−${formatCount(dropped)}`]);
  if (duplicates !== undefined) lines.push(['duplicates', `−${formatCount(duplicates)}`]);
  lines.push(['kept', formatCount(kept)]);
  if (indices !== kept) lines.push(['with repeats', formatCount(indices)]);
  return table(lines);
}

export function baseCommand(flags: BaseFlags): Promise<void> {
  const { config, target, worldSize, workDir, useCache, pathPrefix } = flags;
  const options = {
    config,
    target,
    workDir: useCache ? workDir : undefined,
    pathPrefixes: pathPrefix,
  };
  return withRunner(flags, { workers: worldSize, group: 'scan' }, async (runner, job) => {
    const { buildBase } = await import('../indexing/base.ts');
    const { files, funnel, shards, unfit } = await buildBase(options, runner, job);
    const { changesInSample, describeHarms } = await import('../trainers/hunyuandit/quick-look.ts');
    const harms = describeHarms(unfit | (await changesInSample(shards)));
    if (harms.length > 0) {
      const cure = `To prepare them, run: quiver export ${config} -t FOLDER --for hunyuandit`;
      job.warn([...harms, cure].join('\n  '));
    }
    print(funnelTable(funnel));
    print(`Wrote ${files.join(', ')}, over ${plural(shards.length, 'shard')}.`);
  });
}

interface MultiresoFlags {
  target: string;
  config?: string;
  src?: string[];
  baseSize?: number;
  resoStep?: number;
  targetRatios?: string[];
  align?: number;
  minSize?: number;
  md5File?: string;
  worldSize?: number;
  pathPrefix?: PathPrefix[];
}

export async function multiresoCommand(given: MultiresoFlags): Promise<void> {
  const { target, config, src, resoStep, targetRatios, worldSize, pathPrefix, ...sizes } = given;
  const flags = { ...sizes, sources: src, step: resoStep, ratios: targetRatios };
  async function build(runner: Runner) {
    const { buildMultireso } = await import('../indexing/multireso.ts');
    return buildMultireso(
      { target, config, flags, pathPrefixes: pathPrefix },
      runner,
      terminalJob(),
    );
  }
  const { files, counts, tooSmall, noSize } = await withWorkers(worldSize, 'buckets', build);

  const lines = [...counts].map(([bucket, count]) => [bucket, formatCount(count)]);
  if (tooSmall > 0) lines.push(['under min_size', `−${formatCount(tooSmall)}`]);
  if (noSize > 0) lines.push(['without a size', `−${formatCount(noSize)}`]);
  print(table(lines));
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const indices = plural(total, 'index', 'indices');
  const buckets = plural(counts.size, 'bucket');
  print(`Wrote ${files.join(', ')}: ${indices} in ${buckets} (height x width).`);
}
