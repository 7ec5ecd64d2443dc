/**
 * Tencent/HunyuanDiT, as of commit 368280ec. It reads Index V2, which `main/export/index` writes. Its
 * bucket settings are those of the multireso config.
 */
import * as z from 'zod';
import { bucketPicker, makeBuckets, TOO_SMALL, type BucketSettings } from '../buckets.ts';
import type { MultiresoConfig } from '../config/model.ts';
import { InputError } from '../errors.ts';
import type { RowPreparation } from './columns.ts';
import { readSettings, withKeyRenamed, ROW_SETTINGS, wholeNumber } from './settings.ts';
import {
  SIZE_UNKNOWN,
  TOO_SMALL_FOR_BUCKET,
  type Bucketing,
  type TrainerSettingValues,
  type TrainerSetup,
  type Trainer,
} from './trainer.ts';

const schema = z.object({
  ...ROW_SETTINGS,
  base_size: wholeNumber(2).optional(),
  reso_step: wholeNumber(1).optional(),
  target_ratios: z
    .union([z.array(z.string()), z.string().transform((text) => text.split(/[\s,]+/))])
    .optional(),
  align: wholeNumber(1).optional(),
  min_size: wholeNumber(0).optional(),
  batch_size: wholeNumber(1).default(8),
  world_size: wholeNumber(1).default(1),
});

const COMMON_RATIOS = ['1:1', '3:4', '4:3', '9:16', '16:9'];
const MORE_RATIOS = ['2:3', '3:2', '1:2', '2:1'];

/** Returns a multireso config in which the given settings replace its own. */
export function withSettings(
  config: MultiresoConfig,
  given: TrainerSettingValues,
): MultiresoConfig {
  const values = readSettings(schema, given);
  const { reso_step: step, target_ratios: ratios } = values;
  return {
    ...config,
    baseSize: values.base_size ?? config.baseSize,
    step: step ?? (ratios ? undefined : config.step),
    ratios: ratios ?? (step ? undefined : config.ratios),
    align: values.align ?? config.align,
    minSize: values.min_size ?? config.minSize,
  };
}

/** Returns a multireso config's bucket settings under the trainer's keys. */
export function settingsOfBuckets(buckets: BucketSettings): TrainerSettingValues {
  const { baseSize, step, ratios, align, minSize } = buckets;
  // Ratios win over a step.
  return {
    base_size: baseSize,
    reso_step: ratios ? undefined : step,
    target_ratios: ratios,
    align,
    min_size: minSize,
  };
}

export function preparationOf(given: TrainerSettingValues): RowPreparation {
  const values = readSettings(schema, given);
  return {
    trainer: 'hunyuandit',
    background: values.background,
    captionColumn: values.caption_column,
    pictureColumn: values.image_column,
  };
}

/**
 * Returns the bucket settings worth comparing: the current ones first, then finer and coarser steps
 * and the usual sets of ratios.
 */
export function bucketCandidates(current: BucketSettings): BucketSettings[] {
  const { baseSize, align, minSize, step, ratios } = current;
  const steps = [32, 16, 8, 4]
    .map((divisor) => Math.ceil(baseSize / divisor / align) * align)
    .filter((each) => each <= baseSize / 2);
  const shapes: Pick<BucketSettings, 'step' | 'ratios'>[] = [
    ratios ? { ratios } : { step },
    ...steps.map((each) => ({ step: each })),
    { ratios: [...COMMON_RATIOS, ...MORE_RATIOS] },
    { ratios: COMMON_RATIOS },
  ];
  const distinct = new Map(shapes.map((shape) => [JSON.stringify(shape), shape]));
  return [...distinct.values()]
    .map((shape) => ({ baseSize, align, minSize, ...shape }))
    .filter((settings) => makeBuckets(settings).every(({ height }) => height > 0));
}

function bucketingOf(settings: BucketSettings): Bucketing {
  const buckets = makeBuckets(settings);
  const pickNumber = bucketPicker(settings);
  function pick(width: number, height: number): number {
    const number = pickNumber(height, width);
    if (number < buckets.length) return number;
    return number === TOO_SMALL ? TOO_SMALL_FOR_BUCKET : SIZE_UNKNOWN;
  }
  return { buckets, pickers: [pick], takesAnySize: true };
}

function setUp(given: TrainerSettingValues): TrainerSetup {
  const values = readSettings(schema, given);
  const { base_size: baseSize, reso_step: step, target_ratios: ratios } = values;
  const { align = 16, min_size: minSize = 0 } = values;
  const buckets = baseSize === undefined ? undefined : { baseSize, step, ratios, align, minSize };
  return {
    values,
    controls: [
      { key: 'batch_size', label: 'Batch size' },
      { key: 'world_size', label: 'World size' },
    ],
    bucketing() {
      if (!buckets) throw new InputError('The bucket settings have an error. Mend them first.');
      return bucketingOf(buckets);
    },
    batching: {
      size: values.batch_size * values.world_size,
      lastBatch: 'padded',
      copies: 1,
      within: 'all',
    },
    alternatives: (buckets ? bucketCandidates(buckets) : []).map((each) => ({
      title: each.ratios ? `Ratios ${each.ratios.join(' ')}` : `Step ${each.step}`,
      settings: { reso_step: each.step, target_ratios: each.ratios },
    })),
  };
}

export const hunyuanDit: Trainer = {
  title: 'HunyuanDiT',
  keys: [...Object.keys(schema.shape), 'resolution', 'step'],
  respell: (given) =>
    withKeyRenamed(withKeyRenamed(given, 'resolution', 'base_size'), 'step', 'reso_step'),
  setUp,
};
