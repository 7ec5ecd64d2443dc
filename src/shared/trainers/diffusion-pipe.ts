/** tdrussell/diffusion-pipe, as of commit 8f83dbf2. */
import * as z from 'zod';
import { InputError } from '../errors.ts';
import { otherResolutions, smallerBatches } from './alternatives.ts';
import { roundToMultiple, nearestOf, roundToEven } from './arithmetic.ts';
import {
  flag,
  FOLDER_SETTINGS,
  numbersIn,
  passedOn,
  readSettings,
  withKeyRenamed,
  side,
  sideOrPair,
  sizeOfResolution,
  wholeNumber,
  textValue,
} from './settings.ts';
import type {
  Bucketing,
  FolderLayout,
  TrainerSettingValues,
  TrainerSetup,
  Trainer,
} from './trainer.ts';

/** The trainer's own settings that are only copied into its config. */
const PASSED_ON = { caption_prefix: textValue.optional() };

/** Makes the schema of a list that also accepts a lone item, or typed text with commas. */
function listOf<Item>(item: z.ZodType<Item>, maxLength: number, advice: string) {
  const asList = (value: unknown) =>
    typeof value === 'string' ? value.split(',').map(numbersIn) : [value].flat();
  return z.preprocess(asList, z.array(item, advice).min(1, advice).max(maxLength, advice));
}

const RATIO_ADVICE = 'give width over height, from 0.01 to 100';
const ratio = z.number(RATIO_ADVICE).min(0.01, RATIO_ADVICE).max(100, RATIO_ADVICE);
const ratioOrPair = z.union([ratio, z.tuple([wholeNumber(1), wholeNumber(1)])], RATIO_ADVICE);
const imageBucket = z.tuple([side, side, z.literal(1)], 'give [width, height, 1] for each');

const schema = z.object({
  ...FOLDER_SETTINGS,
  ...PASSED_ON,
  resolutions: listOf(sideOrPair, 3, 'give up to three resolutions').default([1024]),
  step: wholeNumber(8, 1024).default(16),
  enable_ar_bucket: flag.default(true),
  min_ar: ratio.default(0.5),
  max_ar: ratio.default(2),
  num_ar_buckets: wholeNumber(1, 1000).default(7),
  ar_buckets: listOf(ratioOrPair, 1000, 'give a list of ratios').optional(),
  size_buckets: listOf(imageBucket, 1000, 'give a list of [width, height, 1]').optional(),
  gradient_accumulation_steps: wholeNumber(1).default(1),
  world_size: wholeNumber(1).default(1),
});
type Values = z.infer<typeof schema>;

/** The values of `step`, each with the models that need it. */
const STEP_CHOICES: [number, string][] = [
  [16, 'Most models'],
  [32, 'HunyuanImage, LTX-Video, Wan 5B'],
];

/** Rounds numbers to three decimals, and returns each once, in rising order. */
function roundedAndSorted(numbers: number[]): number[] {
  const rounded = numbers.map((number) => roundToEven(number * 1000) / 1000);
  return [...new Set(rounded)].sort((a, b) => a - b);
}

/** Returns the ratios of width to height that have a bucket. */
function ratiosOf({ enable_ar_bucket, ar_buckets, min_ar, max_ar, num_ar_buckets }: Values) {
  if (!enable_ar_bucket) return [1];
  if (ar_buckets)
    return roundedAndSorted(
      ar_buckets.map((each) => (typeof each === 'number' ? each : each[0] / each[1])),
    );
  const last = Math.max(1, num_ar_buckets - 1);
  return roundedAndSorted(
    Array.from({ length: num_ar_buckets }, (_, i) => min_ar * (max_ar / min_ar) ** (i / last)),
  );
}

/** Two ratios that round to one size stay two buckets. */
function bucketingOf(values: Values): Bucketing {
  const { size_buckets, resolutions, step } = values;
  const ratios = size_buckets?.map(([width, height]) => width / height) ?? ratiosOf(values);
  const nearest = nearestOf(
    ratios.map((each) => Math.log(size_buckets ? roundToEven(each * 1000) / 1000 : each)),
  );
  const pick = (width: number, height: number) => nearest(Math.log(width / height));
  if (size_buckets) {
    const buckets = size_buckets.map(([x, y]) => ({
      width: roundToMultiple(x, step),
      height: roundToMultiple(y, step),
    }));
    return { buckets, pickers: [pick] };
  }
  const sides = roundedAndSorted(
    resolutions.map(sizeOfResolution).map(({ width, height }) => Math.sqrt(width * height)),
  );
  return {
    buckets: sides.flatMap((each) =>
      ratios.map((aspect) => {
        const width = Math.sqrt(each ** 2 * aspect);
        return {
          width: roundToMultiple(width, step),
          height: roundToMultiple(each ** 2 / width, step),
        };
      }),
    ),
    pickers: sides.map((_, i) => (width, height) => i * ratios.length + pick(width, height)),
  };
}

