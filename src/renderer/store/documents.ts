/** The two configs. Their text is the only state: the form and the editor both change it here. */
import type { StateCreator } from 'zustand';
import type { DocumentName, ConfigDocuments } from '../../shared/api/dataset.ts';
import type { Evaluation } from '../../shared/api/evaluation.ts';
import type { UndoState } from '../../shared/api/project.ts';
import { applyEdits, type YamlEdit } from '../../shared/config/edit.ts';
import type { JobsSlice } from './jobs.ts';

interface ConflictingText {
  name: DocumentName;
  text: string;
}

export interface DocumentsSlice {
  documents: ConfigDocuments;
  /** Which one the editor shows, and Save saves. */
  activeDocument: DocumentName;
  /** Counts history steps: it rises with each change that Undo takes back on its own. */
  historyStep: number;
  history: UndoState;
  /** What a file now says, where it changed under unsaved edits. */
  conflict?: ConflictingText;
  evaluation?: Evaluation;
  /** The last funnel of a config that worked. */
  funnel?: Evaluation['funnel'];
  /** Rises whenever anything that depends on the verdicts must be asked for again. */
  revision: number;
  /** Quick changes from one `control`, such as the keystrokes in one field, are undone as one. */
  setText(name: DocumentName, text: string, control?: string): void;
  edit(name: DocumentName, edits: YamlEdit[], control?: string): void;
}

/** Changes from one control that come within this time of each other are one history step. */
export const SAME_CHANGE_MS = 1000;

export function freshDocuments(documents: ConfigDocuments) {
  return {
    documents,
    activeDocument: 'base' as const,
    history: { canUndo: false, canRedo: false },
    conflict: undefined,
    evaluation: undefined,
    funnel: undefined,
  };
}

export const documentsSlice: StateCreator<DocumentsSlice & JobsSlice, [], [], DocumentsSlice> = (
  set,
  get,
) => {
  let last: { control?: string; step: number; at: number } = { step: 0, at: 0 };
  return {
    ...freshDocuments({ base: { text: '' }, multireso: { text: '' } }),
    revision: 0,
    historyStep: 0,
    setText(name, text, control) {
      if (text === get().documents[name].text) return;
      const { documents, historyStep: step } = get();
      const continues =
        control !== undefined &&
        control === last.control &&
        step === last.step &&
        Date.now() - last.at < SAME_CHANGE_MS;
      last = { control, step: continues ? step : step + 1, at: Date.now() };
      set({
        documents: { ...documents, [name]: { ...documents[name], text } },
        historyStep: last.step,
        history: { canUndo: true, canRedo: false },
      });
    },
    edit(name, edits, control) {
      try {
        get().setText(name, applyEdits(get().documents[name].text, edits), control);
      } catch (error) {
        get().fail(error);
      }
    },
  };
};
