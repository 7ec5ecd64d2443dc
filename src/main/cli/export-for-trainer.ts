/** `quiver export --for TRAINER`. */
import { resolve } from 'node:path';
import type { FolderReport } from '../../shared/api/trainers.ts';
import { InputError } from '../../shared/errors.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { exportFolders } from '../export/folders/write.ts';
import { rewritePath } from '../indexing/target.ts';
import { Epochs } from '../trainers/epochs.ts';
import { ChangeSurvey } from '../trainers/survey.ts';
import { withWorkers } from '../workers/pool.ts';
import { describeEpoch, describeNeverTrained } from './describe-epoch.ts';
import { exportIndex } from './export-index.ts';
import { openTraining, type OpenedTraining, type TrainerFlags } from './open-training.ts';
import { printChangeCounts } from './print-changes.ts';
import { print, table, terminalJob } from './terminal.ts';

type Flags = TrainerFlags & { target: string };

/**
 * Where the export will be on the training machine, by `--path-prefix`. If the source is an index,
 * its prefixes need not fit the target, since they may only say where its shards are now.
 */
function remotePathOf({ target, pathPrefix = [] }: Flags, { resolution }: OpenedTraining) {
  const moved = pathPrefix.map((prefix) => rewritePath(resolve(target), prefix)).find(Boolean);
  if (moved || pathPrefix.length === 0 || resolution.index) return moved;
  throw new InputError(
    `${resolve(target)} does not start with ${pathPrefix[0].from}. Give --path-prefix the export's folder, or one above it.`,
  );
}

function printReport({ folders, changes, files }: FolderReport, target: string): void {
  printChangeCounts(changes);
  const lines = folders.map(({ path, pictures, repeats, isReg }) => [
    plural(pictures, 'picture'),
    `×${repeats}`,
    isReg ? `${path}, to regularise` : path,
  ]);
  print(table(lines));
  const clauses = [`Wrote ${plural(files.written, 'file')} to ${target}`];
  if (files.unchanged > 0) clauses.push(`left ${formatCount(files.unchanged)} as they were`);
  if (files.removed > 0) clauses.push(`removed ${formatCount(files.removed)}`);
  print(`${clauses.join(', ')}.`);
}

export async function exportForTrainer(path: string, flags: Flags): Promise<void> {
  const job = terminalJob();
  const opened = await openTraining(path, flags, job);
  const { resolution, split, training } = opened;
  const { layout } = training;
  // HunyuanDiT alone has no layout of folders: it loads an index.
  if (!layout) return exportIndex(path, opened, flags, job);
  const request = { target: flags.target, remotePath: remotePathOf(flags, opened) };
  await withWorkers(flags.workers, 'trainers', async (runner) => {
    const epochs = new Epochs(runner);
    const report = await exportFolders(
      { request, resolution, split, training: { ...training, layout } },
      { survey: new ChangeSurvey(runner), sizes: epochs.sizes, runner, job },
    );
    const { stats } = await epochs.of(opened, training, job);
    [...report.warnings, ...describeNeverTrained(stats)].forEach((warning) => job.warn(warning));
    printReport(report, flags.target);
    print(`${describeEpoch(stats)}\n\n${report.usage}`);
  });
}
