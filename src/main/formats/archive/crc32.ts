import zlib from 'node:zlib';
import portable from 'crc-32';

/**
 * Continues a CRC-32 over more bytes. zlib's is several times faster, but arrived only in Node
 * 20.15.
 */
export const crc32: (bytes: Uint8Array, previous: number) => number =
  zlib.crc32 ?? ((bytes: Uint8Array, previous: number) => portable.buf(bytes, previous) >>> 0);
