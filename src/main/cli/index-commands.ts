/** The commands of `idk`, with its flags. */
import type { Command } from 'commander';
import type { Funnel } from '../../shared/api/evaluation.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { withWorkers } from '../workers/pool.ts';
import { pathPrefixes, wholeNumber, workerCount } from './arguments.ts';
import { withRunner, withSlurmOptions, type SlurmFlags } from './runner.ts';
import { print, table, terminalJob } from './terminal.ts';

const PREFIX_FLAG = [
  '--path-prefix <old=new>',
  'store shard paths with this start replaced, for another machine',
  pathPrefixes,
] as const;

interface BaseFlags extends SlurmFlags {
  config: string;
  target: string;
  worldSize?: number;
  workDir: string;
  useCache?: boolean;
  pathPrefix?: PathPrefix[];
}

function funnelTable({ rows, steps, duplicates, kept, indices }: Funnel): string {
  const lines = [
    ['rows', formatCount(rows)],
    ...steps.map(({ label, dropped }) => [label, `−${formatCount(dropped)}`]),
    ...(duplicates === undefined ? [] : [['duplicates', `−${formatCount(duplicates)}`]]),
    ['kept', formatCount(kept)],
    ...(indices === kept ? [] : [['with repeats', formatCount(indices)]]),
  ];
  return table(lines);
}

function base(flags: BaseFlags): Promise<void> {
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
    print(
      `${funnelTable(funnel)}\nWrote ${files.join(', ')}, over ${plural(shards.length, 'shard')}.`,
    );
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

async function multireso(given: MultiresoFlags, command: Command) {
  const { target, config, src, resoStep, targetRatios, worldSize, pathPrefix, ...sizes } = given;
  if (!config && !src) command.error('error: give --config, or --src with the bucket settings');
  const flags = { ...sizes, sources: src, step: resoStep, ratios: targetRatios };
  const { files, counts, tooSmall, noSize } = await withWorkers(
    worldSize,
    'buckets',
    async (runner) => {
      const { buildMultireso } = await import('../indexing/multireso.ts');
      return buildMultireso(
        { target, config, flags, pathPrefixes: pathPrefix },
        runner,
        terminalJob(),
      );
    },
  );
  const dropped = Object.entries({ 'under min_size': tooSmall, 'without a size': noSize }).filter(
    ([, n]) => n > 0,
  );
  print(
    table([
      ...[...counts].map(([name, n]) => [name, formatCount(n)]),
      ...dropped.map(([why, n]) => [why, `−${formatCount(n)}`]),
    ]),
  );
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  print(
    `Wrote ${files.join(', ')}: ${plural(total, 'index', 'indices')} in ${plural(counts.size, 'bucket')} (height x width).`,
  );
}

export function addIndexCommands(program: Command): void {
  const baseCommand = program
    .command('base')
    .description('build a base index from a config')
    .requiredOption('-c, --config <file>', 'the YAML config')
    .requiredOption('-t, --target <file>', 'the index to write')
    .option('-w, --world-size <n>', 'worker threads (default: all cores)', workerCount)
    .option('--work-dir <dir>', 'where --use-cache keeps its files', '.')
    .option('--use-cache', 'keep per-shard results, and reuse those that are current')
    .option(...PREFIX_FLAG);
  withSlurmOptions(baseCommand).action(base);
  program
    .command('multireso')
    .description('sort base indexes into resolution buckets')
    .requiredOption('-t, --target <file>', 'the index to write')
    .option('-c, --config <file>', 'the YAML config, whose values beat the flags')
    .option('-s, --src <files...>', 'base indexes')
    .option('--base-size <n>', 'the side of the square bucket', wholeNumber(2, 1e6))
    .option('--reso-step <n>', 'pixels between buckets', wholeNumber(1))
    .option('--target-ratios <h:w...>', 'bucket shapes, height first')
    .option('--align <n>', 'sides are multiples of this (default: 16)', wholeNumber(1))
    .option('--min-size <n>', 'drop rows with a shorter side (default: 0)', wholeNumber(0))
    .option('--md5-file <file>', 'a dict from MD5 to (height, width)')
    .option('-w, --world-size <n>', 'worker threads (default: all cores)', workerCount)
    .option(...PREFIX_FLAG)
    .action(multireso);
  program
    .command('show')
    .description('summarise an index')
    .argument('<file>')
    .option('--arrow-files', 'print only the distinct shard paths')
    .option('--depth <n>', 'parts to take off the end of each path', wholeNumber(0), 1)
    .action(async (file, flags) => (await import('./show.ts')).show(file, flags));
  program
    .command('diff')
    .description('compare two indexes: rows added, removed and repeated differently')
    .argument('<a>')
    .argument('<b>')
    .option('--json', 'print every changed row as JSON Lines')
    .action(async (a, b, flags) => (await import('./show.ts')).diff(a, b, flags));
}
