/** Lists a tar with each member's offset. Stream parsers would read all of it to do so; this seeks. */
import { checkExpansion, cursorOf, cutOff, isGzip } from './cursor.ts';
import type { ByteSource } from '../bytes.ts';

export interface TarMember {
  name: string;
  offset: number;
  size: number;
  link?: { target: string; isSymbolic: boolean };
}

const BLOCK = 512;
const MAX_HEADER_TEXT = 1 << 20;

function textIn(bytes: Buffer, start: number, length: number): string {
  return bytes.toString('utf8', start, start + length).split('\0')[0];
}

function sizeIn(header: Buffer): number {
  // GNU tar writes sizes of 8 GiB and more in binary.
  return header[124] & 0x80
    ? header.readUIntBE(130, 6)
    : parseInt(textIn(header, 124, 12).trim() || '0', 8);
}

function isIntact(header: Buffer): boolean {
  const sum = header.reduce((total, byte, i) => total + (i >= 148 && i < 156 ? 32 : byte), 0);
  return sum === parseInt(textIn(header, 148, 8), 8);
}

/** Pax records are "LENGTH key=value\n". */
function readPax(bytes: Buffer, into: Map<string, string>): void {
  for (
    let at = 0, length;
    (length = parseInt(bytes.toString('latin1', at, at + 12))) > 0;
    at += length
  ) {
    const [, key, value] =
      /^\d+ ([^=]+)=(.*)\n$/s.exec(bytes.toString('utf8', at, at + length)) ?? [];
    if (key) into.set(key, value);
  }
}

export async function listTar(source: ByteSource, name: string): Promise<TarMember[]> {
  const cursor = cursorOf(name, source);
  const members: TarMember[] = [];
  const extended = new Map<string, string>();
  for (let at = 0; ;) {
    const header = await cursor.read(at, BLOCK);
    if (header.length === BLOCK && header.every((byte) => byte === 0)) break;
    if (header.length < BLOCK || !isIntact(header)) throw cutOff(name);
    const type = textIn(header, 156, 1);
    const isPrelude = /^[xLKg]$/.test(type);
    const size = Number((isPrelude ? undefined : extended.get('size')) ?? sizeIn(header));
    if (!Number.isSafeInteger(size) || size < 0 || (isPrelude && size > MAX_HEADER_TEXT))
      throw cutOff(name);
    const offset = at + BLOCK;
    at = offset + Math.ceil(size / BLOCK) * BLOCK;
    if (isGzip(source)) checkExpansion(name, source.size, at);
    if (type === 'x') readPax(await cursor.read(offset, size), extended);
    if (type === 'L' || type === 'K') {
      extended.set(
        type === 'L' ? 'path' : 'linkpath',
        textIn(await cursor.read(offset, size), 0, size),
      );
    }
    if (isPrelude) continue;
    const prefix = textIn(header, 257, 6) === 'ustar' ? textIn(header, 345, 155) : '';
    const path = extended.get('path') ?? (prefix && `${prefix}/`) + textIn(header, 0, 100);
    const target = extended.get('linkpath') ?? textIn(header, 157, 100);
    const link = type === '1' || type === '2' ? { target, isSymbolic: type === '2' } : undefined;
    if (type !== '5') members.push({ name: path, offset, size, link });
    extended.clear();
  }
  // Reading to the end makes zlib check the gzip's CRC.
  if (isGzip(source)) await cursor.read(Number.MAX_SAFE_INTEGER - 1, 1);
  return members;
}
