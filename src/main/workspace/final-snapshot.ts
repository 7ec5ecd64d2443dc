/** The snapshot to write anything from: every source is there, and every file has been read. */
import { isUnchecked, requireSources } from '../project/assembly.ts';
import type { ConfigTexts } from '../project/project.ts';
import type { Job } from '../workers/job.ts';
import { readNeededFiles } from './background-reading.ts';
import { refresh } from './refresh.ts';
import type { Snapshot } from './snapshot.ts';
import type { Workspace } from './workspace.ts';

/**
 * Finishes the reading, and returns the snapshot with the configs that were last evaluated. With
 * `needsRules`, it throws if the config has an error.
 */
export async function finalSnapshot(
  workspace: Workspace,
  job: Job,
  { needsRules = false } = {},
): Promise<{ snapshot: Snapshot; texts: ConfigTexts }> {
  if (isUnchecked(workspace.snapshot.state.assembly)) await refresh(workspace, job);
  await readNeededFiles(workspace, job);
  return workspace.inTurn(() => {
    const { evaluator, snapshot } = workspace;
    requireSources(snapshot.state.assembly);
    if (needsRules) evaluator.requireRules();
    return { snapshot, texts: evaluator.texts };
  });
}
