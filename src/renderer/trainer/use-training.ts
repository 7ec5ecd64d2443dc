import { useMemo } from 'react';
import { InputError } from '../../shared/errors.ts';
import { trainingOf, type Training } from '../../shared/trainers/all.ts';
import type { TrainerSettingValues, TrainerName } from '../../shared/trainers/trainer.ts';
import { useTrainer } from '../store/trainer.ts';

/** Why the trainer would refuse these settings, if it would. */
export function faultOf(
  name: TrainerName,
  settings: TrainerSettingValues | undefined,
): string | undefined {
  try {
    trainingOf(name, settings);
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/**
 * Returns the project's trainer, or the `wanted` one, with its settings. If the trainer refuses the
 * stored settings, the defaults are used and `fault` says why.
 */
export function useTraining(wanted?: TrainerName): Training & { fault?: string } {
  const choice = useTrainer();
  const name = wanted ?? choice.name;
  const settings = choice.settings[name];
  return useMemo(() => {
    const fault = faultOf(name, settings);
    return { ...trainingOf(name, fault ? {} : settings), fault };
  }, [name, settings]);
}
