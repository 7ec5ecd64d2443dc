/** Opens the rows that a command for a trainer works on, and sets that trainer up. */
import { join } from 'node:path';
import type { MultiresoConfig } from '../../shared/config/model.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { spellMultiresoConfig } from '../../shared/config/spell.ts';
import { InputError } from '../../shared/errors.ts';
import { checkedKeys, trainingOf, type Training } from '../../shared/trainers/all.ts';
import { settingsOfBuckets, withSettings } from '../../shared/trainers/hunyuandit.ts';
import { SettingError, valueOfSetting } from '../../shared/trainers/settings.ts';
import type { TrainerSettingValues, TrainerName } from '../../shared/trainers/trainer.ts';
import { pickSplits } from '../dataset/dataset.ts';
import { checkedConfig } from '../indexing/config-file.ts';
import { locateList } from '../indexing/plan.ts';
import type { SizingOptions } from '../indexing/sizes.ts';
import { bucketConfigBeside } from '../indexing/starting-configs.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { keptRows, type Resolution } from '../project/assembly.ts';
import { resolvePaths } from '../project/open.ts';
import { Project } from '../project/project.ts';
import type { Job } from '../workers/job.ts';

export interface TrainerFlags {
  /** Without it, the project's own. */
  for?: TrainerName;
  set?: [string, string][];
  split?: string;
  sourceConfig?: string;
  pathPrefix?: PathPrefix[];
  workers?: number;
}

/** The rows to train on, and the trainer with its settings. */
export interface OpenedTraining {
  project: Project;
  resolution: Resolution;
  /** The file of its config, if it has one. */
  name?: string;
  /** The split that was asked for. Without one, every row that is not held out is taken. */
  split?: string;
  training: Training;
  sizing: SizingOptions;
  /** For HunyuanDiT: its bucket config with the settings laid over it, and that config's file. */
  multireso?: { name: string; text: string };
}

function settingsOf({ set = [] }: TrainerFlags): TrainerSettingValues {
  return Object.fromEntries(set.map(([key, text]) => [key, valueOfSetting(key, text)]));
}

/** An error names a setting as the user spelt it, and says where that was. */
function trainingWith(
  trainer: TrainerName,
  stored: TrainerSettingValues | undefined,
  given: TrainerSettingValues,
) {
  try {
    return trainingOf(trainer, stored, given);
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    const { key, cure } = error;
    const spelt = Object.keys(given).find(
      (each) => key in checkedKeys(trainer, { [each]: given[each] }),
    );
    throw new InputError(`${spelt ? `--set ${spelt}` : `In project.json, ${key}`}: ${cure}`);
  }
}

function checkedBuckets(name: string, text: string): MultiresoConfig {
  return checkedConfig(name, text, parseMultiresoConfig(text)).config;
}

/** The trainer with the flags' settings over the project's. HunyuanDiT's buckets are in a config. */
function setUpTrainer(project: Project, configName: string | undefined, flags: TrainerFlags) {
  const trainer = flags.for ?? project.trainer.name;
  const stored = project.trainer.settings[trainer];
  const training = trainingWith(trainer, stored, settingsOf(flags));
  if (training.layout) return { training, sizing: { isUpright: true } };
  const beside = configName && bucketConfigBeside(configName);
  const name = (project.folder ? join(project.folder, 'multireso.yaml') : beside) ?? '';
  const own = checkedBuckets(name, project.texts.multireso);
  const text = spellMultiresoConfig(withSettings(own, training.given));
  const buckets = checkedBuckets('', text);
  const md5File = buckets.md5File ? locateList(buckets.md5File, project.roots) : undefined;
  return {
    training: trainingOf(trainer, training.given, settingsOfBuckets(buckets)),
    sizing: { isUpright: true, md5File },
    multireso: { name, text },
  };
}

export async function openTraining(
  path: string,
  flags: TrainerFlags,
  job: Job,
): Promise<OpenedTraining> {
  const { sourceConfig: config, pathPrefix: pathPrefixes, split, workers } = flags;
  // A misspelt key is told before any file is read.
  if (flags.for) checkedKeys(flags.for, settingsOf(flags));
  const options = { config, pathPrefixes, workers, startsRules: { split } };
  const { project, resolution, name } = await resolvePaths([path], options, job);
  const { plan, index, parts, untaken } = resolution;
  if (name && split !== undefined && !plan?.matches.some(({ isFolder }) => isFolder))
    throw new InputError('A config chooses its own shards. Leave --split out.');
  // Called for its refusal of a split that does not exist.
  pickSplits(keptRows(resolution), split);
  const others = new Set(
    [...parts.filter(({ isHeldOut }) => isHeldOut), ...untaken].map((each) => each.split),
  );
  if (split === undefined && others.size > 0)
    job.warn(`Only train is taken, and not ${[...others].join(', ')}. --split takes another.`);
  return {
    project,
    resolution,
    name,
    split: index ? undefined : split,
    ...setUpTrainer(project, name, flags),
  };
}
