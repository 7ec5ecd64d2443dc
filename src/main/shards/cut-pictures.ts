/** Cuts the pictures of one row. The results are kept in the cache, and read from there when wanted. */
import { closeSync, openSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Size } from '../../shared/buckets.ts';
import { haveSameShape, regionIn, type UserCrop } from '../../shared/crops.ts';
import { InputError } from '../../shared/errors.ts';
import { turnSize } from '../../shared/orientation.ts';
import { readInto, type ByteSource } from '../formats/bytes.ts';
import { readImageHeader, type ImageHeader } from '../media/image-header.ts';
import { reshape } from '../media/reshape.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { markUsed, pruneCache } from '../system/prune.ts';

let hasPruned = false;

/** Reads a picture's header, and throws if the bytes are no picture. */
export function requireImageHeader(picture: ByteSource): ImageHeader {
  const header = readImageHeader(picture);
  if (!header) throw new InputError('Not an image');
  return header;
}

/**
 * The EXIF orientation to apply to a mask picture or a control picture. One that names none, and
 * has the shape of the `main` picture as it is stored, was drawn on that and so turns with it.
 */
export function companionOrientation(
  header: ImageHeader,
  main: Size & { orientation: number },
): number {
  const wasDrawnOnStored = header.orientation === 1 && haveSameShape(header, main);
  return wasDrawnOnStored ? main.orientation : header.orientation;
}

/**
 * Reads a file of the cache. Unlike a `fileSource` it ignores the file's date, which another thread
 * changes when it marks the file as used.
 */
function cachedSource(file: string, path?: string): ByteSource {
  const { size } = statSync(file);
  function read(start = 0, end = size): Buffer {
    const bytes = Buffer.allocUnsafe(end - start);
    const descriptor = openSync(file, 'r');
    try {
      if (readInto(descriptor, bytes, start) === bytes.length) return bytes;
    } finally {
      closeSync(descriptor);
    }
    throw new RangeError(`bytes ${start} to ${end} lie outside the ${size} that are there`);
  }
  return { size, path, read };
}

/** Turns a picture upright and crops it, unless the cache has the result already. */
export async function cutPicture(
  picture: ByteSource,
  crop: UserCrop,
  { orientation, isMask }: { orientation: number; isMask: boolean },
): Promise<ByteSource> {
  const region = regionIn(crop, turnSize(requireImageHeader(picture), orientation));
  const bytes = picture.read();
  const folder = join(userFolder('cache'), 'crops-1');
  const file = join(folder, fingerprint([md5(bytes), region, orientation, isMask]));
  markUsed(file);
  if (!isFile(file)) {
    writeWhole(file, await reshape(bytes, { orientation, region, size: region, isMask }));
    if (!hasPruned) pruneCache(folder);
    hasPruned = true;
  }
  return cachedSource(file, picture.path);
}
