/** `quiver export --for hunyuandit`. */
import { dirname } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { CHANGES } from '../../shared/trainers/hunyuandit.ts';
import { plural } from '../../shared/wording.ts';
import { pickSplits } from '../dataset/dataset.ts';
import { keptByConfig, keptByIndex, type Kept } from '../export/index/kept.ts';
import { layoutWarnings, type ExportInput, type Layout } from '../export/index/layout.ts';
import { indexLoadingLines } from '../export/index/loading-lines.ts';
import { movedPath } from '../export/index/paths.ts';
import { exportIndexes } from '../export/index/write.ts';
import { totalOf } from '../formats/index/selection.ts';
import { readConfigText } from '../indexing/config-file.ts';
import { bucketConfigBeside, startingBase, startingBuckets } from '../indexing/starting-configs.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { isConfigName } from '../project/open.ts';
import { isFile } from '../system/paths.ts';
import { ChangeSurvey, countChanges, nameLeftOut } from '../trainers/hunyuandit/survey.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import { openPath } from './inspect.ts';
import { print, table, terminalJob } from './terminal.ts';
import { bucketsWith, parseSettings, preparationOf } from './trainer-settings.ts';

export interface TrainerFlags {
  target: string;
  set?: [string, string][];
  split?: string;
  sourceConfig?: string;
  pathPrefix?: PathPrefix[];
  workers?: number;
}

/** The rows, and the bucket config that goes with them: its file, if it has one, and its text. */
interface Opened {
  kept: Kept;
  buckets: { name: string; text: string };
}

async function openConfig(path: string, runner: Runner, job: Job): Promise<Opened> {
  const text = await readConfigText(path, job.warn);
  const name = bucketConfigBeside(path) ?? '';
  return {
    kept: await keptByConfig({ name: path, text, folder: dirname(path) }, runner, job),
    buckets: { name, text: name ? await readConfigText(name, job.warn) : startingBuckets() },
  };
}

async function openData(path: string, flags: TrainerFlags, runner: Runner, job: Job) {
  const { sourceConfig: config, pathPrefix, split } = flags;
  const dataset = await openPath(path, { config, pathPrefix }, job);
  const buckets = { name: '', text: startingBuckets(dataset.index) };
  const splits = pickSplits(dataset, split);
  if (dataset.index) return { kept: keptByIndex(dataset, dataset.index), buckets };
  const others = splits.map(({ name }) => name).filter((name) => name !== 'train');
  if (others.length > 0 && others.length < splits.length)
    job.warn(`Only train is exported, and not ${others.join(', ')}. --split takes another.`);
  const text = startingBase(splits);
  return { kept: await keptByConfig({ name: '', text, folder: '.' }, runner, job), buckets };
}

function printChanges({ changes, shards }: Layout): void {
  const counts = countChanges(changes);
  const lines = counts.map(({ name, rows }) => [
    plural(rows, 'row'),
    `${CHANGES[name].title}: ${CHANGES[name].change}`,
  ]);
  if (lines.length > 0) print(table(lines));
  const written = shards.filter(({ rewrite }) => rewrite).length;
  const rows = totalOf(shards.map(({ selected }) => selected));
  print(
    `The index lists ${plural(rows, 'row')}, in ${plural(written, 'shard')} of its own and ${plural(shards.length - written, 'shard')} of the source.`,
  );
}

export async function exportForTrainer(path: string, flags: TrainerFlags): Promise<void> {
  const job = terminalJob();
  const settings = parseSettings(flags.set ?? []);
  const isConfig = isConfigName(path) && isFile(path);
  if (isConfig && flags.split !== undefined)
    throw new InputError('A config chooses its own shards. Leave --split out.');
  await withWorkers(flags.workers, 'hunyuandit', async (runner) => {
    const { kept, buckets }: Opened = await (isConfig
      ? openConfig(path, runner, job)
      : openData(path, flags, runner, job));
    // An index's prefixes say where its shards are now. Otherwise one says where they will be.
    const [pathPrefix, ...more] = kept.index ? [] : (flags.pathPrefix ?? []);
    if (more.length > 0) throw new InputError('With --for, give --path-prefix once.');
    const prepare = preparationOf(settings);
    const input: ExportInput = {
      request: { folder: flags.target, name: 'index', withBuckets: true, pathPrefix, prepare },
      kept,
      buckets: { text: bucketsWith(buckets.name, buckets.text, settings), folder: dirname(path) },
      inputs: [path, buckets.name].filter(Boolean),
    };
    const survey = new ChangeSurvey(runner);
    const { layout, files } = await exportIndexes(input, { survey, runner, job });
    const leftOut = await nameLeftOut(kept.shards, layout.changes);
    if (leftOut) job.warn(`Left out, since they would train as white squares: ${leftOut}.`);
    if (pathPrefix && !layout.shards.some(({ file }) => movedPath(file, input.request)))
      job.warn(
        `No shard path starts with ${pathPrefix.from}. The first is ${layout.shards[0].path}.`,
      );
    layoutWarnings(kept, layout).forEach((warning) => job.warn(warning));
    printChanges(layout);
    print(`Wrote ${plural(files.length, 'file')} to ${flags.target}. Load it with:\n`);
    print(indexLoadingLines(input.request, settings.batch_size));
  });
}
