/**
 * One open project. It lives on a thread of its own, and ends with it. Changes take turns, and each
 * ends in a new snapshot, which is all that the views read.
 */
import type { CallInputs, WorkspaceStatus } from '../../shared/api/calls.ts';
import type { Evaluation } from '../../shared/api/evaluation.ts';
import type { UndoState } from '../../shared/api/project.ts';
import { trainingOf } from '../../shared/trainers/all.ts';
import { SerialQueue } from '../../shared/serial-queue.ts';
import type { Project } from '../project/project.ts';
import type { Resolver } from '../project/resolver.ts';
import type { Job } from '../workers/job.ts';
import type { Pool } from '../workers/pool.ts';
import { Evaluator, type WorkspaceRequest } from './evaluator.ts';
import type { Snapshot } from './snapshot.ts';

export class Workspace {
  private readonly turns = new SerialQueue();
  /** How many jobs are changing the rows bit by bit. */
  private backgroundJobs = 0;

  private constructor(
    readonly id: string,
    readonly resolver: Resolver,
    readonly evaluator: Evaluator,
  ) {}

  /** Shows the project's rows. Its rules do not run until the first `evaluate`. */
  static async open(
    id: string,
    request: WorkspaceRequest,
    resolver: Resolver,
    pool: Pool,
    job: Job,
  ): Promise<Workspace> {
    const evaluator = new Evaluator(request, resolver, pool);
    await evaluator.update(job);
    resolver.stopTrustingListings();
    return new Workspace(id, resolver, evaluator);
  }

  get project(): Project {
    return this.resolver.project;
  }

  get snapshot(): Snapshot {
    return this.evaluator.snapshot;
  }

  /** Runs `work` once every earlier change has ended, and holds back later ones meanwhile. */
  inTurn<T>(work: () => Promise<T> | T): Promise<T> {
    return this.turns.run(work);
  }

  /**
   * Lets `act` change the project, and shows the result. Once it has acted the rest is not
   * cancelled, or the window would show less than the project holds.
   */
  change<T>(act: (resolver: Resolver, snapshot: Snapshot) => Promise<T> | T, job: Job): Promise<T> {
    return this.inTurn(async () => {
      const textsBefore = this.project.texts;
      await this.project.catchUp();
      const result = await act(this.resolver, this.snapshot);
      this.evaluator.adoptChangedTexts(textsBefore);
      await this.evaluator.update({ ...job, signal: new AbortController().signal });
      return result;
    });
  }

  /** Makes a new snapshot, after something outside the project has changed, such as a layer. */
  showChanges(job: Job): Promise<void> {
    return this.change(() => undefined, job);
  }

  /** Runs work that changes rows while other calls go on. Each `status` shows what it has done so far. */
  async inBackground<T>(work: () => Promise<T>, job: Job): Promise<T> {
    this.backgroundJobs++;
    try {
      return await work();
    } finally {
      this.backgroundJobs--;
      await this.showChanges(job);
    }
  }

  evaluate(input: CallInputs['evaluate'], job: Job): Promise<Evaluation> {
    return this.inTurn(async () => {
      job.signal.throwIfAborted();
      await this.evaluator.evaluate(input, job);
      return this.evaluator.evaluation();
    });
  }

  saveDocuments({ documents, continues }: CallInputs['saveDraft']): Promise<void> {
    return this.inTurn(async () => {
      await this.project.catchUp();
      this.project.setDocuments(documents, continues);
    });
  }

  setTrainer({ trainer, continues }: CallInputs['setTrainer']): Promise<void> {
    return this.inTurn(async () => {
      // This throws for settings that the trainer refuses, before they are recorded.
      trainingOf(trainer.name, trainer.settings[trainer.name]);
      await this.project.catchUp();
      this.project.change({ trainer }, continues);
      this.evaluator.showSameRows();
    });
  }

  undoState({ editsOnly }: { editsOnly: boolean }): UndoState {
    return {
      canUndo: this.project.nextStep('undo', editsOnly) !== undefined,
      canRedo: this.project.nextStep('redo', editsOnly) !== undefined,
    };
  }

  status(job: Job): Promise<WorkspaceStatus> {
    return this.inTurn(async () => {
      if (this.backgroundJobs > 0) await this.evaluator.update(job);
      return {
        evaluation: this.evaluator.evaluation(),
        documents: this.project.documents,
        ...this.undoState({ editsOnly: false }),
      };
    });
  }
}
