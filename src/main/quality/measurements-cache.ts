/**
 * A cache of files' measurements, by MD5. Its files are only appended to, so that threads and nodes
 * can share them. Each entry is a key, a record and the record's CRC; a torn or damaged one is
 * simply measured again.
 */
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from '../formats/archive/crc32.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { statOf } from '../system/paths.ts';
import { RECORD_BYTES } from './measurements.ts';

const KEY_BYTES = 16;
const CRC_BYTES = 4;
/** A full file starts again. With 4,096 of them, the cache stays under 1 GiB. */
const FILE_BYTES = 2 ** 18;

function fileOf(key: string): string {
  return join(userFolder('cache'), 'marks-1', key.slice(0, 3));
}

/** Returns the record that was last stored under `key`, which is an MD5 in hexadecimal. */
export function cachedMeasurements(key: string): Buffer | undefined {
  try {
    const entries = fs.readFileSync(fileOf(key));
    const keyAt = entries.lastIndexOf(key, undefined, 'hex');
    if (keyAt < 0) return undefined;
    const recordAt = keyAt + KEY_BYTES;
    const crcAt = recordAt + RECORD_BYTES;
    const record = entries.subarray(recordAt, crcAt);
    return entries.readUInt32LE(crcAt) === crc32(record, 0) ? record : undefined;
  } catch {
    return undefined;
  }
}

export function cacheMeasurements(key: string, record: Buffer): void {
  const file = fileOf(key);
  const entry = Buffer.concat([Buffer.from(key, 'hex'), record, Buffer.alloc(CRC_BYTES)]);
  entry.writeUInt32LE(crc32(record, 0), entry.length - CRC_BYTES);
  try {
    const size = statOf(file)?.size;
    if (size === undefined) makeFolder(dirname(file));
    fs.writeFileSync(file, entry, { flag: (size ?? 0) < FILE_BYTES ? 'a' : 'w' });
  } catch {
    // A cache that cannot be written only makes the next check slower.
  }
}
