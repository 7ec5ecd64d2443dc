/** `quiver export --for hunyuandit`. */
import { InputError } from '../../shared/errors.ts';
import { preparationOf } from '../../shared/trainers/hunyuandit.ts';
import { plural } from '../../shared/wording.ts';
import { keptForTraining } from '../export/index/kept.ts';
import {
  indexExportWarnings,
  type IndexExportInput,
  type IndexExportPlan,
} from '../export/index/plan.ts';
import { indexLoadingLines } from '../export/index/loading-lines.ts';
import { movedPath } from '../export/index/paths.ts';
import { exportIndexes } from '../export/index/write.ts';
import { totalOf } from '../formats/index/selection.ts';
import { ChangeSurvey, countChanges, nameLeftOut } from '../trainers/survey.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
import type { OpenedTraining, TrainerFlags } from './open-training.ts';
import { printChangeCounts } from './print-changes.ts';
import { print } from './terminal.ts';

function printChanges({ changes, shards }: IndexExportPlan): void {
  printChangeCounts(countChanges(changes));
  const written = shards.filter(({ rewrite }) => rewrite).length;
  const rows = totalOf(shards.map(({ selected }) => selected));
  print(
    `The index lists ${plural(rows, 'row')}, in ${plural(written, 'shard')} of its own and ${plural(shards.length - written, 'shard')} of the source.`,
  );
}

export async function exportIndex(
  path: string,
  { project, resolution, split, name, training, multireso }: OpenedTraining,
  flags: TrainerFlags & { target: string },
  job: Job,
): Promise<void> {
  const kept = keptForTraining(resolution, project.texts.base, split);
  await withWorkers(flags.workers, 'trainers', async (runner) => {
    // An index's prefixes say where its shards are now. Otherwise one says where they will be.
    const [pathPrefix, ...more] = kept.index ? [] : (flags.pathPrefix ?? []);
    if (more.length > 0) throw new InputError('With --for, give --path-prefix once.');
    const prepare = preparationOf(training.given);
    const input: IndexExportInput = {
      request: { folder: flags.target, name: 'index', withBuckets: true, pathPrefix, prepare },
      kept,
      buckets: { text: multireso?.text ?? '', roots: project.roots },
      inputs: [name ?? path, multireso?.name ?? ''].filter(Boolean),
    };
    const survey = new ChangeSurvey(runner);
    const { layout, files } = await exportIndexes(input, { survey, runner, job });
    const leftOut = await nameLeftOut(kept.shards, layout.changes);
    if (leftOut) job.warn(`Left out, since they would train as white squares: ${leftOut}.`);
    if (pathPrefix && !layout.shards.some(({ file }) => movedPath(file, input.request)))
      job.warn(
        `No shard path starts with ${pathPrefix.from}. The first is ${layout.shards[0].path}.`,
      );
    indexExportWarnings(kept, layout).forEach((warning) => job.warn(warning));
    printChanges(layout);
    print(`Wrote ${plural(files.length, 'file')} to ${flags.target}. Load it with:\n`);
    print(indexLoadingLines(input.request, training.values));
  });
}
