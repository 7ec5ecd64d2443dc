import type { Thresholds } from '../../shared/api/quality.ts';
import { call } from '../engine/call.ts';
import { syncWithProject } from '../store/project.ts';
import { getState, requireWorkspace } from '../store/store.ts';

/** The title of the job, by which the Quality view knows that it is running. */
export const CHECKING = 'Checking';

/** Runs every check over the open rows. Their scores then show as columns. */
export async function runChecks(thresholds: Thresholds = {}): Promise<void> {
  const { track, fail } = getState();
  const input = { workspace: requireWorkspace().id, start: true, thresholds };
  try {
    await track(CHECKING, (options) => call('check', input, options));
    await syncWithProject();
  } catch (error) {
    fail(error);
  }
}
