/** ostris/ai-toolkit, as of commit 27a03a91. Before June 2026 it bucketed and padded differently. */
import * as z from 'zod';
import { InputError } from '../errors.ts';
import { otherResolutions, smallerBatches } from './alternatives.ts';
import { BucketList } from './arithmetic.ts';
import {
  flag,
  FOLDER_SETTINGS,
  numbersIn,
  passedOn,
  readSettings,
  fraction,
  side,
  wholeNumber,
  textValue,
} from './settings.ts';
import type {
  Bucketing,
  FolderLayout,
  BucketPicker,
  TrainerSettingValues,
  TrainerSetup,
  Trainer,
} from './trainer.ts';

/** The trainer's own settings that are only copied into its config. */
const PASSED_ON = {
  trigger_word: textValue.optional(),
  default_caption: textValue.optional(),
  caption_dropout_rate: fraction.optional(),
  shuffle_tokens: flag.optional(),
  keep_tokens: wholeNumber(0).optional(),
  network_weight: z.number('give a number').optional(),
  random_crop: flag.optional(),
  flip_x: flag.optional(),
  alpha_mask: flag.optional(),
  cache_latents_to_disk: flag.optional(),
};

const sides = z.preprocess(
  (value) => [numbersIn(value)].flat(),
  z.array(side).min(1, 'give a side, or several').max(16),
);

const schema = z.object({
  ...FOLDER_SETTINGS,
  ...PASSED_ON,
  resolution: sides.default([1024]),
  step: wholeNumber(8, 1024).default(16),
});
type Values = z.infer<typeof schema>;

/** The values of `step`, each with the models that need it. */
const STEP_CHOICES: [number, string][] = [
  [16, 'SD1, SDXL, FLUX.2, Kontext, Z-Image, HiDream, Wan 14B'],
  [32, 'FLUX.1, SD3, Qwen-Image, Chroma, Wan 5B, LTX-2'],
];

/**
 * Makes a picker that scales a picture down to `area` and rounds each side up or down to a multiple
 * of `step`. Of those four sizes it takes the one nearest in area that is not too large.
 */
function pickerFor(area: number, step: number, list: BucketList): BucketPicker {
  return (width, height) => {
    const wanted = Math.min(width * height, area);
    const scale = Math.sqrt(wanted / (width * height));
    const across = (width * scale) / step;
    const down = (height * scale) / step;
    const minDown = Math.max(1, Math.floor(down));
    let bestWidth = Math.max(1, Math.floor(across));
    let bestHeight = minDown;
    let bestError = Infinity;
    const maxAcross = Math.ceil(across);
    const maxDown = Math.ceil(down);
    for (let x = bestWidth; x <= maxAcross; x++) {
      for (let y = minDown; y <= maxDown; y++) {
        const pixels = x * y * step * step;
        if (pixels > area || Math.abs(pixels - wanted) >= bestError) continue;
        bestError = Math.abs(pixels - wanted);
        bestWidth = x;
        bestHeight = y;
      }
    }
    return list.add(bestWidth * step, bestHeight * step);
  };
}

/** Each resolution is a dataset of its own, so a small picture's bucket is batched apart in each. */
function bucketingOf({ resolution, step }: Values): Bucketing {
  const buckets: Bucketing['buckets'] = [];
  const pickers = resolution.map((each) => pickerFor(each ** 2, step, new BucketList([], buckets)));
  return { buckets, pickers };
}

function layoutOf(values: Values): FolderLayout {
  return {
    support: { formats: ['jpeg', 'png', 'webp'], turnsJpegs: true, usesAlpha: values.alpha_mask },
    takes: (offered) => ({ ...offered, hasMasks: offered.hasMasks && !values.alpha_mask }),
    configName: 'dataset.yaml',
    config(folders, root) {
      if (root.includes('[name]'))
        throw new InputError('ai-toolkit replaces [name] in a path. Choose a folder without it.');
      const datasets = folders.map(({ path, mask, controls, repeats, isReg }) => {
        const controlPaths = controls.map(({ folder }) => `${root}/${folder}`);
        return {
          folder_path: `${root}/${path}`,
          mask_path: mask && `${root}/${mask.folder}`,
          control_path: controlPaths.length > 1 ? controlPaths : controlPaths.at(0),
          caption_ext: 'txt',
          resolution: values.resolution,
          batch_size: values.batch_size,
          num_repeats: repeats,
          is_reg: isReg || undefined,
          ...passedOn(values, PASSED_ON),
        };
      });
      return {
        job: 'extension',
        config: { name: 'dataset', process: [{ type: 'sd_trainer', datasets }] },
      };
    },
    usage: (config) =>
      `In your job's config, replace datasets with the list of that name in:\n${config}`,
  };
}

function setUp(given: TrainerSettingValues): TrainerSetup {
  const values = readSettings(schema, given);
  return {
    values,
    controls: [
      { key: 'resolution', label: 'Resolutions' },
      { key: 'batch_size', label: 'Batch size' },
      { key: 'step', label: 'Step, which the model sets', choices: STEP_CHOICES },
    ],
    bucketing: () => bucketingOf(values),
    batching: {
      size: values.batch_size,
      lastBatch: 'padded',
      copies: values.num_repeats * (values.flip_x ? 2 : 1),
      within: 'folder',
    },
    alternatives: [
      ...otherResolutions(),
      { title: 'Resolutions 512, 768 and 1024', settings: { resolution: [512, 768, 1024] } },
      ...smallerBatches(values.batch_size),
    ],
    layout: layoutOf(values),
  };
}

export const aiToolkit: Trainer = {
  title: 'ai-toolkit',
  keys: Object.keys(schema.shape),
  setUp,
};
