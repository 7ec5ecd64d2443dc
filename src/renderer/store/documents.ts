/** The two configs. Their text is the only state: the form and the editor both change it here. */
import type { DocumentName, Documents } from '../../shared/api/dataset.ts';
import type { Evaluation } from '../../shared/api/evaluation.ts';
import { applyEdits, type Edit } from '../../shared/config/edit.ts';
import type { Slice } from './store.ts';

interface Change {
  name: DocumentName;
  text: string;
}

export interface DocumentsSlice {
  documents: Documents;
  /** Which one the editor shows, and Save saves. */
  activeDocument: DocumentName;
  past: Change[];
  future: Change[];
  /** What a file now says, where it changed under unsaved edits. */
  conflict?: Change;
  evaluation?: Evaluation;
  /** The last funnel of a config that worked. */
  funnel?: Evaluation['funnel'];
  /** Rises whenever anything that depends on the verdicts must be asked for again. */
  revision: number;
  /** Quick changes from one `source`, such as the keystrokes in one field, are undone as one. */
  setText(name: DocumentName, text: string, source?: string): void;
  edit(name: DocumentName, edits: Edit[], source?: string): void;
  undo(): void;
  redo(): void;
}

const SAME_CHANGE_MS = 1000;
const MAX_UNDO = 200;

export function freshDocuments(documents: Documents) {
  return {
    documents,
    activeDocument: 'base' as const,
    past: [],
    future: [],
    conflict: undefined,
    evaluation: undefined,
    funnel: undefined,
  };
}

export const documentsSlice: Slice<DocumentsSlice> = (set, get) => {
  let last: { source?: string; at: number } = { at: 0 };
  const withText = ({ name, text }: Change) => ({
    ...get().documents,
    [name]: { ...get().documents[name], text },
  });
  const current = (name: DocumentName): Change => ({ name, text: get().documents[name].text });

  function travel(from: 'past' | 'future', to: 'past' | 'future'): void {
    const change = get()[from].at(-1);
    if (!change) return;
    last = { at: 0 };
    const stacks = { [from]: get()[from].slice(0, -1), [to]: [...get()[to], current(change.name)] };
    set({ ...stacks, documents: withText(change), activeDocument: change.name });
  }

  return {
    ...freshDocuments({ base: { text: '' }, multireso: { text: '' } }),
    revision: 0,
    setText(name, text, source) {
      if (text === get().documents[name].text) return;
      const continues =
        source !== undefined && source === last.source && Date.now() - last.at < SAME_CHANGE_MS;
      last = { source, at: Date.now() };
      const past = continues ? get().past : [...get().past, current(name)].slice(-MAX_UNDO);
      set({ documents: withText({ name, text }), past, future: [] });
    },
    edit(name, edits, source) {
      try {
        get().setText(name, applyEdits(get().documents[name].text, edits), source);
      } catch (error) {
        get().fail(error);
      }
    },
    undo: () => travel('past', 'future'),
    redo: () => travel('future', 'past'),
  };
};
