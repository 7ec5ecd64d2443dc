/** Finds the one feature that holds every `.npy` file of a column. */
import { InputError, messageOf } from '../../shared/errors.ts';
import { valueFeature, type Feature } from '../../shared/features.ts';
import { fileSource } from '../formats/bytes.ts';
import { inStoredOrder, readRef, type FileRef } from '../formats/file-ref.ts';
import { readNpyHeader, type NpyHeader } from '../formats/npy.ts';

/** How much of a file is read to find its header. */
const HEADER_BYTES = 16_384;
const MAX_DIMENSIONS = 5;

async function headerOf(ref: FileRef): Promise<NpyHeader> {
  const head = ref.member
    ? await readRef(ref)
    : fileSource(ref.path).read(0, Math.min(ref.size, HEADER_BYTES));
  return readNpyHeader(head, ref.size);
}

/** Returns a dtype that holds the values of both: `int8` and `int32` give `int32`. */
function widerType(a: string, b: string): string {
  if (a === b) return a;
  const [bitsA, bitsB] = [a, b].map((dtype) => Number(/\d+/.exec(dtype) ?? 1));
  if (a[0] === b[0]) return bitsA > bitsB ? a : b;
  return a.includes('float') || b.includes('float') ? 'float64' : 'int64';
}

/**
 * Returns the feature that fits the arrays in `refs`, of which only the first dimension may vary. A
 * file that is no array is passed over here, and reported when its row is packed.
 */
export async function arrayFeature(column: string, refs: FileRef[]): Promise<Feature> {
  let first: (NpyHeader & { name: string }) | undefined;
  let dtype = '';
  let lengthVaries = false;
  let failure = 'none of its files exists';
  for (const ref of inStoredOrder(refs)) {
    let header: NpyHeader;
    try {
      header = await headerOf(ref);
    } catch (error) {
      failure = `${ref.name}: ${messageOf(error)}`;
      continue;
    }
    first ??= { ...header, name: ref.name };
    const hasSameShape =
      header.shape.length === first.shape.length &&
      String(header.shape.slice(1)) === String(first.shape.slice(1));
    if (!hasSameShape) {
      throw new InputError(
        `In the column ${column}, ${first.name} has the shape (${first.shape.join(', ')}) and ${ref.name} ` +
          `(${header.shape.join(', ')}). Only the first dimension may vary.`,
      );
    }
    lengthVaries ||= header.shape[0] !== first.shape[0];
    dtype = widerType(dtype || header.dtype, header.dtype);
  }
  if (!first)
    throw new InputError(
      `The column ${column} names no readable array: ${failure}. Check the files.`,
    );
  if (first.shape.length > MAX_DIMENSIONS)
    throw new InputError(
      `${first.name} has more than the limit of ${MAX_DIMENSIONS} dimensions. Reshape it.`,
    );
  const [length, ...rest] = first.shape;
  if (length === undefined) return valueFeature(dtype);
  if (rest.length === 0)
    return { kind: 'list', item: valueFeature(dtype), ...(!lengthVaries && { length }) };
  return { kind: 'array', shape: [lengthVaries ? null : length, ...rest], dtype };
}
