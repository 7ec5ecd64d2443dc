/**
 * Text that is being typed into rows. A draft belongs to its row and not to a text box, so it outlasts
 * the box, and stays until the project has it.
 */
import { create } from 'zustand';
import type { WindowRow } from '../../shared/api/view.ts';
import { InputError, messageOf } from '../../shared/errors.ts';
import { columnIndex, columnsToLookIn, type Field } from '../../shared/features.ts';
import { call, callWhileLeaving } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { syncWithProject, finishHistoryStep, inTurn } from './project.ts';
import { getState, requireWorkspace, useStore } from './store.ts';

/** A longer text may have been cut short for display, and saving that would lose its end. */
export const MAX_EDITED_LENGTH = 100_000;

/** One text of one row. With `asCaption` it is the row's caption, in whichever column that is. */
export interface TextPlace {
  id: number;
  column: string;
  asCaption: boolean;
}

export interface Draft extends TextPlace {
  text: string;
  /** True while its row has not arrived. The text then goes after the row's own. */
  isAppended?: boolean;
  /** True from when its box is left until it is saved. */
  isDue?: boolean;
  failure?: string;
  /** Once it is saved: the first revision in which the engine's rows have this text. */
  savedIn?: number;
}

/** A row, with the revision in which it was asked for. */
export interface RowAtRevision<Kind extends WindowRow = WindowRow> {
  row: Kind;
  revision: number;
}

export const useDrafts = create<{ drafts: ReadonlyMap<string, Draft> }>(() => ({
  drafts: new Map(),
}));

/**
 * Maps a row's new id to the one that it first had. A text box may use either for a moment after the
 * source has changed, and must find the same draft.
 */
const firstIds = new Map<number, number>();

function keyOf({ id, column }: TextPlace): string {
  return `${firstIds.get(id) ?? id} ${column}`;
}

function put(draft: Draft): void {
  useDrafts.setState(({ drafts }) => ({ drafts: new Map(drafts).set(keyOf(draft), draft) }));
}

function latest(place: TextPlace): Draft | undefined {
  return useDrafts.getState().drafts.get(keyOf(place));
}

export function isUnsaved(draft: Draft | undefined): boolean {
  return draft !== undefined && draft.savedIn === undefined;
}

export function unsavedDrafts({ drafts } = useDrafts.getState()): Draft[] {
  return [...drafts.values()].filter(isUnsaved);
}

export function storedText(
  fields: Field[],
  row: WindowRow,
  { column, asCaption }: TextPlace,
): string {
  const names = asCaption ? columnsToLookIn(fields, column) : [column];
  const cells = names.map((name) => row.cells[columnIndex(fields, name)]);
  return cells.find((cell) => typeof cell === 'string') ?? '';
}

/** The draft to show in place of the row's own text, if there is one that the row does not have yet. */
export function useDraft(place: TextPlace, dated: RowAtRevision | undefined): Draft | undefined {
  const draft = useDrafts(({ drafts }) => drafts.get(keyOf(place)));
  const isNewerThanRow =
    draft?.savedIn === undefined || draft.savedIn > (dated?.revision ?? Infinity);
  return isNewerThanRow ? draft : undefined;
}

export function typeText(place: TextPlace, text: string, isAppended = false): void {
  put({ ...place, text, isAppended });
}

/** Puts the rows' own texts before what was typed while they were on their way. */
export function completeDrafts(rows: WindowRow[]): void {
  for (const draft of unsavedDrafts().filter(({ isAppended }) => isAppended)) {
    const row = rows.find(({ id }) => id === draft.id);
    if (!row) continue;
    const text = storedText(requireWorkspace().fields, row, draft) + draft.text;
    put({ ...draft, text, isAppended: false });
  }
}

function forget(forgotten: Draft[]): void {
  const drafts = new Map(useDrafts.getState().drafts);
  for (const draft of forgotten) drafts.delete(keyOf(draft));
  useDrafts.setState({ drafts });
}

/** Gives a row's drafts to its new id, which it gets when its source changes. */
export function moveDrafts(from: number, to: number): void {
  const moved = unsavedDrafts().filter(({ id, isDue }) => id === from && !isDue);
  firstIds.set(to, firstIds.get(from) ?? from);
  for (const draft of moved) put({ ...draft, id: to });
}

export function discardFailedDrafts(): void {
  forget(unsavedDrafts().filter(({ failure }) => failure));
}

async function save(workspace: string, place: TextPlace): Promise<void> {
  let draft = latest(place);
  try {
    if (draft?.isAppended) completeDrafts(await call('rows', { workspace, ids: [draft.id] }));
    draft = latest(place);
    if (!draft?.isDue) return;
    await call('saveTexts', { workspace, texts: [draft] });
    if (latest(place) === draft)
      put({ ...draft, isDue: false, failure: undefined, savedIn: getState().revision + 1 });
  } catch (error) {
    if (draft && latest(place) === draft)
      put({ ...draft, isDue: false, failure: messageOf(error) });
  }
}

/** Saves all that was typed, and waits for every earlier change too. False if something is left unsaved. */
export function saveDrafts(): Promise<boolean> {
  for (const draft of unsavedDrafts()) if (!draft.isDue) put({ ...draft, isDue: true });
  return inTurn(async () => {
    const { workspace, fail } = getState();
    const due = unsavedDrafts().filter(({ isDue }) => isDue);
    if (workspace && due.length > 0) {
      await finishHistoryStep();
      for (const draft of due) await save(workspace.id, draft);
      await syncWithProject().catch(fail);
    }
    return !unsavedDrafts().some(({ failure }) => failure);
  });
}

/** Throws, so that nothing goes on without a text that the user takes for saved. */
export async function requireSaved(): Promise<void> {
  if (!(await saveDrafts()))
    throw new InputError(
      'Some text that you typed is not saved yet. Try saving it again, or discard it.',
    );
}

let hasRefusedClosing = false;

/**
 * Saves the drafts when the window closes. A server outlasts the page, so a last request is enough
 * there. The desktop's engine ends with its window, so closing waits for the saving.
 */
function onClosing(event: BeforeUnloadEvent): void {
  const texts = unsavedDrafts();
  const { workspace, fail } = getState();
  if (!workspace || texts.length === 0) return;
  if (!desktop) {
    const areComplete = texts.every(({ failure, isAppended }) => !failure && !isAppended);
    if (areComplete && callWhileLeaving('saveTexts', { workspace: workspace.id, texts })) return;
    event.preventDefault();
    return void saveDrafts();
  }
  if (hasRefusedClosing && texts.every(({ failure }) => failure)) return;
  // Electron 25 does not heed preventDefault here.
  event.returnValue = 'saving';
  void saveDrafts().then((isSaved) => {
    hasRefusedClosing = !isSaved;
    if (isSaved) window.close();
    else fail('Some text that you typed could not be saved. Close the window again to give it up.');
  });
}

export function followDrafts(): void {
  window.addEventListener('beforeunload', onClosing);
  useStore.subscribe((state, before) => {
    if (state.workspace?.id === before.workspace?.id) return;
    firstIds.clear();
    useDrafts.setState({ drafts: new Map() });
  });
}
