/** The two configs. Their text is the only state: the form and the editor both change it here. */
import type { DocumentName, Documents } from '../../shared/api/dataset.ts';
import type { Evaluation } from '../../shared/api/evaluation.ts';
import type { History } from '../../shared/api/project.ts';
import { applyEdits, type Edit } from '../../shared/config/edit.ts';
import type { Slice } from './store.ts';

export interface TextChange {
  name: DocumentName;
  text: string;
}

export interface DocumentsSlice {
  documents: Documents;
  /** Which one the editor shows, and Save saves. */
  activeDocument: DocumentName;
  /** Rises with each change that is a step of its own in the project's history. */
  step: number;
  history: History;
  /** What a file now says, where it changed under unsaved edits. */
  conflict?: TextChange;
  evaluation?: Evaluation;
  /** The last funnel of a config that worked. */
  funnel?: Evaluation['funnel'];
  /** Rises whenever anything that depends on the verdicts must be asked for again. */
  revision: number;
  /** Quick changes from one `source`, such as the keystrokes in one field, are undone as one. */
  setText(name: DocumentName, text: string, source?: string): void;
  edit(name: DocumentName, edits: Edit[], source?: string): void;
}

const SAME_CHANGE_MS = 1000;

export function freshDocuments(documents: Documents) {
  return {
    documents,
    activeDocument: 'base' as const,
    history: { canUndo: false, canRedo: false },
    conflict: undefined,
    evaluation: undefined,
    funnel: undefined,
  };
}

export const documentsSlice: Slice<DocumentsSlice> = (set, get) => {
  let last: { source?: string; step: number; at: number } = { step: 0, at: 0 };
  return {
    ...freshDocuments({ base: { text: '' }, multireso: { text: '' } }),
    revision: 0,
    step: 0,
    setText(name, text, source) {
      if (text === get().documents[name].text) return;
      const { documents, step } = get();
      const continues =
        source !== undefined &&
        source === last.source &&
        step === last.step &&
        Date.now() - last.at < SAME_CHANGE_MS;
      last = { source, step: continues ? step : step + 1, at: Date.now() };
      set({
        documents: { ...documents, [name]: { ...documents[name], text } },
        step: last.step,
        history: { canUndo: true, canRedo: false },
      });
    },
    edit(name, edits, source) {
      try {
        get().setText(name, applyEdits(get().documents[name].text, edits), source);
      } catch (error) {
        get().fail(error);
      }
    },
  };
};
