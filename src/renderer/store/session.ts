/** What is open, the user's preferences, and which dialog is up. */
import type { StateCreator } from 'zustand';
import type { OpenRequest, Preferences } from '../../shared/api/calls.ts';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import type { PickRequest } from '../../shared/api/desktop.ts';
import type { TextChange } from '../../shared/api/edits.ts';
import type { TrainerChoice } from '../../shared/trainers/trainer.ts';
import { call } from '../engine/call.ts';
import type { JobsSlice } from './jobs.ts';

export type DialogName =
  | 'export'
  | 'shortcuts'
  | 'detail'
  | 'edit'
  | 'transform'
  | 'write-back'
  | 'ask-model'
  | 'vectors'
  | 'pick-varied';

export type SampleKind = 'images' | 'audio';

export type EditScope = 'selected' | 'shown' | 'all';

export interface SessionSlice {
  /** False until it is known whether something opens at the start. */
  isReady: boolean;
  preferences: Preferences;
  recent: OpenRequest[];
  workspace?: WorkspaceInfo;
  /** What opens this workspace again. */
  request?: OpenRequest;
  /** The sample that the user asked for. Its guide shows while it is open, until that is closed. */
  sample?: { kind: SampleKind; folder: string };
  /** What was dropped on an open project, and waits to be added or opened. */
  dropped?: { paths: string[]; entries: string[]; isTable: boolean };
  /** The path of the source whose panel is open. */
  shownSource?: string;
  /** The path of a table that is being joined. */
  joining?: string;
  /** True once the user has stopped the reading of files. */
  isReadingPaused?: boolean;
  /** How often the sources have been looked at again. */
  refreshes: number;
  /** A change of the trainer that the project has not confirmed yet. */
  unsentTrainer?: TrainerChoice;
  dialog?: DialogName;
  /** What the dialog for editing many rows starts with. */
  editing?: { scope: EditScope; change?: TextChange };
  /** The rows and the column that the dialog for a model starts with. */
  asking?: { scope: 'missing' | 'selected'; column?: string };
  /** What the user wanted vectors for, which is done once they are chosen. */
  afterVectors?: () => void;
  /** The id of the workspace in which a model is writing captions. */
  captioningIn?: string;
  /** The id of the workspace in which the user stopped embedding. */
  embeddingPausedIn?: string;
  /** True while the detail shows the crop's frame, which it does from row to row. */
  isCropping?: boolean;
  /** The choice that the browser's stand-in for a file dialog is asking for. */
  picking?: PickRequest & { resolve(paths: string[]): void };
  /** An index that cannot open until the user says where its shards are. */
  locating?: { request: OpenRequest; stored: string };
  /** A builder script that waits for the user to trust it. */
  trusting?: { script: string; target: string };
  prefer(change: Partial<Preferences>): void;
}

const SAVE_AFTER_MS = 300;
let saveTimer: number | undefined;

export const sessionSlice: StateCreator<SessionSlice & JobsSlice, [], [], SessionSlice> = (
  set,
  get,
) => ({
  isReady: false,
  preferences: {
    theme: 'system',
    tileSize: 168,
    captions: true,
    playsAtOnce: true,
    batchSize: 8,
    worldSize: 1,
  },
  recent: [],
  refreshes: 0,
  prefer(change) {
    set({ preferences: { ...get().preferences, ...change } });
    clearTimeout(saveTimer);
    saveTimer = setTimeout(
      () => void call('setPreferences', get().preferences).catch(get().fail),
      SAVE_AFTER_MS,
    );
  },
});
