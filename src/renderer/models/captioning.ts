/** Has a model write texts in the background, and accepts what it wrote. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { CaptionResult } from '../../shared/api/captioning.ts';
import { WORD_ERROR_RATE } from '../../shared/captioning.ts';
import type { RowChoice } from '../../shared/api/view.ts';
import {
  columnIndex,
  firstMediaKind,
  usualCaptionName,
  type Field,
} from '../../shared/features.ts';
import { plural } from '../../shared/wording.ts';
import { call } from '../engine/call.ts';
import {
  syncWithProject,
  changeProject,
  finishHistoryStep,
  tellUndoable,
} from '../store/project.ts';
import { getState, requireWorkspace, setState } from '../store/store.ts';

/** The views are brought up to date no more often than this, and take no more than a third of the time. */
const SHOW_EVERY_MS = 700;

export function canAskModel(fields: Field[]): boolean {
  return firstMediaKind(fields) !== undefined;
}

/** Opens the dialog that asks a model, unless one is at work already. */
export function askModel(scope: 'missing' | 'selected' = 'missing', column?: string): void {
  if (!canAskModel(requireWorkspace().fields)) return;
  if (getState().captioningIn === requireWorkspace().id)
    getState().tell('A model is at work already. Wait for it, or cancel it in the status bar.');
  else setState({ dialog: 'ask-model', asking: { scope, column } });
}

/** Shows what has been written so far, after each `note` of progress, until `stop`. */
function followProgress(isOpen: () => boolean) {
  let hasNews = false;
  let timer = window.setTimeout(show, SHOW_EVERY_MS);
  let hasStopped = false;
  async function show() {
    const start = performance.now();
    const isDue = hasNews && isOpen();
    hasNews = false;
    if (isDue) await syncWithProject(false).catch(() => undefined);
    const pause = Math.max(SHOW_EVERY_MS, 2 * (performance.now() - start));
    if (!hasStopped) timer = window.setTimeout(show, pause);
  }
  function stop() {
    hasStopped = true;
    clearTimeout(timer);
  }
  function note() {
    hasNews = true;
  }
  return { note, stop };
}

function tellResult({ column, written, spared, wasUndone }: CaptionResult): void {
  const { tell, narrow } = getState();
  const { fields } = requireWorkspace();
  if (wasUndone) return tell('The model has stopped, since what it wrote was undone.');
  if (written === 0) return tell('The model wrote nothing.');
  const others =
    spared > 0 ? ` ${plural(spared, 'row')} that you edited meanwhile stayed yours.` : '';
  const message = `The model wrote ${plural(written, 'row')}.${others}`;
  if (column === usualCaptionName(fields) || columnIndex(fields, WORD_ERROR_RATE) < 0)
    return tell(message, {
      label: 'Review',
      run() {
        setState({ captionColumn: column, termKind: undefined });
        getState().reveal({ kind: 'model-written' });
      },
    });
  const sort = { column: WORD_ERROR_RATE, descending: true };
  tell(message, { label: 'Sort by word errors', run: () => narrow({ sort }) });
}

export async function startCaptioning(input: CallInputs['caption']): Promise<void> {
  const { track, fail } = getState();
  const isOpen = () => getState().workspace?.id === input.workspace;
  const progress = followProgress(isOpen);
  setState({ captioningIn: input.workspace });
  let result: CaptionResult | undefined;
  try {
    await finishHistoryStep();
    result = await track('Asking the model', (options) =>
      call('caption', input, {
        ...options,
        onProgress(event) {
          options.onProgress(event);
          progress.note();
        },
      }),
    );
  } catch (error) {
    if (isOpen()) fail(error);
  }
  progress.stop();
  if (!isOpen()) return;
  await syncWithProject().catch(fail);
  setState({ captioningIn: undefined });
  if (result) tellResult(result);
}

/** Accepts a model's texts in these rows. Returns how many, or undefined if that failed. */
export async function acceptTexts(rows: RowChoice, column?: string): Promise<number | undefined> {
  const done = await changeProject('Accepting', (workspace, options) =>
    call('acceptTexts', { workspace, rows, column }, options),
  );
  return done?.result;
}

export async function acceptAndTell(rows: RowChoice): Promise<void> {
  const count = await acceptTexts(rows);
  if (count === 0) getState().tell('Nothing here waits to be accepted.');
  else if (count) tellUndoable(`Accepted ${plural(count, 'text')}.`);
}
