/** Reads a model's `preprocessor_config.json`, as the image processors of `transformers` do. */
import { readFileSync } from 'node:fs';
import * as z from 'zod';
import type { Size } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { parseJson, type Json } from '../../shared/json.ts';
import { withErrorPlace } from '../system/failure.ts';

export const PREPROCESSOR_FILE = 'preprocessor_config.json';

/** How a picture is prepared for a model. */
export interface Preprocessing {
  /** The picture is stretched to a size, or scaled until its shorter side has a length. */
  resize: Size | { shortSide: number };
  /** The size that the model takes, which is cut from the middle of the resized picture. */
  size: Size;
  kernel: 'nearest' | 'lanczos3' | 'linear' | 'cubic';
  /** For each of red, green and blue: a level from 0 to 255 becomes `level * scale + offset`. */
  scales: number[];
  offsets: number[];
  isBlueFirst: boolean;
}

const MAX_SIDE = 2048;
/**
 * The kernel for each of Pillow's filter numbers. Its box and Hamming filters, 4 and 5, are closest
 * to the linear one.
 */
const KERNELS = ['nearest', 'lanczos3', 'linear', 'cubic', 'linear', 'linear'] as const;
const PILLOW_BILINEAR = 2;
/** From this size on, the processors that have a `crop_pct` stretch the picture and cut nothing. */
const UNCUT_FROM = 384;

const side = z.number().int().min(1).max(MAX_SIDE);
const exactSize = z.object({ height: side, width: side });
const perChannel = z.union([z.number(), z.array(z.number()).length(3)]);

const processorConfig = z.object({
  do_resize: z.boolean().nullish(),
  size: z.union([side, exactSize, z.object({ shortest_edge: side })]),
  resample: z.number().int().min(0).max(5).nullish(),
  do_center_crop: z.boolean().nullish(),
  crop_size: z.union([side, exactSize]).nullish(),
  crop_pct: z.number().min(0.1).max(1).nullish(),
  do_rescale: z.boolean().nullish(),
  rescale_factor: z.number().positive().nullish(),
  rescale_offset: z.boolean().nullish(),
  do_normalize: z.boolean().nullish(),
  image_mean: perChannel.nullish(),
  image_std: perChannel.nullish(),
  include_top: z.boolean().nullish(),
  do_flip_channel_order: z.boolean().nullish(),
  do_flip_channels: z.boolean().nullish(),
});
type ProcessorConfig = z.infer<typeof processorConfig>;

function square(length: number): Size {
  return { width: length, height: length };
}

/** Works out how the picture is resized, and what is then cut from it. */
function geometryOf(given: ProcessorConfig): Pick<Preprocessing, 'resize' | 'size'> {
  const { size, crop_size: cropSize, crop_pct: cropShare } = given;
  const statedCrop = typeof cropSize === 'number' ? square(cropSize) : cropSize;
  const crop = given.do_center_crop === false ? undefined : statedCrop;
  if (typeof size === 'object' && 'height' in size) return { resize: size, size: crop ?? size };
  const length = typeof size === 'number' ? size : size.shortest_edge;
  if (cropShare && (crop || length < UNCUT_FROM))
    return { resize: { shortSide: Math.floor(length / cropShare) }, size: crop ?? square(length) };
  if (crop) return { resize: { shortSide: length }, size: crop };
  // A bare number is a square's side, in the files of older versions.
  const isStretched = typeof size === 'number' || cropShare;
  return { resize: isStretched ? square(length) : { shortSide: length }, size: square(length) };
}

/** Folds the rescaling and the normalising into one scale and one offset for each channel. */
function levelsOf(given: ProcessorConfig): Pick<Preprocessing, 'scales' | 'offsets'> {
  const factor = given.do_rescale === false ? 1 : (given.rescale_factor ?? 1 / 255);
  const shift = given.do_rescale !== false && given.rescale_offset ? -1 : 0;
  // MobileViT's processor, which alone has this key, names a mean and does not use it.
  const isMobileVit = typeof given.do_flip_channel_order === 'boolean';
  const isNormalised = given.do_normalize ?? (!isMobileVit && !!given.image_mean);
  const inChannel = (values: ProcessorConfig['image_mean'], channel: number) =>
    Array.isArray(values) ? values[channel] : values;
  const levels = [0, 1, 2].map((channel) => {
    const mean = isNormalised ? inChannel(given.image_mean, channel) : 0;
    const deviation = isNormalised ? inChannel(given.image_std, channel) : 1;
    if (typeof mean !== 'number' || !deviation)
      throw new InputError('do_normalize needs an image_mean, and an image_std above 0. Add them.');
    // EfficientNet's processor divides a second time.
    const divisor = given.include_top ? deviation ** 2 : deviation;
    return { scale: factor / divisor, offset: (shift - mean) / divisor };
  });
  return { scales: levels.map(({ scale }) => scale), offsets: levels.map(({ offset }) => offset) };
}

/** Converts parsed JSON to what zod takes: objects for maps, and numbers for integers. */
function plainValue(json: Json): unknown {
  if (json instanceof Map)
    return Object.fromEntries([...json].map(([key, value]) => [key, plainValue(value)]));
  if (Array.isArray(json)) return json.map(plainValue);
  return typeof json === 'bigint' ? Number(json) : json;
}

export function readPreprocessing(file: string): Preprocessing {
  return withErrorPlace(file, () => {
    const text = readFileSync(file, 'utf8').trimStart();
    const { data, error } = processorConfig.safeParse(plainValue(parseJson(text)));
    if (!data)
      throw new InputError(
        `${error.issues[0].path.join('.') || 'it'} is missing, or not as an image processor of transformers writes it. Take the file that came with the model.`,
      );
    if (data.do_resize === false)
      throw new InputError('do_resize is false, and pictures come in all sizes. Set it to true.');
    const geometry = geometryOf(data);
    const { resize, size } = geometry;
    const smallest = 'shortSide' in resize ? square(resize.shortSide) : resize;
    if (size.width > smallest.width || size.height > smallest.height)
      throw new InputError('crop_size is larger than size. Make it no larger.');
    return {
      ...geometry,
      ...levelsOf(data),
      kernel: KERNELS[data.resample ?? PILLOW_BILINEAR],
      isBlueFirst: !!(data.do_flip_channel_order ?? data.do_flip_channels),
    };
  });
}
