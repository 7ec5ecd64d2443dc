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
import { describeEpoch, describeWaste } from './buckets.ts';
import { exportIndex } from './export-index.ts';
import { openTraining, type Opened, type TrainerFlags } from './open-training.ts';
import { printChangeCounts } from './print-changes.ts';
import { print, table, terminalJob } from './terminal.ts';

type Flags = TrainerFlags & { target: string };

/** An index's prefixes may only say where its shards are now. */
function remotePathOf({ target, pathPrefix = [] }: Flags, { resolution }: Opened) {
  const moved = pathPrefix.map((prefix) => rewritePath(resolve(target), prefix)).find(Boolean);
  if (moved || pathPrefix.length === 0 || resolution.index) return moved;
  throw new InputError(
    `${resolve(target)} does not start with ${pathPrefix[0].from}. Give --path-prefix the export's folder, or one above it.`,
  );
}

function printReport({ folders, changes, files }: FolderReport, target: string): void {
  printChangeCounts(changes);
  print(
    table(
      folders.map(({ path, pictures, repeats, isReg }) => [
        plural(pictures, 'picture'),
        `×${repeats}`,
        path + (isReg ? ', to regularise' : ''),
      ]),
    ),
  );
  const others = [
    files.unchanged > 0 && `left ${formatCount(files.unchanged)} as they were`,
    files.removed > 0 && `removed ${formatCount(files.removed)}`,
  ];
  print(
    `${[`Wrote ${plural(files.written, 'file')} to ${target}`, ...others.filter(Boolean)].join(', ')}.`,
  );
}

export async function exportForTrainer(path: string, flags: Flags): Promise<void> {
  const job = terminalJob();
  const opened = await openTraining(path, flags, job);
  const { resolution, split, training } = opened;
  const { layout } = training;
  if (!layout) return exportIndex(path, opened, flags, job);
  const request = { target: flags.target, remotePath: remotePathOf(flags, opened) };
  await withWorkers(flags.workers, 'trainers', async (runner) => {
    const epochs = new Epochs(runner);
    const report = await exportFolders(
      { request, resolution, split, training: { ...training, layout } },
      { survey: new ChangeSurvey(runner), sizes: epochs.sizes, runner, job },
    );
    const { stats } = await epochs.of(opened, training, job);
    [...report.warnings, ...describeWaste(stats, true)].forEach((warning) => job.warn(warning));
    printReport(report, flags.target);
    print(`${describeEpoch(stats)}\n\n${report.usage}`);
  });
}
