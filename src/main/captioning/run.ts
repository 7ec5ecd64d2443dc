/** Sends a plan's rows to a model, a few at once. */
import { setMaxListeners } from 'node:events';
import type { CaptionResult } from '../../shared/api/captioning.ts';
import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import type { HistoryStep } from '../project/history.ts';
import { lastRunFile } from '../project/last-run.ts';
import type { Resolver } from '../project/resolver.ts';
import { withTargetLock } from '../system/lock.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { Thread } from '../workers/thread.ts';
import type { ModelAnswer } from './answer.ts';
import { ModelClient } from './client.ts';
import type { CaptionPlan, PlannedRow } from './plan.ts';
import { readQuestion } from './question.ts';
import { AnswerRecorder } from './recorder.ts';

/** After this many failures in a row the fault is the server's, and the other rows are not sent. */
const MAX_FAILURES = 8;
/** Each row's answer is a line of the history, which is read whole. */
const MAX_ROWS = 1_000_000;

/**
 * Calls `handleRow` for each row, a few at once, with a way to ask about that row. After an error no row is
 * started, and the error is thrown once those that are under way have ended.
 */
export async function askAboutRows(
  plan: CaptionPlan,
  key: string | undefined,
  job: Job,
  rows: PlannedRow[],
  handleRow: (row: PlannedRow, ask: () => Promise<ModelAnswer>) => Promise<void>,
): Promise<void> {
  if (!plan.request.model) throw new InputError("The model's name is missing. Give it.");
  setMaxListeners(0, job.signal);
  const client = new ModelClient(plan.request, key, job);
  const decoder = new Thread();
  const errors: unknown[] = [];
  let next = 0;

  async function ask(row: PlannedRow): Promise<ModelAnswer> {
    const question = await decoder.run(readQuestion, plan.questionFor(row), job);
    return 'problem' in question ? question : client.ask(question);
  }

  async function work(): Promise<void> {
    while (next < rows.length && errors.length === 0) {
      const row = rows[next];
      next++;
      try {
        await yieldOrAbort(job);
        await handleRow(row, () => ask(row));
      } catch (error) {
        errors.push(error);
      }
    }
  }

  await Promise.all(Array.from({ length: plan.request.concurrency }, work));
  await decoder.stop();
  if (errors.length > 0) throw errors[0];
}

interface CaptionRunOptions {
  key?: string;
  /** The answers that a trial run has got already, by the rows' places. */
  known?: Map<string, ModelAnswer>;
  /**
   * The project's history when the run was asked for, if the user could edit while it was planned.
   */
  steps?: readonly HistoryStep[];
}

/** Asks about each row of the plan, and writes the answers to the project as edits. */
export function runCaptions(
  resolver: Resolver,
  plan: CaptionPlan,
  { key, known, steps = resolver.project.steps }: CaptionRunOptions,
  job: Job,
): Promise<CaptionResult> {
  if (plan.rows.length > MAX_ROWS)
    throw new InputError(
      `One run takes up to ${formatCount(MAX_ROWS)} rows. Send fewer at a time.`,
    );
  const folder = resolver.project.save();
  const recorder = new AnswerRecorder(resolver, folder, plan, steps);
  const advance = trackProgress(job, `Asking ${plan.run.model}`, plan.rows.length, 'rows');
  let failuresInARow = 0;

  async function captionRow(row: PlannedRow, ask: () => Promise<ModelAnswer>): Promise<void> {
    if (recorder.isUndone()) return;
    const edit = await recorder.startEdit(row);
    if (recorder.spareIfEdited(edit)) return advance();
    const answer = known?.get(row.place) ?? (await ask());
    recorder.record(row, edit, answer);
    advance();
    failuresInARow = 'problem' in answer && answer.isFailure ? failuresInARow + 1 : 0;
    if ('problem' in answer && failuresInARow >= MAX_FAILURES)
      throw new InputError(
        `Stopped after ${MAX_FAILURES} requests in a row failed. For the last, ${answer.problem}. Check the server and the model, and start again: what was written is kept.`,
      );
  }

  return withTargetLock(lastRunFile(folder), async () => {
    await askAboutRows(plan, key, job, plan.rows, captionRow);
    recorder.finish();
    return recorder.result;
  });
}
