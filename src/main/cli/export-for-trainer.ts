/** `quiver export --for hunyuandit`. */
import { join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { CHANGES } from '../../shared/trainers/changes.ts';
import { plural } from '../../shared/wording.ts';
import { pickSplits } from '../dataset/dataset.ts';
import { keptForTraining } from '../export/index/kept.ts';
import { layoutWarnings, type ExportInput, type Layout } from '../export/index/layout.ts';
import { indexLoadingLines } from '../export/index/loading-lines.ts';
import { movedPath } from '../export/index/paths.ts';
import { exportIndexes } from '../export/index/write.ts';
import { totalOf } from '../formats/index/selection.ts';
import { bucketConfigBeside } from '../indexing/starting-configs.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { keptRows } from '../project/assembly.ts';
import { resolvePaths } from '../project/open.ts';
import { ChangeSurvey, countChanges, nameLeftOut } from '../trainers/survey.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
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

async function openKept(path: string, flags: TrainerFlags, job: Job) {
  const { sourceConfig: config, pathPrefix: pathPrefixes, split, workers } = flags;
  const options = { config, pathPrefixes, workers, startsRules: { split } };
  const { project, resolution, name } = await resolvePaths([path], options, job);
  const { plan, index, parts, untaken } = resolution;
  if (name && split !== undefined && !plan?.matches.some(({ isFolder }) => isFolder))
    throw new InputError('A config chooses its own shards. Leave --split out.');
  pickSplits(keptRows(resolution), split);
  const others = new Set(
    [...parts.filter(({ isHeldOut }) => isHeldOut), ...untaken].map((each) => each.split),
  );
  if (split === undefined && others.size > 0)
    job.warn(`Only train is exported, and not ${[...others].join(', ')}. --split takes another.`);
  const beside = project.folder
    ? join(project.folder, 'multireso.yaml')
    : name && bucketConfigBeside(name);
  return {
    kept: keptForTraining(resolution, project.texts.base, index ? undefined : split),
    buckets: { name: beside ?? '', text: project.texts.multireso, roots: project.roots },
    name,
  };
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
  const { kept, buckets, name } = await openKept(path, flags, job);
  await withWorkers(flags.workers, 'trainers', async (runner) => {
    // An index's prefixes say where its shards are now. Otherwise one says where they will be.
    const [pathPrefix, ...more] = kept.index ? [] : (flags.pathPrefix ?? []);
    if (more.length > 0) throw new InputError('With --for, give --path-prefix once.');
    const prepare = preparationOf(settings);
    const input: ExportInput = {
      request: { folder: flags.target, name: 'index', withBuckets: true, pathPrefix, prepare },
      kept,
      buckets: { text: bucketsWith(buckets.name, buckets.text, settings), roots: buckets.roots },
      inputs: [name ?? path, buckets.name].filter(Boolean),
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