/** Returns the keys of the config that describe the buckets. */
function bucketKeysOf(values: Values) {
  const { resolutions, enable_ar_bucket, min_ar, max_ar, num_ar_buckets, size_buckets } = values;
  // diffusion-pipe pairs these with a sorted list of their ratios, so they must be sorted too.
  if (size_buckets)
    return { size_buckets: [...size_buckets].sort((a, b) => a[0] / a[1] - b[0] / b[1]) };
  // Its TOML reader takes no list that mixes numbers with pairs.
  const pairs = resolutions.map(sizeOfResolution).map(({ width, height }) => [width, height]);
  return {
    resolutions: resolutions.some(Array.isArray) ? pairs : resolutions,
    enable_ar_bucket,
    ...(values.ar_buckets ? { ar_buckets: ratiosOf(values) } : { min_ar, max_ar, num_ar_buckets }),
  };
}

function layoutOf(values: Values): FolderLayout {
  return {
    support: { formats: ['jpeg', 'png', 'webp', 'bmp', 'tiff'] },
    takes: ({ hasMasks, controls }) => ({
      hasMasks,
      controls: Math.min(controls, 1),
      hasReg: false,
    }),
    configName: 'dataset.toml',
    config: (folders, root) => ({
      ...bucketKeysOf(values),
      frame_buckets: [1],
      skip_empty_caption: false,
      ...passedOn(values, PASSED_ON),
      directory: folders.map(({ path, mask, controls, repeats }) => ({
        path: `${root}/${path}`,
        mask_path: mask && `${root}/${mask.folder}`,
        control_path: controls.length > 0 ? `${root}/${controls[0].folder}` : undefined,
        num_repeats: repeats,
      })),
    }),
    usage: (config) =>
      [
        'Set in the training config:',
        `dataset = ${JSON.stringify(config)}`,
        `micro_batch_size_per_gpu = ${values.batch_size}`,
        `gradient_accumulation_steps = ${values.gradient_accumulation_steps}`,
      ].join('\n'),
    staleCaches: 'Start diffusion-pipe without --trust_cache, so that it sees the changes.',
  };
}

function setUp(given: TrainerSettingValues): TrainerSetup {
  const values = readSettings(schema, given);
  if (values.min_ar > values.max_ar)
    throw new InputError(`min_ar must be at most max_ar, ${values.max_ar}.`);
  if (bucketingOf(values).buckets.some(({ width, height }) => width * height === 0))
    throw new InputError('A bucket would have no width or no height. Raise the resolution.');
  const hasRange = values.enable_ar_bucket && !values.ar_buckets && !values.size_buckets;
  const rangeControls = [
    { key: 'min_ar', label: 'Tallest ratio' },
    { key: 'max_ar', label: 'Widest ratio' },
    { key: 'num_ar_buckets', label: 'Ratios' },
  ];
  const otherRanges = [
    ...[3, 7, 11].map((count) => ({
      title: `${count} ratios`,
      settings: { num_ar_buckets: count },
    })),
    { title: 'Ratios from 1:3 to 3:1', settings: { min_ar: 0.333, max_ar: 3 } },
  ];
  return {
    values,
    controls: [
      { key: 'resolutions', label: 'Resolutions' },
      { key: 'batch_size', label: 'Batch size' },
      { key: 'gradient_accumulation_steps', label: 'Accumulation' },
      ...(hasRange ? rangeControls : []),
      { key: 'world_size', label: 'GPUs' },
      { key: 'step', label: 'Step, which the model sets', choices: STEP_CHOICES },
    ],
    bucketing: () => bucketingOf(values),
    batching: {
      size: values.batch_size * values.gradient_accumulation_steps * values.world_size,
      lastBatch: 'lost',
      copies: values.num_repeats,
      within: 'all',
    },
    alternatives: [
      ...(hasRange ? otherRanges : []),
      ...smallerBatches(values.batch_size),
      ...otherResolutions('resolutions'),
    ],
    layout: layoutOf(values),
  };
}

/** `resolution` stands for one item of `resolutions`, so a list there is a width and a height. */
function respell({ resolution, ...others }: TrainerSettingValues): TrainerSettingValues {
  const one = Array.isArray(resolution) ? [resolution] : resolution;
  const given = resolution === undefined ? others : { ...others, resolutions: one };
  return withKeyRenamed(given, 'micro_batch_size_per_gpu', 'batch_size');
}

export const diffusionPipe: Trainer = {
  title: 'diffusion-pipe',
  keys: [...Object.keys(schema.shape), 'resolution', 'micro_batch_size_per_gpu'],
  respell,
  setUp,
};
