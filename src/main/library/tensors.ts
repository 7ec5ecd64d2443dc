/** Decodes pictures and sounds, and turns the columns of a batch into typed arrays. */
import { InputError } from '../../shared/errors.ts';
import {
  describeFeature,
  isNumeric,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { plainValue } from '../dataset/values.ts';
import { asBuffer } from '../formats/bytes.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import { toLoose } from '../formats/to-cell.ts';
import { scaleToEightBits } from '../media/levels.ts';
import { resample } from '../media/resample.ts';
import { openImage, render } from '../media/sharp.ts';
import type { BatchOptions, Size, Tensor, Value } from '../public.d.ts';
import { requireWhole } from './job.ts';

/** The typed array for each dtype, except the 64-bit integers, which need bigints. */
const NUMBER_ARRAYS = {
  bool: Uint8Array,
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/**
 * Decodes a picture to RGB bytes, scaled and cropped to `size` if one is given. Like the trainer,
 * it drops transparency and ignores EXIF rotation.
 */
export async function decodeImage(
  bytes: Uint8Array,
  size?: Size,
): Promise<Tensor & { data: Uint8Array }> {
  const file = asBuffer(bytes);
  const { image, header } = await openImage(file, 'error');
  await scaleToEightBits(image, file, header);
  if (size) image.resize(size.width, size.height, { fit: 'cover' });
  const { data, info } = await render(image.removeAlpha().toColourspace('srgb').raw()).catch(() =>
    Promise.reject(
      new InputError('The image does not decode. Find such rows with `quiver check`.'),
    ),
  );
  return { dtype: 'uint8', shape: [info.height, info.width, 3], data };
}

/** Copies each part to the start of an equal share of `into`. A shorter part leaves zeros. */
function stack<Data extends Uint8Array | Float32Array>(into: Data, parts: Data[]): Data {
  parts.forEach((part, i) => into.set(part, (i * into.length) / parts.length));
  return into;
}

function meanOf(channels: Float32Array[]): Float32Array {
  return channels[0].map(
    (_, i) => channels.reduce((sum, samples) => sum + samples[i], 0) / channels.length,
  );
}

export async function decodeAudio(
  bytes: Uint8Array,
  options: { samplingRate?: number; mono?: boolean } = {},
) {
  const decoder = await import('../media/decode-audio.ts');
  const sound = await decoder.decodeAudio(asBuffer(bytes));
  const { samplingRate = sound.samplingRate, mono } = options;
  requireWhole('samplingRate', samplingRate, 1, 768_000);
  const mixed = mono && sound.channels.length > 1 ? [meanOf(sound.channels)] : sound.channels;
  const channels = mixed.map((samples) => resample(samples, sound.samplingRate, samplingRate));
  const shape = [channels.length, channels[0].length];
  return {
    dtype: 'float32',
    shape,
    data: stack(new Float32Array(shape[0] * shape[1]), channels),
    samplingRate,
  };
}

async function mediaTensor(
  { name, feature }: Field,
  cells: Cell[],
  { imageSize, audio }: BatchOptions,
): Promise<Tensor> {
  const isImage = feature.kind === 'image';
  const files = cells.map((cell) => {
    if (isBytes(cell)) return cell.read();
    throw new InputError(
      `The column ${name} has a null, which a tensor cannot hold. Filter such rows out.`,
    );
  });
  const decoded = await Promise.all(
    files.map((file) =>
      isImage ? decodeImage(file, imageSize) : decodeAudio(file, { ...audio, mono: true }),
    ),
  );
  const parts = decoded.map(({ data }) =>
    audio && !isImage ? data.subarray(0, audio.frames) : data,
  );
  const shapes = decoded.map(({ shape }) => (isImage ? shape : [audio?.frames ?? shape[1]]));
  const other = shapes.find((shape) => String(shape) !== String(shapes[0]));
  if (other)
    throw new InputError(
      `The column ${name} has the shapes [${shapes[0]}] and [${other}] in one batch. Give ${isImage ? 'imageSize' : 'audio'}.`,
    );
  const shape = [cells.length, ...shapes[0]];
  const size = shape.reduce((a, b) => a * b);
  return {
    dtype: decoded[0].dtype,
    shape,
    data: stack(isImage ? new Uint8Array(size) : new Float32Array(size), parts),
  };
}

/** The type of the values inside nested lists, and how many lists are around them. */
function leafOf(feature: Feature): { leaf: Feature; depth: number } {
  const type = storageFeature(feature);
  if (type.kind !== 'list') return { leaf: type, depth: 0 };
  const { leaf, depth } = leafOf(type.item);
  return { leaf, depth: depth + 1 };
}

/**
 * One column of a batch: a tensor for media and numbers, and a list of values for anything else.
 */
export async function columnTensor(
  field: Field,
  cells: Cell[],
  options: BatchOptions,
): Promise<Tensor | Value[]> {
  const { name, feature } = field;
  if (feature.kind === 'image' || feature.kind === 'audio')
    return mediaTensor(field, cells, options);
  const { leaf, depth } = leafOf(feature);
  if (!isNumeric(leaf)) return cells.map((cell) => plainValue(toLoose(cell, feature)));
  const dtype = describeFeature(leaf).replace('float16', 'float32');
  const shape = [cells.length];
  for (let level = 0; level < depth; level++) {
    const lengths = new Set(cells.map((cell) => (Array.isArray(cell) ? cell.length : -1)));
    if (lengths.size > 1 || lengths.has(-1))
      throw new InputError(
        `The column ${name} has lists of unlike lengths, or nulls, in one batch. Pad them with map.`,
      );
    shape.push([...lengths][0] ?? 0);
    cells = cells.flatMap((cell) => cell);
  }
  if (cells.includes(null) && !dtype.startsWith('float'))
    throw new InputError(
      `The column ${name} has a null, which ${dtype} cannot hold. Fill it with map, or cast to a float.`,
    );
  const NumberArray = Object.entries(NUMBER_ARRAYS).find(([each]) => each === dtype)?.[1];
  if (NumberArray)
    return { dtype, shape, data: new NumberArray(cells.map((cell) => Number(cell ?? NaN))) };
  const integers = cells.map((cell) => (typeof cell === 'bigint' ? cell : 0n));
  const data = dtype === 'int64' ? new BigInt64Array(integers) : new BigUint64Array(integers);
  return { dtype, shape, data };
}
