/** The project's trainer. A change shows at once, and is sent to the project in order. */
import type {
  TrainerSettingValues,
  TrainerChoice,
  TrainerName,
} from '../../shared/trainers/trainer.ts';
import { call } from '../engine/call.ts';
import { SAME_CHANGE_MS } from './documents.ts';
import { syncWithProject, saveDocumentsToProject } from './project.ts';
import { getState, requireWorkspace, setState, useStore, type StoreState } from './store.ts';

const DEFAULT_TRAINER: TrainerChoice = { name: 'hunyuandit', settings: {} };

let sending: Promise<unknown> = Promise.resolve();
let last: { control?: string; step: number; at: number } = { step: -1, at: 0 };

export function trainerOf({ unsentTrainer, workspace }: StoreState = getState()): TrainerChoice {
  return unsentTrainer ?? workspace?.project?.trainer ?? DEFAULT_TRAINER;
}

export function useTrainer(): TrainerChoice {
  return useStore(trainerOf);
}

/** Quick changes from one `control`, such as the keystrokes in one field, are undone as one. */
function change(trainer: TrainerChoice, control?: string): void {
  const { id: workspace } = requireWorkspace();
  const { historyStep: step, fail } = getState();
  const isSoon = step === last.step && Date.now() - last.at < SAME_CHANGE_MS;
  const continues = isSoon && control !== undefined && control === last.control;
  last = { control, step: step + 1, at: Date.now() };
  setState({ unsentTrainer: trainer, historyStep: last.step });
  const isLatest = () => getState().unsentTrainer === trainer;
  sending = Promise.all([sending, saveDocumentsToProject()])
    .then(() => call('setTrainer', { workspace, trainer, continues }))
    .then(() => (isLatest() ? syncWithProject() : undefined))
    .catch(fail)
    .finally(() => {
      if (isLatest()) setState({ unsentTrainer: undefined });
    });
}

export function chooseTrainer(name: TrainerName): void {
  change({ ...trainerOf(), name });
}

/** A trainer's settings with some changed. An undefined value gives a setting its default again. */
export function withSettings(
  name: TrainerName,
  changed: TrainerSettingValues,
): TrainerSettingValues {
  const all = Object.entries({ ...trainerOf().settings[name], ...changed });
  return Object.fromEntries(all.filter(([, value]) => value !== undefined));
}

export function changeSettings(
  name: TrainerName,
  changed: TrainerSettingValues,
  control?: string,
): void {
  const choice = trainerOf();
  change(
    { ...choice, settings: { ...choice.settings, [name]: withSettings(name, changed) } },
    control,
  );
}
