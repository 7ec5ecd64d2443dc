/** Every trainer, by the name that `--for` takes. */
import { suggest } from '../config/reader.ts';
import { InputError } from '../errors.ts';
import { aiToolkit } from './ai-toolkit.ts';
import { diffusionPipe } from './diffusion-pipe.ts';
import { hunyuanDit } from './hunyuandit.ts';
import { musubiTuner } from './musubi-tuner.ts';
import { oneTrainer } from './onetrainer.ts';
import { sdScripts } from './sd-scripts.ts';
import type { TrainerSettingValues, TrainerSetup, Trainer, TrainerName } from './trainer.ts';

export const TRAINERS: Record<TrainerName, Trainer> = {
  hunyuandit: hunyuanDit,
  'sd-scripts': sdScripts,
  'musubi-tuner': musubiTuner,
  'ai-toolkit': aiToolkit,
  onetrainer: oneTrainer,
  'diffusion-pipe': diffusionPipe,
};

/** Returns the settings under their usual keys. Refuses a key that the trainer does not have. */
export function checkedKeys(name: TrainerName, given: TrainerSettingValues): TrainerSettingValues {
  const { keys, respell } = TRAINERS[name];
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined)
    throw new InputError(`${name} has no setting ${unknown}. ${suggest(unknown, keys)}`);
  return respell?.(given) ?? given;
}

/** A named trainer, set up with its settings. */
export interface Training extends TrainerSetup {
  name: TrainerName;
  /**
   * The settings that the user gave, without the defaults, which may follow from other settings.
   */
  given: TrainerSettingValues;
}

/** Sets a trainer up. Each of `overrides` replaces settings of those before it. */
export function trainingOf(
  name: TrainerName,
  ...overrides: (TrainerSettingValues | undefined)[]
): Training {
  const entries = overrides.flatMap((settings) =>
    Object.entries(checkedKeys(name, settings ?? {})),
  );
  const given = Object.fromEntries(entries);
  return { ...TRAINERS[name].setUp(given), name, given };
}
