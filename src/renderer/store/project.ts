/** Keeps the window and the project in step. The history is the project's, so undo spans edits and rules. */
import { DOCUMENTS, type ConfigDocuments, type RowsInfo } from '../../shared/api/dataset.ts';
import type { UndoRedoResult } from '../../shared/api/edits.ts';
import type { Evaluation } from '../../shared/api/evaluation.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import { fileName } from '../../shared/config/describe.ts';
import { columnIndex } from '../../shared/features.ts';
import { SerialQueue } from '../../shared/serial-queue.ts';
import { plural } from '../../shared/wording.ts';
import { call, type CallOptions } from '../engine/call.ts';
import { getState, requireWorkspace, setState, type StoreState } from './store.ts';

const SAVE_AFTER_MS = 250;

/** The latest change to the configs, until it is sent to the project. */
let unsaved: { workspace: string; documents: ConfigDocuments; step: number } | undefined;
let savedStep = -1;
let saving: Promise<unknown> = Promise.resolve();
let timer: number | undefined;
/** The configs as they last came from the project, so that they are not sent back to it. */
let adopted: ConfigDocuments | undefined;
/** The configs that the project failed to save. Its older ones must not replace them in the window. */
let refused: ConfigDocuments | undefined;

/** Resolves once the project has every change that was made to the configs. */
export function saveDocumentsToProject(): Promise<unknown> {
  clearTimeout(timer);
  if (!unsaved) return saving;
  const { step, workspace, documents } = unsaved;
  const continues = step === savedStep;
  unsaved = undefined;
  savedStep = step;
  saving = saving.then(async () => {
    try {
      await call('saveDraft', { workspace, documents, continues });
      refused = undefined;
    } catch (error) {
      refused = documents;
      getState().fail(error);
    }
  });
  return saving;
}

async function saveAfterPause(): Promise<void> {
  await saveDocumentsToProject();
  // The first change makes the project, whose folder the window then has to learn.
  if (!getState().workspace?.project?.folder) await syncWithProject(false);
}

/** Sends the configs to the project once typing pauses. An earlier history step is sent at once. */
export function saveDocumentsSoon({ workspace, documents, historyStep: step }: StoreState): void {
  if (!workspace || documents === adopted) return;
  if (unsaved?.step !== step) void saveDocumentsToProject();
  unsaved = { workspace: workspace.id, documents, step };
  clearTimeout(timer);
  timer = setTimeout(() => void saveAfterPause().catch(getState().fail), SAVE_AFTER_MS);
}

function isSameJson(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** The query without the columns, splits and sources that are gone. The same object if none is. */
function withoutWhatIsGone({ fields, splits, project }: RowsInfo, query: ViewQuery): ViewQuery {
  const has = (column: string) => columnIndex(fields, column) >= 0;
  const source = project?.sources.find(({ path }) => path === query.source)?.path;
  const mended = {
    ...query,
    filters: query.filters.filter(({ column }) => has(column)),
    sort: query.sort && has(query.sort.column) ? query.sort : undefined,
    split: splits.find(({ name }) => name === query.split)?.name,
    focus: query.focus?.kind === 'similar' && !project?.vectors ? undefined : query.focus,
    source,
    folder: source && query.folder,
  };
  return isSameJson(mended, query) ? query : mended;
}

/** Once a project has been made, it takes the place of what was opened, in the recent list too. */
function pointAtProject(
  { recent, request }: StoreState,
  folder: string | undefined,
): Partial<StoreState> {
  if (!folder || String(request?.paths) === folder) return {};
  const project = { paths: [folder] };
  const others = recent.slice(1).filter(({ paths }) => String(paths) !== folder);
  return { request: project, recent: [project, ...others] };
}

/** Shows new verdicts. What is unchanged keeps its identity, so that React does not draw it again. */
export function showEvaluation(id: string, evaluation: Evaluation): void {
  setState((state) => {
    const { workspace } = state;
    if (workspace?.id !== id) return {};
    const { table } = evaluation;
    const fields = isSameJson(table.fields, workspace.fields) ? workspace.fields : table.fields;
    const updated = { ...workspace, ...table, fields };
    const query = withoutWhatIsGone(table, state.query);
    return {
      evaluation,
      query,
      funnel: evaluation.funnel ?? state.funnel,
      revision: state.revision + 1,
      settled: query === state.query ? state.settled : undefined,
      workspace: isSameJson(updated, workspace) ? workspace : updated,
      ...pointAtProject(state, table.project?.folder),
    };
  });
}

/**
 * Takes the configs, the history and the verdicts from the project. If `isChanged` is false, the views
 * ask for their rows again only if the verdicts differ from those shown.
 */
export async function syncWithProject(isChanged = true): Promise<void> {
  const before = getState();
  await saveDocumentsToProject();
  if (!before.workspace) return;
  const { evaluation, documents, ...history } = await call('status', {
    workspace: before.workspace.id,
  });
  // A config that was changed meanwhile is being evaluated, and that result will be newer.
  if (getState().documents !== before.documents) return;
  const differing = DOCUMENTS.find((name) => documents[name].text !== before.documents[name].text);
  if (differing && refused !== before.documents) {
    adopted = documents;
    setState({ documents, activeDocument: differing, historyStep: before.historyStep + 1 });
  }
  setState({ history });
  const isNew = !isSameJson(evaluation, getState().evaluation);
  if ((isChanged || isNew) && (evaluation.funnel || evaluation.failure))
    showEvaluation(before.workspace.id, evaluation);
}

const turns = new SerialQueue();

/** Changes take turns, so that each sees what the last one left, and Undo takes back the latest. */
export function inTurn<T>(work: () => Promise<T>): Promise<T> {
  return turns.run(work);
}

/** Ends the history step that is being typed into a config, however soon the next keystroke comes. */
export function finishHistoryStep(): Promise<unknown> {
  setState(({ historyStep: step }) => ({ historyStep: step + 1 }));
  return saveDocumentsToProject();
}

/** Makes one change to the project, and shows it in every view. A failure is shown, and gives undefined. */
export function changeProject<T>(
  title: string,
  change: (workspace: string, options: CallOptions) => Promise<T>,
): Promise<{ result: T } | undefined> {
  const { track, fail } = getState();
  const { id } = requireWorkspace();
  return inTurn(async () => {
    try {
      await finishHistoryStep();
      const result = await track(title, (options) => change(id, options));
      await syncWithProject();
      return { result };
    } catch (error) {
      fail(error);
      return undefined;
    }
  });
}

function describeEdit({ cells, name, files }: UndoRedoResult): string {
  if (files > 0) return `the writing of ${plural(files, 'caption file')}`;
  return cells === 1 && name
    ? `an edit of ${fileName(name)}`
    : `an edit of ${plural(cells, 'row')}`;
}

/** Undoes or redoes one history step. If that is an edit, a note names it: its row may be out of sight. */
export async function moveInHistory(direction: 'undo' | 'redo'): Promise<void> {
  const isUndo = direction === 'undo';
  const done = await changeProject(isUndo ? 'Undoing' : 'Redoing', (workspace, options) =>
    call('travel', { workspace, direction }, options),
  );
  if (done?.result) getState().tell(`${isUndo ? 'Undid' : 'Redid'} ${describeEdit(done.result)}.`);
}

export function undo(): void {
  void moveInHistory('undo');
}

/** Tells of the change that was just made, and offers to undo it for as long as it is the latest. */
export function tellUndoable(message: string): void {
  const { tell, historyStep: step } = getState();
  tell(message, { label: 'Undo', run: undo, step });
}
