/** Keeps each answer of a run as it comes, so that a kill loses only the requests that are under way. */
import type { CaptionResult } from '../../shared/api/captioning.ts';
import { formatCount } from '../../shared/wording.ts';
import { pathOfShard } from '../project/assembly.ts';
import type { EditGroup, HistoryStep } from '../project/history.ts';
import { addToLastRun, startLastRun } from '../project/last-run.ts';
import { recordEdits } from '../project/record-edits.ts';
import type { Resolver } from '../project/resolver.ts';
import type { ModelAnswer } from './answer.ts';
import type { CaptionPlan, PlannedRow } from './plan.ts';

/** True if `other` changes the cell that `edit` does. `edit` has exactly one row. */
function changesSameCell(other: EditGroup, edit: EditGroup): boolean {
  if (other.source !== edit.source || other.column !== edit.column) return false;
  const [{ row, name, md5 }] = edit.rows;
  if (other.shard.digest === edit.shard.digest) return other.rows.some((own) => own.row === row);
  return other.rows.some((own) => (name ? own.name === name : !!md5 && own.md5 === md5));
}

function nameOfRow({ shard, row }: PlannedRow, edit: EditGroup): string {
  return edit.rows[0].name ?? `${pathOfShard(shard)}, row ${formatCount(row)}`;
}

/**
 * Writes a run's answers to the project's history, and its problems to the record of the last run.
 */
export class AnswerRecorder {
  private written = 0;
  /** How many rows were left alone because a person had edited them. */
  private spared = 0;
  private hasStarted: boolean;
  private readonly historyBeforeRun: Set<HistoryStep>;

  /** `history` is the project's, as it was when the run was asked for. */
  constructor(
    private readonly resolver: Resolver,
    private readonly folder: string,
    private readonly plan: CaptionPlan,
    history: readonly HistoryStep[],
  ) {
    const runAt = history.findIndex((step) => step.kind === 'edit' && step.run === plan.run.id);
    this.historyBeforeRun = new Set(runAt < 0 ? history : history.slice(0, runAt));
    this.hasStarted = plan.isResumed;
  }

  get result(): CaptionResult {
    const { plan, written, spared } = this;
    const problems = [...plan.run.problems.values()].map(({ name, message }) => ({
      name,
      message,
    }));
    return { column: plan.counts.column, written, spared, problems, wasUndone: this.isUndone() };
  }

  isUndone(): boolean {
    this.resolver.project.catchUpHistory();
    return this.resolver.project.wasUndone(this.plan.run.id);
  }

  /** Returns the row's edit, still without its text. */
  startEdit({ shard, column, row }: PlannedRow): Promise<EditGroup> {
    return recordEdits(this.resolver, shard, column, [[row, null]]);
  }

  /**
   * Returns true if a person has edited the cell since the run began, and then counts it as spared.
   */
  spareIfEdited(edit: EditGroup): boolean {
    const isEdited = this.resolver.project.steps.some(
      (step) =>
        step.kind === 'edit' &&
        step.run !== this.plan.run.id &&
        !this.historyBeforeRun.has(step) &&
        step.groups.some((group) => changesSameCell(group, edit)),
    );
    if (isEdited) this.spared++;
    return isEdited;
  }

  /**
   * Records a row's answer or problem, unless the run was undone or a person has edited the cell.
   */
  record(row: PlannedRow, edit: EditGroup, answer: ModelAnswer): void {
    const { folder, plan } = this;
    const { run } = plan;
    if (this.isUndone() || this.spareIfEdited(edit)) return;
    // The record starts only now, so that a wrong address does not replace the record of an earlier run.
    if (!this.hasStarted) startLastRun(folder, run);
    this.hasStarted = true;
    const identity = { place: row.place, name: nameOfRow(row, edit) };
    if ('problem' in answer) {
      const problem = { ...identity, message: answer.problem, isFailure: answer.isFailure };
      run.problems.set(row.place, problem);
      return addToLastRun(folder, problem);
    }
    Object.assign(edit.rows[0], { to: answer.text, model: run.model });
    this.resolver.project.record({ kind: 'edit', groups: [edit], run: run.id });
    this.written++;
    if (run.problems.delete(row.place)) addToLastRun(folder, { ...identity, message: null });
  }

  finish(): void {
    if (this.hasStarted) addToLastRun(this.folder, { isFinished: true });
  }
}
