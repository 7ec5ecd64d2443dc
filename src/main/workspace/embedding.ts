/** Chooses where a project's vectors come from, and keeps a model's up to date. */
import type { CallInputs } from '../../shared/api/calls.ts';
import { SerialQueue } from '../../shared/serial-queue.ts';
import { requireVectorColumn, type EmbeddingModel } from '../../shared/vectors.ts';
import { embeddingWork, embedMissing } from '../project/embed.ts';
import type { Job } from '../workers/job.ts';
import { onOwnThread } from '../workers/thread.ts';
import { chooseModelTask, embedTask } from './embedding-tasks.ts';
import { finalSnapshot } from './final-snapshot.ts';
import type { Workspace } from './workspace.ts';

/**
 * Runs of the model take turns, so that the second finds the work done. A thread has one workspace.
 */
const turns = new SerialQueue();

function runModel(workspace: Workspace, model: EmbeddingModel, job: Job): Promise<void> {
  return turns.run(async () => {
    const { snapshot } = await finalSnapshot(workspace, job);
    const work = embeddingWork(snapshot.state.assembly, model);
    // Even with nothing left to do, another process may have made layers that are not shown yet.
    await workspace.inBackground(async () => {
      if (work.shards.length > 0) await onOwnThread(embedTask, work, job);
    }, job);
  });
}

/**
 * Chooses a model, a column or neither. The project changes only once every picture has its vector.
 * Cancelling leaves what was done in the cache.
 */
export async function chooseVectors(
  workspace: Workspace,
  input: CallInputs['chooseVectors'],
  job: Job,
): Promise<void> {
  const model = input.model ? await onOwnThread(chooseModelTask, input.model, job) : undefined;
  if (model) await runModel(workspace, model, job);
  await workspace.change(({ project }, { state }) => {
    const column = input.column && requireVectorColumn(state.assembly, input.column);
    project.change({ vectors: model ? { model } : { column } });
  }, job);
}

export async function embedNewPictures(workspace: Workspace, job: Job): Promise<void> {
  const { model } = workspace.project.vectors;
  if (model) await runModel(workspace, model, job);
}

/** Like `embedNewPictures`, but a model that is gone causes only a warning. */
export async function embedBeforeWriting(workspace: Workspace, job: Job): Promise<void> {
  if (!workspace.project.vectors.model) return;
  const { snapshot } = await finalSnapshot(workspace, job);
  await embedMissing(snapshot.state.assembly, ({ model }) => runModel(workspace, model, job), job);
}
