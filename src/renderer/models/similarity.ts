/** Finds similar rows, and keeps the project's embeddings up to date in the background. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { RowsInfo } from '../../shared/api/dataset.ts';
import { firstMediaKind } from '../../shared/features.ts';
import { canHoldVectors } from '../../shared/vectors.ts';
import { call } from '../engine/call.ts';
import { syncWithProject, finishHistoryStep } from '../store/project.ts';
import { getState, requireWorkspace, setState, useStore, type StoreState } from '../store/store.ts';

/** Returns whether the data has vectors, or pictures from which a model could make some. */
export function canFindSimilar({ fields }: RowsInfo): boolean {
  return (
    firstMediaKind(fields) === 'image' || fields.some(({ feature }) => canHoldVectors(feature))
  );
}

/** Runs `action` at once if there are vectors, and else once the user has chosen some. */
export function withVectors(action: () => void): void {
  if (requireWorkspace().project?.vectors) action();
  else setState({ dialog: 'vectors', afterVectors: action });
}

export function findSimilar(id: number | undefined = getState().current?.id): void {
  if (id === undefined || !canFindSimilar(requireWorkspace())) return;
  withVectors(() => {
    setState({ dialog: undefined, isCropping: false });
    getState().narrow({ sort: undefined });
    getState().reveal({ kind: 'similar', id });
  });
}

/**
 * Sets what rows are compared by, and embeds them if that is a model. `onUnderWay` is called once
 * the model has proved usable, or is being fetched.
 */
export async function chooseVectors(
  input: CallInputs['chooseVectors'],
  onUnderWay: () => void,
): Promise<void> {
  await finishHistoryStep();
  await getState().track('Embedding', (options) =>
    call('chooseVectors', input, {
      ...options,
      onProgress(progress) {
        options.onProgress(progress);
        onUnderWay();
      },
    }),
  );
  setState({ embeddingPausedIn: undefined });
  await syncWithProject();
}

/** The id of the workspace whose new pictures are being embedded, if any. */
let embeddingIn: string | undefined;

async function embedNewPictures(workspace: string): Promise<void> {
  const { track, fail } = getState();
  const isOpen = () => getState().workspace?.id === workspace;
  embeddingIn = workspace;
  try {
    await track('Embedding', (options) => call('embed', { workspace }, options));
  } catch (error) {
    if (isOpen()) fail(error);
    setState({ embeddingPausedIn: workspace });
  }
  // A run that failed or was stopped may have embedded some rows too.
  if (isOpen()) await syncWithProject().catch(fail);
  if (embeddingIn === workspace) embeddingIn = undefined;
  embedIfNeeded(getState());
}

function embedIfNeeded({ workspace, evaluation, embeddingPausedIn }: StoreState): void {
  if (!workspace?.project || !evaluation) return;
  const { vectors, unread, isUnchecked, sources } = workspace.project;
  const isSettled = unread === 0 && !isUnchecked && !sources.some(({ failure }) => failure);
  const isFree = embeddingIn !== workspace.id && embeddingPausedIn !== workspace.id;
  if (vectors?.pending && isSettled && isFree) void embedNewPictures(workspace.id);
}

/**
 * Starts embedding whenever the project has pictures without a vector, and has been read in full.
 */
export function followEmbeddings(): void {
  useStore.subscribe(embedIfNeeded);
}
