/** kohya-ss/sd-scripts, as of commit 48d368fa. */
import * as z from 'zod';
import type { Size } from '../buckets.ts';
import { InputError } from '../errors.ts';
import { otherResolutions, upscalingSwitched } from './alternatives.ts';
import { bothWaysRound, BucketList, floorToMultiple, nearestOf } from './arithmetic.ts';
import {
  flag,
  FOLDER_SETTINGS,
  passedOn,
  readSettings,
  withKeyRenamed,
  resolution,
  fraction,
  sizeOfResolution,
  wholeNumber,
  textValue,
} from './settings.ts';
import {
  TOO_SMALL_FOR_BUCKET,
  type Bucketing,
  type ExportedFolder,
  type FolderLayout,
  type TrainerSettingValues,
  type TrainerSetup,
  type Trainer,
} from './trainer.ts';

/** The trainer's own settings that are only copied into its config. */
const PASSED_ON = {
  shuffle_caption: flag.optional(),
  keep_tokens: wholeNumber(0).optional(),
  caption_prefix: textValue.optional(),
  caption_suffix: textValue.optional(),
  caption_dropout_rate: fraction.optional(),
  enable_wildcard: flag.optional(),
  flip_aug: flag.optional(),
  random_crop: flag.optional(),
};

const schema = z.object({
  ...FOLDER_SETTINGS,
  ...PASSED_ON,
  resolution: resolution.default(1024),
  enable_bucket: flag.default(true),
  min_bucket_reso: wholeNumber(1, 32_768).optional(),
  max_bucket_reso: wholeNumber(1, 32_768).optional(),
  bucket_reso_steps: wholeNumber(8, 1024).default(64),
  bucket_no_upscale: flag.default(false),
  class_tokens: textValue.optional(),
  alpha_mask: flag.optional(),
  align_conditioning: flag.default(false),
});

/**
 * sd-scripts' own default for the longest side, with which a resolution of 1024 makes 16:9 only
 * 1024×576.
 */
const OWN_MAXIMUM = 1024;
const OWN_MINIMUM = 256;

/** Reads the settings, and works out the shortest and the longest side of a bucket. */
function valuesOf(given: TrainerSettingValues) {
  const values = readSettings(schema, given);
  const { width, height } = sizeOfResolution(values.resolution);
  const step = values.bucket_reso_steps;
  const shorter = Math.min(width, height);
  const longer = Math.max(width, height);
  const usualMinSide = Math.max(step, Math.min(OWN_MINIMUM, shorter / 2));
  const minSide = floorToMultiple(values.min_bucket_reso ?? usualMinSide, step);
  const maxSide = Math.ceil((values.max_bucket_reso ?? 2 * longer) / step) * step;
  if (minSide === 0) throw new InputError(`min_bucket_reso must be at least the step, ${step}.`);
  if (minSide > shorter)
    throw new InputError(`resolution must be at least min_bucket_reso, ${minSide}.`);
  if (maxSide < longer)
    throw new InputError(`max_bucket_reso must be at least the resolution, ${longer}.`);
  return { ...values, min_bucket_reso: minSide, max_bucket_reso: maxSide };
}
type Values = ReturnType<typeof valuesOf>;

/** Returns the fixed list of buckets for pictures of about `area` pixels. */
function fixedBuckets(area: number, values: Values): Size[] {
  const { min_bucket_reso: minSide, max_bucket_reso: maxSide, bucket_reso_steps: step } = values;
  const side = floorToMultiple(Math.sqrt(area), step);
  const sizes = [{ width: side, height: side }];
  for (let width = minSide; width <= maxSide; width += step) {
    const height = Math.min(maxSide, floorToMultiple(Math.floor(area / width), step));
    if (height >= minSide) sizes.push({ width, height });
  }
  return bothWaysRound(sizes);
}

/** A picture gets the bucket of its exact size, or else the one nearest in shape. */
function withFixedBuckets(buckets: Size[]): Bucketing {
  const list = new BucketList(buckets);
  const nearest = nearestOf(buckets.map(({ width, height }) => width / height));
  function pick(width: number, height: number): number {
    const exact = list.find(width, height);
    return exact >= 0 ? exact : nearest(width / height);
  }
  return { buckets, pickers: [pick] };
}

/** Buckets are made as pictures need them. Only a picture larger than `area` is scaled. */
function withoutUpscaling(area: number, step: number): Bucketing {
  const list = new BucketList();
  const roundHalfUp = (value: number) => Math.floor(value + 0.5);
  const toStep = (value: number) => floorToMultiple(roundHalfUp(value), step);
  function pick(width: number, height: number): number {
    if (width * height <= area)
      return list.add(floorToMultiple(width, step), floorToMultiple(height, step));
    const aspect = width / height;
    const exactWidth = Math.sqrt(area * aspect);
    const newWidth = toStep(exactWidth);
    const newHeight = toStep(area / exactWidth);
    const errorByWidth = Math.abs(newWidth / toStep(newWidth / aspect) - aspect);
    const errorByHeight = Math.abs(toStep(newHeight * aspect) / newHeight - aspect);
    // Here sd-scripts divides by zero.
    if (!Number.isFinite(errorByWidth + errorByHeight)) return TOO_SMALL_FOR_BUCKET;
    return errorByWidth < errorByHeight
      ? list.add(newWidth, floorToMultiple(roundHalfUp(newWidth / aspect), step))
      : list.add(floorToMultiple(roundHalfUp(newHeight * aspect), step), newHeight);
  }
  return { buckets: list.buckets, pickers: [pick], unscaledArea: area };
}

