/** Nerogar/OneTrainer, as of commit 23df3832, with Nerogar/mgds at 3a6994ad. */
import * as z from 'zod';
import type { Size } from '../buckets.ts';
import { InputError } from '../errors.ts';
import { otherResolutions, smallerBatches } from './alternatives.ts';
import { bothWaysRound, BucketList, roundToMultiple, nearestOf } from './arithmetic.ts';
import {
  flag,
  FOLDER_SETTINGS,
  readSettings,
  withKeyRenamed,
  spellSetting,
  wholeNumber,
} from './settings.ts';
import type {
  Bucketing,
  FolderLayout,
  TrainerSettingValues,
  TrainerSetup,
  Trainer,
} from './trainer.ts';

const RESOLUTION = /^[1-9]\d{1,3}(x[1-9]\d{1,3}|(,[1-9]\d{1,3}){0,15})$/;

const schema = z.object({
  ...FOLDER_SETTINGS,
  resolution: z
    .preprocess(
      (value) => spellSetting(value).replace(/\s/g, ''),
      z.string().regex(RESOLUTION, 'give a side, several as 512,768, or one size as 768x512'),
    )
    .default('1024'),
  step: wholeNumber(8, 1024).default(64),
  world_size: wholeNumber(1).default(1),
  aspect_ratio_bucketing: flag.default(true),
  /** OneTrainer's own default is true, with which it crops elsewhere than Quiver shows. */
  enable_crop_jitter: flag.default(false),
  /** Quiver's own setting: keeps a caption's lines apart, for OneTrainer to take one at random. */
  keep_lines: flag.default(false),
});
type Values = z.infer<typeof schema>;

/** The values of `step`, each with the models that need it. */
const STEP_CHOICES: [number, string][] = [
  [64, 'Most models'],
  [8, 'SD1, SD2'],
  [16, 'PixArt'],
  [32, 'Sana'],
  [128, 'Würstchen'],
];
const RATIOS = [1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4];

/** Returns a fixed list of buckets for each resolution. */
function fixedBuckets({ resolution, step, aspect_ratio_bucketing }: Values): Size[][] {
  const sides = resolution.split(/[x,]/).map(Number);
  const rounded = (width: number, height: number) => ({
    width: roundToMultiple(width, step),
    height: roundToMultiple(height, step),
  });
  if (!aspect_ratio_bucketing) return sides.map((side) => [{ width: side, height: side }]);
  if (resolution.includes('x')) return [[rounded(sides[0], sides[1])]];
  return sides.map((side) =>
    bothWaysRound(
      RATIOS.map((ratio) =>
        rounded((ratio / Math.sqrt(ratio)) * side, (1 / Math.sqrt(ratio)) * side),
      ),
    ),
  );
}

function bucketingOf(bucketsByResolution: Size[][]): Bucketing {
  const list = new BucketList();
  const pickers = bucketsByResolution.map((buckets) => {
    const numbers = buckets.map(({ width, height }) => list.add(width, height));
    const nearest = nearestOf(buckets.map(({ width, height }) => height / width));
    return (width: number, height: number) => numbers[nearest(height / width)];
  });
  return { buckets: list.buckets, pickers, picksOne: pickers.length > 1 };
}

function layoutOf(values: Values): FolderLayout {
  return {
    support: {
      formats: ['jpeg', 'png', 'webp', 'bmp', 'tiff'],
      turnsJpegs: true,
      takesOneLine: !values.keep_lines,
    },
    partnerFormats: ['png'],
    takes: ({ hasMasks, controls }) => ({
      hasMasks,
      controls: Math.min(controls, 1),
      hasReg: false,
    }),
    locationsOf: ({ path }, controls) => ({
      mask: { folder: path, ending: '-masklabel' },
      controls: controls > 0 ? [{ folder: path, ending: '-condlabel' }] : [],
    }),
    tidyStem: (stem) => stem.replace(/-((mask|cond)label)$/i, '_$1'),
    configName: 'concepts.json',
    config: (folders, root) =>
      folders.map(({ name, path, repeats }) => ({
        __version: 2,
        name,
        path: `${root}/${path}`,
        enabled: true,
        type: 'STANDARD',
        include_subdirectories: false,
        balancing: repeats,
        balancing_strategy: 'REPEATS',
        image: {
          enable_crop_jitter: values.enable_crop_jitter,
          enable_resolution_override: true,
          resolution_override: values.resolution,
        },
        text: { prompt_source: 'sample' },
      })),
    usage: (config, { hasMasks, controls }) =>
      [
        'Set in the training config:',
        `"concept_file_name": ${JSON.stringify(config)},`,
        ...(hasMasks ? ['"masked_training": true,'] : []),
        ...(controls > 0 ? ['"custom_conditioning_image": true,'] : []),
        `"aspect_ratio_bucketing": ${values.aspect_ratio_bucketing},`,
        `"batch_size": ${values.batch_size}`,
      ].join('\n'),
  };
}

function setUp(given: TrainerSettingValues): TrainerSetup {
  const values = readSettings(schema, given);
  if (!values.aspect_ratio_bucketing && values.resolution.includes('x'))
    throw new InputError('A width and a height need aspect_ratio_bucketing. Give one side.');
  const bucketsByResolution = fixedBuckets(values);
  if (bucketsByResolution.flat().some(({ width, height }) => width * height === 0))
    throw new InputError(`resolution must be larger than the step, ${values.step}.`);
  return {
    values,
    controls: [
      { key: 'resolution', label: 'Resolution' },
      { key: 'batch_size', label: 'Batch size' },
      { key: 'world_size', label: 'GPUs' },
      { key: 'step', label: 'Step, which the model sets', choices: STEP_CHOICES },
    ],
    bucketing: () => bucketingOf(bucketsByResolution),
    batching: {
      size: values.batch_size * values.world_size,
      lastBatch: 'skipped',
      copies: values.num_repeats,
      within: 'all',
    },
    alternatives: [
      ...smallerBatches(values.batch_size),
      ...otherResolutions(),
      values.aspect_ratio_bucketing
        ? { title: 'Squares only', settings: { aspect_ratio_bucketing: false } }
        : { title: 'With buckets', settings: { aspect_ratio_bucketing: true } },
    ],
    layout: layoutOf(values),
  };
}

export const oneTrainer: Trainer = {
  title: 'OneTrainer',
  keys: [...Object.keys(schema.shape), 'balancing'],
  respell: (given) => withKeyRenamed(given, 'balancing', 'num_repeats'),
  setUp,
};
