/** Runs a workspace's quality checks, and keeps their findings up to date as the rows change. */
import { fingerprintOf } from '../dataset/dataset.ts';
import { allRows } from '../project/assembly.ts';
import { Findings } from '../quality/findings.ts';
import { similarityForCheck } from '../quality/similarity.ts';
import { storeScores } from '../quality/scores.ts';
import { survey } from '../quality/survey.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
import { finalSnapshot } from './final-snapshot.ts';
import type { Workspace } from './workspace.ts';

const checks = new WeakMap<Workspace, { key: string; findings: Findings }>();

/**
 * Returns the findings for the current rows, or undefined until a call with `start` has run the
 * checks. After that, calls without `start` measure only the rows that are new.
 */
export async function findingsOf(
  workspace: Workspace,
  { start }: { start: boolean },
  job: Job,
): Promise<Findings | undefined> {
  if (!start && !checks.has(workspace)) return undefined;
  const { snapshot } = await finalSnapshot(workspace, job);
  const { assembly, showsComputed } = snapshot.state;
  const rows = allRows(assembly);
  const key = `${fingerprintOf(rows)} ${rows.vectorColumn}`;
  const last = start ? undefined : checks.get(workspace);
  if (last?.key === key) return last.findings;
  const surveyed = await withWorkers(undefined, 'check', (runner) =>
    survey(rows, runner, job, last?.findings.survey),
  );
  const likeness = await similarityForCheck(rows, surveyed, snapshot.resources.vectorComparer, job);
  const findings = new Findings(surveyed, likeness);
  checks.set(workspace, { key, findings });
  if (start && showsComputed) {
    const shards = assembly.shards.map(({ info }) => info);
    storeScores(surveyed, shards);
    await workspace.showChanges(job);
  }
  return findings;
}