function bucketingOf(values: Values): Bucketing {
  const size = sizeOfResolution(values.resolution);
  const area = size.width * size.height;
  if (!values.enable_bucket) return withFixedBuckets([size]);
  if (values.bucket_no_upscale) return withoutUpscaling(area, values.bucket_reso_steps);
  return withFixedBuckets(fixedBuckets(area, values));
}

/** Returns the folder for `conditioning_data_dir`: the masks', or else the control pictures'. */
function conditioningOf({ mask, controls }: ExportedFolder): string | undefined {
  return (mask ?? controls.at(0))?.folder;
}

function layoutOf(values: Values): FolderLayout {
  const classTokensOf = (folder: ExportedFolder) => values.class_tokens ?? folder.classWords;
  function subsetOf(folder: ExportedFolder, root: string) {
    const conditioning = conditioningOf(folder);
    return {
      image_dir: `${root}/${folder.path}`,
      conditioning_data_dir: conditioning && `${root}/${conditioning}`,
      num_repeats: folder.repeats,
      is_reg: folder.isReg || undefined,
      class_tokens: conditioning ? undefined : classTokensOf(folder),
      alpha_mask: values.alpha_mask,
    };
  }
  return {
    support: {
      formats: ['jpeg', 'png', 'webp', 'bmp'],
      usesAlpha: values.alpha_mask,
      takesOneLine: !values.enable_wildcard,
    },
    // One folder holds either masks or control pictures, and a subset that has it knows neither `is_reg` nor
    // `alpha_mask`.
    takes(offered) {
      const hasMasks = offered.hasMasks && !values.alpha_mask;
      const controls = hasMasks || values.alpha_mask ? 0 : Math.min(offered.controls, 1);
      return { hasMasks, controls, hasReg: offered.hasReg && !hasMasks && controls === 0 };
    },
    withoutCaption(folder) {
      const trainsOn = classTokensOf(folder);
      // A file of no bytes stops the run, and a subset with conditioning knows no class tokens.
      if (!trainsOn) return { trainsOn, file: '\n' };
      return { trainsOn, file: conditioningOf(folder) ? trainsOn : undefined };
    },
    alignsStretched: values.align_conditioning,
    configName: 'dataset.toml',
    config(folders, root) {
      const { resolution, batch_size, enable_bucket, bucket_no_upscale } = values;
      const { min_bucket_reso, max_bucket_reso, bucket_reso_steps } = values;
      const buckets = { min_bucket_reso, max_bucket_reso, bucket_reso_steps, bucket_no_upscale };
      const groups = [
        folders.filter(conditioningOf),
        folders.filter((folder) => !conditioningOf(folder)),
      ];
      return {
        general: { caption_extension: '.txt', ...passedOn(values, PASSED_ON) },
        datasets: groups
          .filter((group) => group.length > 0)
          .map((group) => ({
            resolution,
            batch_size,
            enable_bucket,
            ...(enable_bucket && buckets),
            subsets: group.map((folder) => subsetOf(folder, root)),
          })),
      };
    },
    usage: (config, { hasMasks }) =>
      [
        'Give the training script:',
        `--dataset_config "${config}"`,
        ...(hasMasks ? ['--masked_loss'] : []),
        // Without buckets, only caching scales and crops a picture.
        ...(values.enable_bucket ? [] : ['--cache_latents']),
      ].join('\n'),
    staleCaches:
      'sd-scripts does not notice a changed caption once its encoding is cached: delete the files that end in _te_outputs.npz or _te.npz.',
  };
}

function setUp(given: TrainerSettingValues): TrainerSetup {
  const values = valuesOf(given);
  const { width, height } = sizeOfResolution(values.resolution);
  const hasFixedBuckets = values.enable_bucket && !values.bucket_no_upscale;
  const sides = [
    { key: 'min_bucket_reso', label: 'Shortest side' },
    { key: 'max_bucket_reso', label: 'Longest side' },
  ];
  const maximums = [OWN_MAXIMUM, 1.5 * Math.max(width, height), 2 * Math.max(width, height)];
  return {
    values,
    controls: [
      { key: 'resolution', label: 'Resolution' },
      { key: 'batch_size', label: 'Batch size' },
      { key: 'bucket_reso_steps', label: 'Step' },
      ...(hasFixedBuckets ? sides : []),
      { key: 'bucket_no_upscale', label: 'Never upscale' },
    ],
    bucketing: () => bucketingOf(values),
    batching: {
      size: values.batch_size,
      lastBatch: 'short',
      copies: values.num_repeats,
      within: 'controls',
      balancesReg: true,
    },
    alternatives: [
      ...(hasFixedBuckets ? maximums : []).map((maxSide) => ({
        title: `Longest side ${maxSide}${maxSide === OWN_MAXIMUM ? ', its own default' : ''}`,
        settings: { max_bucket_reso: maxSide },
      })),
      ...[32, 64, 128].map((step) => ({
        title: `Step ${step}`,
        settings: { bucket_reso_steps: step },
      })),
      ...upscalingSwitched(values.bucket_no_upscale),
      ...otherResolutions(),
    ],
    layout: layoutOf(values),
  };
}

export const sdScripts: Trainer = {
  title: 'sd-scripts',
  keys: [...Object.keys(schema.shape), 'step'],
  respell: (given) => withKeyRenamed(given, 'step', 'bucket_reso_steps'),
  setUp,
};
