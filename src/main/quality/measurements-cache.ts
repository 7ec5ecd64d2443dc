/**
 * Marks by MD5, in files that are only appended to, so that threads and nodes can share them. Each
 * record is its key, its marks and their CRC; a torn or damaged one is simply measured again.
 */
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from '../formats/archive/crc32.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { statOf } from '../system/paths.ts';
import { RECORD_BYTES } from './measurements.ts';

/** A full file starts again. With 4,096 of them, the cache stays under 1 GiB. */
const FILE_BYTES = 2 ** 18;

function fileOf(key: string): string {
  return join(userFolder('cache'), 'marks-1', key.slice(0, 3));
}

export function cachedMeasurements(key: string): Buffer | undefined {
  try {
    const records = fs.readFileSync(fileOf(key));
    const at = records.lastIndexOf(key, undefined, 'hex');
    const marks = records.subarray(at + 16, at + 16 + RECORD_BYTES);
    return at >= 0 && records.readUInt32LE(at + 16 + RECORD_BYTES) === crc32(marks, 0)
      ? marks
      : undefined;
  } catch {
    return undefined;
  }
}

export function cacheMeasurements(key: string, marks: Buffer): void {
  const file = fileOf(key);
  const record = Buffer.concat([Buffer.from(key, 'hex'), marks, Buffer.alloc(4)]);
  record.writeUInt32LE(crc32(marks, 0), record.length - 4);
  try {
    const size = statOf(file)?.size;
    if (size === undefined) makeFolder(dirname(file));
    fs.writeFileSync(file, record, { flag: (size ?? 0) < FILE_BYTES ? 'a' : 'w' });
  } catch {
    // A cache that cannot be written only makes the next check slower.
  }
}
