/** kohya-ss/musubi-tuner, as of commit 30c658c4. */
import * as z from 'zod';
import type { Size } from '../buckets.ts';
import { InputError } from '../errors.ts';
import { otherResolutions, upscalingSwitched } from './alternatives.ts';
import { bothWaysRound, BucketList, floorToMultiple, nearestOf } from './arithmetic.ts';
import {
  flag,
  FOLDER_SETTINGS,
  readSettings,
  resolution,
  sizeOfResolution,
  wholeNumber,
} from './settings.ts';
import type {
  Bucketing,
  FolderLayout,
  TrainerSettingValues,
  TrainerSetup,
  Trainer,
} from './trainer.ts';

const schema = z.object({
  ...FOLDER_SETTINGS,
  resolution: resolution.default(1024),
  step: wholeNumber(8, 1024).default(16),
  enable_bucket: flag.default(true),
  bucket_no_upscale: flag.default(false),
});
type Values = z.infer<typeof schema>;

/** The values of `step`, each with the models that need it. */
const STEP_CHOICES: [number, string][] = [
  [16, 'Most models'],
  [32, 'HiDream-O1'],
];

/** Returns the fixed list of buckets for pictures of about `area` pixels. */
function fixedBuckets(area: number, step: number): Size[] {
  const side = Math.floor(Math.sqrt(area));
  const sizes: Size[] = [];
  for (let width = floorToMultiple(Math.floor(side / 2), step); width < side + step; width += step)
    sizes.push({ width, height: floorToMultiple(Math.floor(area / width), step) });
  return bothWaysRound(sizes);
}

function bucketingOf({ resolution, step, enable_bucket, bucket_no_upscale }: Values): Bucketing {
  const size = sizeOfResolution(resolution);
  const area = size.width * size.height;
  const buckets = enable_bucket ? fixedBuckets(area, step) : [size];
  const list = new BucketList(buckets);
  const nearest = nearestOf(buckets.map(({ width, height }) => width / height));
  const keepsSmall = enable_bucket && bucket_no_upscale;
  const pick = (width: number, height: number) =>
    keepsSmall && width * height <= area
      ? list.add(floorToMultiple(width, step), floorToMultiple(height, step))
      : nearest(width / height);
  return { buckets: list.buckets, pickers: [pick] };
}

/**
 * Returns the folder for the caches. musubi-tuner finds them by a glob, so under a path with square
 * brackets it would find none, and not say so.
 */
function cacheRootOf(root: string): string {
  if (!/\[.+\]/.test(root)) return `${root}/cache`;
  throw new InputError(
    `musubi-tuner cannot train from ${root}, since that has square brackets. Choose a folder without them.`,
  );
}

function layoutOf(values: Values): FolderLayout {
  const { resolution, batch_size, enable_bucket, bucket_no_upscale } = values;
  return {
    support: { formats: ['jpeg', 'png', 'webp', 'bmp'] },
    takes: ({ controls }) => ({ hasMasks: false, controls, hasReg: false }),
    locationsOf: ({ name }, count) => ({
      controls: Array.from({ length: count }, (_, n) => ({
        folder: `control/${name}`,
        ending: count > 1 ? `_${n}` : '',
      })),
    }),
    // A picture takes every control picture whose name starts with its stem and one of these.
    tidyStem: (stem, controls) => (controls > 1 ? stem.replace(/[_.]/g, '-') : stem),
    configName: 'dataset.toml',
    config: (folders, root) => ({
      general: {
        resolution,
        caption_extension: '.txt',
        batch_size,
        enable_bucket,
        bucket_no_upscale,
      },
      datasets: folders.map(({ name, path, controls, repeats }) => ({
        image_directory: `${root}/${path}`,
        control_directory: controls.length > 0 ? `${root}/${controls[0].folder}` : undefined,
        cache_directory: `${cacheRootOf(root)}/${name}`,
        num_repeats: repeats,
      })),
    }),
    usage: (config) =>
      `Give the two caching scripts, and then the training script:\n--dataset_config "${config}"`,
    staleCaches:
      'musubi-tuner trains on its caches alone: run both caching scripts again, without --skip_existing or --keep_cache.',
  };
}

function setUp(given: TrainerSettingValues): TrainerSetup {
  const values = readSettings(schema, given);
  const { width, height } = sizeOfResolution(values.resolution);
  if (width * height < (2 * values.step) ** 2)
    throw new InputError(`resolution must be at least twice the step, ${2 * values.step}.`);
  return {
    values,
    controls: [
      { key: 'resolution', label: 'Resolution' },
      { key: 'batch_size', label: 'Batch size' },
      { key: 'step', label: 'Step, which the model sets', choices: STEP_CHOICES },
      { key: 'bucket_no_upscale', label: 'Never upscale' },
    ],
    bucketing: () => bucketingOf(values),
    batching: {
      size: values.batch_size,
      lastBatch: 'short',
      copies: values.num_repeats,
      within: 'folder',
    },
    alternatives: [
      ...upscalingSwitched(values.bucket_no_upscale),
      ...otherResolutions(),
      { title: 'Resolution 960×544, its own default', settings: { resolution: '960x544' } },
    ],
    layout: layoutOf(values),
  };
}

export const musubiTuner: Trainer = {
  title: 'musubi-tuner',
  keys: Object.keys(schema.shape),
  setUp,
};
