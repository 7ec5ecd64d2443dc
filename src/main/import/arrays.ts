/** Finds the one feature that holds every `.npy` file of a column. */
import type { Problem } from '../../shared/api/import.ts';
import { InputError, messageOf } from '../../shared/errors.ts';
import { value, type Feature } from '../../shared/features.ts';
import { fileSource } from '../formats/bytes.ts';
import { readNpyHeader, type NpyHeader } from '../formats/npy.ts';
import { inStoredOrder, readRef, type FileRef } from '../formats/file-ref.ts';

const HEADER_BYTES = 16_384;

async function headerOf(ref: FileRef): Promise<NpyHeader> {
  const head = ref.member
    ? await readRef(ref)
    : fileSource(ref.path).read(0, Math.min(ref.size, HEADER_BYTES));
  return readNpyHeader(head, ref.size);
}

function widerType(a: string, b: string): string {
  if (a === b) return a;
  const [bitsA, bitsB] = [a, b].map((dtype) => Number(/\d+/.exec(dtype) ?? 1));
  if (a[0] === b[0]) return bitsA > bitsB ? a : b;
  return a.includes('float') || b.includes('float') ? 'float64' : 'int64';
}

/** A file that is no array is passed over here, and reported when its row is packed. */
export async function arrayFeature(column: string, refs: FileRef[]): Promise<Feature> {
  let first: (NpyHeader & { name: string }) | undefined;
  let dtype = '';
  let isDynamic = false;
  let failure: Problem['message'] = 'none of its files exists';
  for (const ref of inStoredOrder(refs)) {
    const header = await headerOf(ref).catch(
      (error: unknown) => void (failure = `${ref.name}: ${messageOf(error)}`),
    );
    if (!header) continue;
    first ??= { ...header, name: ref.name };
    if (
      header.shape.length !== first.shape.length ||
      String(header.shape.slice(1)) !== String(first.shape.slice(1))
    ) {
      throw new InputError(
        `In the column ${column}, ${first.name} has the shape (${first.shape.join(', ')}) and ${ref.name} ` +
          `(${header.shape.join(', ')}). Only the first dimension may vary.`,
      );
    }
    isDynamic ||= header.shape[0] !== first.shape[0];
    dtype = widerType(dtype || header.dtype, header.dtype);
  }
  if (!first)
    throw new InputError(
      `The column ${column} names no readable array: ${failure}. Check the files.`,
    );
  const [length, ...rest] = first.shape;
  if (rest.length > 4)
    throw new InputError(`${first.name} has more than the limit of 5 dimensions. Reshape it.`);
  if (length === undefined) return value(dtype);
  if (rest.length === 0) return { kind: 'list', item: value(dtype), ...(!isDynamic && { length }) };
  return { kind: 'array', shape: [isDynamic ? null : length, ...rest], dtype };
}
