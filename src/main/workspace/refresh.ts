/** Takes in what has changed on disk, and keeps a list of that until the user dismisses it. */
import { join } from 'node:path';
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import { placeOfPaths } from '../project/source.ts';
import type { Job } from '../workers/job.ts';
import type { Workspace } from './workspace.ts';

const GONE_FILES_PER_SOURCE = 2000;

function showDiskChanges(workspace: Workspace): Promise<void> {
  const { evaluator } = workspace;
  return workspace.inTurn(() => {
    const hadChanges = evaluator.snapshot.state.disk.size > 0;
    const hasChanges = evaluator.diskLog.changes.size > 0;
    if (hadChanges || hasChanges) evaluator.showSameRows();
  });
}

/** Compares every source with the disk, and shows its rows as they are now. */
export async function refresh(workspace: Workspace, job: Job): Promise<void> {
  const before = workspace.snapshot.state.assembly;
  await workspace.resolver.refresh(before, job);
  await workspace.showChanges(job);
  const after = workspace.snapshot.state.assembly;
  await workspace.evaluator.diskLog.note(before.sources, after.sources, job);
  await showDiskChanges(workspace);
}

export function forgetDiskChanges(workspace: Workspace): Promise<void> {
  workspace.evaluator.diskLog.forget();
  return showDiskChanges(workspace);
}

export async function listGoneFiles(
  workspace: Workspace,
  { dismiss }: CallInputs['diskChanges'],
): Promise<CallResults['diskChanges']> {
  const gone = [...workspace.snapshot.state.disk].flatMap(([path, changes]) =>
    changes.gone
      .slice(0, GONE_FILES_PER_SOURCE)
      .map((name) => join(placeOfPaths([path]).root, name)),
  );
  if (dismiss) await forgetDiskChanges(workspace);
  return { gone };
}
