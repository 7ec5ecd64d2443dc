/** Lists a tar with each member's offset. Stream parsers would read all of it to do so; this seeks. */
import { checkExpansion, cursorOf, cutOffError, isGzip } from './cursor.ts';
import type { ByteSource } from '../bytes.ts';

/** A file or a link in a tar. */
export interface TarMember {
  name: string;
  /** Where its bytes start in the tar, once any gzip is inflated. */
  offset: number;
  size: number;
  link?: { target: string; isSymbolic: boolean };
}

const BLOCK_BYTES = 512;
const MAX_EXTENSION_BYTES = 1 << 20;
const SPACE = 32;

/** Where each field lies in a header. */
const FIELDS = {
  name: { start: 0, end: 100 },
  size: { start: 124, end: 136 },
  checksum: { start: 148, end: 156 },
  type: { start: 156, end: 157 },
  linkTarget: { start: 157, end: 257 },
  magic: { start: 257, end: 263 },
  prefix: { start: 345, end: 500 },
};

const HARD_LINK = '1';
const SYMBOLIC_LINK = '2';
const FOLDER = '5';
const PAX = 'x';
const GLOBAL_PAX = 'g';
const GNU_LONG_NAME = 'L';
const GNU_LONG_LINK = 'K';
/** The types of header that are no member, but say more of what follows. */
const EXTENSIONS = [PAX, GLOBAL_PAX, GNU_LONG_NAME, GNU_LONG_LINK];

/** The text up to the first zero byte. */
function textIn(bytes: Buffer, { start, end } = { start: 0, end: bytes.length }): string {
  return bytes.toString('utf8', start, end).split('\0')[0];
}

function sizeIn(header: Buffer): number {
  // GNU tar writes sizes of 8 GiB and more in binary, and marks them by the first bit.
  const isBinary = header[FIELDS.size.start] & 0x80;
  if (isBinary) return header.readUIntBE(FIELDS.size.end - 6, 6);
  return parseInt(textIn(header, FIELDS.size).trim() || '0', 8);
}

/** Whether a header matches its checksum: the sum of its bytes, with spaces for that field. */
function isIntact(header: Buffer): boolean {
  const { start, end } = FIELDS.checksum;
  const sum = header.reduce((total, byte, i) => total + (i >= start && i < end ? SPACE : byte), 0);
  return sum === parseInt(textIn(header, FIELDS.checksum), 8);
}

/** Adds pax records, each of which is "LENGTH key=value\n", to `overrides`. */
function readPax(bytes: Buffer, overrides: Map<string, string>): void {
  let at = 0;
  for (;;) {
    const length = parseInt(bytes.toString('latin1', at, at + 12));
    if (!(length > 0)) return;
    const record = bytes.toString('utf8', at, at + length);
    const [, key, value] = /^\d+ ([^=]+)=(.*)\n$/s.exec(record) ?? [];
    if (key) overrides.set(key, value);
    at += length;
  }
}

function nameIn(header: Buffer): string {
  const name = textIn(header, FIELDS.name);
  const prefix = textIn(header, FIELDS.magic) === 'ustar' ? textIn(header, FIELDS.prefix) : '';
  return prefix ? `${prefix}/${name}` : name;
}

function linkIn(header: Buffer, type: string, overrides: Map<string, string>): TarMember['link'] {
  if (type !== HARD_LINK && type !== SYMBOLIC_LINK) return undefined;
  const target = overrides.get('linkpath') ?? textIn(header, FIELDS.linkTarget);
  return { target, isSymbolic: type === SYMBOLIC_LINK };
}

/** Lists the files and links of a tar, which may be gzipped. `name` names it in errors. */
export async function listTar(source: ByteSource, name: string): Promise<TarMember[]> {
  const cursor = cursorOf(name, source);
  const isGzipped = isGzip(source);
  const members: TarMember[] = [];
  /** What extensions have said of the next member, under the keys of pax. */
  const overrides = new Map<string, string>();
  let at = 0;
  for (;;) {
    const header = await cursor.read(at, BLOCK_BYTES);
    if (header.length < BLOCK_BYTES) throw cutOffError(name);
    if (header.every((byte) => byte === 0)) break;
    if (!isIntact(header)) throw cutOffError(name);

    const type = textIn(header, FIELDS.type);
    const isExtension = EXTENSIONS.includes(type);
    const size = isExtension ? sizeIn(header) : Number(overrides.get('size') ?? sizeIn(header));
    if (!Number.isSafeInteger(size) || size < 0) throw cutOffError(name);
    if (isExtension && size > MAX_EXTENSION_BYTES) throw cutOffError(name);
    const offset = at + BLOCK_BYTES;
    at = offset + Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
    if (isGzipped) checkExpansion(name, source.size, at);

    if (type === PAX) readPax(await cursor.read(offset, size), overrides);
    if (type === GNU_LONG_NAME) overrides.set('path', textIn(await cursor.read(offset, size)));
    if (type === GNU_LONG_LINK) overrides.set('linkpath', textIn(await cursor.read(offset, size)));
    if (isExtension) continue;

    if (type !== FOLDER) {
      const path = overrides.get('path') ?? nameIn(header);
      members.push({ name: path, offset, size, link: linkIn(header, type, overrides) });
    }
    overrides.clear();
  }
  // Reading to the end makes zlib check the gzip's CRC.
  if (isGzipped) await cursor.read(Number.MAX_SAFE_INTEGER - 1, 1);
  return members;
}
