/** Reads the files whose sizes, MD5s or scores are not known yet, while other calls go on. */
import { SerialQueue } from '../../shared/serial-queue.ts';
import { withoutOptionalScores, type Assembly } from '../project/assembly.ts';
import type { Job } from '../workers/job.ts';
import type { Workspace } from './workspace.ts';

/** One reading runs at a time, on a thread that has only one workspace. */
const turns = new SerialQueue();

/** `wanted` is asked again after each round, since the sources may change meanwhile. */
async function readUntilDone(workspace: Workspace, wanted: () => Assembly, job: Job) {
  const { resolver } = workspace;
  const hasUnread = () => resolver.countUnread(wanted()) > 0;
  if (!hasUnread()) return;
  const warmWorkers = () => workspace.snapshot.resources.pool.warm('scans');
  const readMore = () => resolver.readMore(wanted(), job).finally(warmWorkers);
  await turns.run(async () => {
    while (hasUnread()) await workspace.inBackground(readMore, job);
  });
}

export function readAllFiles(workspace: Workspace, job: Job): Promise<void> {
  return readUntilDone(workspace, () => workspace.snapshot.state.assembly, job);
}

/** Like `readAllFiles`, but it measures quality scores only if a rule reads them. */
export function readNeededFiles(workspace: Workspace, job: Job): Promise<void> {
  return readUntilDone(
    workspace,
    () => withoutOptionalScores(workspace.snapshot.state.assembly),
    job,
  );
}
