/** Has a model write captions or transcripts, while the window goes on. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { CaptionResult, TrialRow } from '../../shared/api/captioning.ts';
import { TRIAL_ROWS } from '../../shared/captioning.ts';
import { fileName } from '../../shared/config/describe.ts';
import { TEXT } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import type { ModelAnswer } from '../captioning/answer.ts';
import { planCaptions, type CaptionPlan, type PlannedRow } from '../captioning/plan.ts';
import { runCaptions, askAboutRows } from '../captioning/run.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { requireOpenData } from './edits.ts';
import { finalSnapshot } from './final-snapshot.ts';
import type { Snapshot } from './snapshot.ts';
import { chosenIds } from './view-query.ts';
import type { Workspace } from './workspace.ts';

/**
 * The answers of the last trial, by their rows' places. If neither the rows nor the request change,
 * the run writes these and does not ask again.
 */
const trials = new WeakMap<Workspace, { key: string; answers: Map<string, ModelAnswer> }>();

function keyOfTrial(snapshot: Snapshot, { run, request }: CaptionPlan): string {
  return keyOf([snapshot.contentKey, run.key, request.maxSide, request.maxTokens]);
}

export async function planCaptionsFor(
  { resolver }: Workspace,
  snapshot: Snapshot,
  { rows, request }: CallInputs['countCaptions'],
  job: Job,
): Promise<CaptionPlan> {
  const chosen = [...snapshot.byShard(await chosenIds(snapshot, rows, job))];
  for (const [shard, [first]] of chosen) requireOpenData(snapshot, shard, first);
  return planCaptions({ resolver, assembly: snapshot.state.assembly }, chosen, request, job);
}

/** Returns the id and the name under which a trial shows a row. */
async function idAndName(snapshot: Snapshot, { shard: { info }, row }: PlannedRow) {
  const { firstId = 0, firstNumber = 0 } = snapshot.shardAt(info.file) ?? {};
  const batch = await readBatch(
    await openShard(info),
    [row],
    [{ name: 'file_name', feature: TEXT }],
  );
  const [[name]] = batch.rows;
  return {
    id: firstId + row,
    name: typeof name === 'string' ? fileName(name) : `Row ${formatCount(firstNumber + row)}`,
  };
}

export async function tryCaptions(
  workspace: Workspace,
  input: CallInputs['tryCaptions'],
  job: Job,
): Promise<TrialRow[]> {
  const { snapshot } = await finalSnapshot(workspace, job);
  const plan = await planCaptionsFor(workspace, snapshot, input, job);
  const count = Math.min(TRIAL_ROWS, plan.rows.length);
  // Neighbours are often alike, so the trial is spread over all rows.
  const rows = Array.from(
    { length: count },
    (_, i) => plan.rows[Math.floor((i * plan.rows.length) / count)],
  );
  const answers = new Map<string, ModelAnswer>();
  const results = new Map<PlannedRow, TrialRow>();
  await askAboutRows(plan, input.key, job, rows, async (row, ask) => {
    const answer = await ask();
    if ('text' in answer) answers.set(row.place, answer);
    const outcome = 'text' in answer ? answer : { problem: answer.problem };
    results.set(row, { ...(await idAndName(snapshot, row)), ...outcome });
  });
  trials.set(workspace, { key: keyOfTrial(snapshot, plan), answers });
  return rows.flatMap((row) => results.get(row) ?? []);
}

export async function captionRows(
  workspace: Workspace,
  input: CallInputs['caption'],
  job: Job,
): Promise<CaptionResult> {
  const historySteps = await workspace.change(({ project }) => [...project.steps], job);
  const { snapshot } = await finalSnapshot(workspace, job);
  const plan = await planCaptionsFor(workspace, snapshot, input, job);
  const trial = trials.get(workspace);
  const known = trial?.key === keyOfTrial(snapshot, plan) ? trial.answers : undefined;
  trials.delete(workspace);
  return workspace.inBackground(
    () =>
      runCaptions(workspace.resolver, plan, { key: input.key, known, steps: historySteps }, job),
    job,
  );
}
