/** Writes files so that nobody ever sees one half written. */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { explainError } from './failure.ts';
import { fingerprint } from './fingerprint.ts';
import { makeFolder } from './make-folder.ts';
import { removeFile } from './remove.ts';
import { rename } from './rename.ts';

const BUFFER_BYTES = 1 << 20;
/** A piece larger than this is written at once, without a copy into the buffer. */
const MAX_BUFFERED_PIECE_BYTES = BUFFER_BYTES / 16;
/**
 * A file starts with a buffer of this size. Most are small, and a large buffer for each would keep
 * the garbage collector busy.
 */
const FIRST_BUFFER_BYTES = 4000;
/** Systems refuse a longer write, or cut it short. */
const MAX_WRITE_BYTES = 1 << 30;
const OWNER_WRITES = 0o200;

/** Matches the hidden name that a file has until it is whole, and captures what stands for the file. */
export const TEMPORARY_NAME = /^\.(.*)\.[0-9a-f]{8}\.tmp$/s;
/** In characters, so that a hidden name fits in 255 bytes. */
const MAX_STEM_LENGTH = 60;

/** What stands for a file in its hidden names: its own name, with a digest for the end of a long one. */
function temporaryStemOf(path: string): string {
  const name = basename(path);
  if (name.length <= MAX_STEM_LENGTH) return name;
  const digest = fingerprint(name).slice(0, 8);
  const start = name.slice(0, MAX_STEM_LENGTH - digest.length);
  // Half of a character that the cut has split would not come back from the disk as it went.
  return start.replace(/[\ud800-\udbff]$/, '') + digest;
}

function temporaryFor(path: string): string {
  return join(dirname(path), `.${temporaryStemOf(path)}.${randomUUID().slice(0, 8)}.tmp`);
}

/** Removes the hidden files that a killed job left for `paths`. Call it under their lock. */
export function sweepTemporaries(...paths: string[]): void {
  const folder = dirname(paths[0]);
  const stems = paths.map(temporaryStemOf);
  for (const name of fs.readdirSync(folder)) {
    const [, stem] = TEMPORARY_NAME.exec(name) ?? [];
    if (stems.includes(stem)) removeFile(join(folder, name));
  }
}

/** A file that is written under a hidden name, and takes its real one only when it is whole. */
export class OutputFile {
  /** Bytes written so far. */
  size = 0;
  readonly temporary: string;
  private descriptor: number | undefined;
  private buffer = Buffer.allocUnsafe(FIRST_BUFFER_BYTES);
  private buffered = 0;

  constructor(readonly path: string) {
    this.temporary = temporaryFor(path);
    this.discardOnError(() => {
      makeFolder(dirname(path));
      this.descriptor = fs.openSync(this.temporary, 'wx');
    });
  }

  private discardOnError(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.discard();
      throw explainError(error, this.path);
    }
  }

  private writeAt(bytes: Uint8Array, position: number): void {
    this.discardOnError(() => {
      for (let written = 0; written < bytes.length;) {
        const count = Math.min(bytes.length - written, MAX_WRITE_BYTES);
        written += fs.writeSync(this.descriptor ?? -1, bytes, written, count, position + written);
      }
    });
  }

  private flush(): void {
    this.writeAt(this.buffer.subarray(0, this.buffered), this.size - this.buffered);
    this.buffered = 0;
  }

  write(data: Uint8Array | string): void {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    const isLarge = bytes.length > MAX_BUFFERED_PIECE_BYTES;
    const overflows = this.buffered + bytes.length > this.buffer.length;
    if (isLarge || overflows) this.flush();
    if (overflows && !isLarge && this.buffer.length < BUFFER_BYTES)
      this.buffer = Buffer.allocUnsafe(BUFFER_BYTES);
    if (isLarge) {
      this.writeAt(bytes, this.size);
    } else {
      this.buffer.set(bytes, this.buffered);
      this.buffered += bytes.length;
    }
    this.size += bytes.length;
  }

  /** Writes many pieces with one call to the system, which lets it cache them in larger pages. */
  writeAll(pieces: Uint8Array[]): void {
    this.flush();
    const total = pieces.reduce((sum, { length }) => sum + length, 0);
    let written = 0;
    if (total <= MAX_WRITE_BYTES) {
      this.discardOnError(() => {
        written = fs.writevSync(this.descriptor ?? -1, pieces, this.size);
      });
    }
    // Whatever that call left unwritten is written piece by piece.
    for (const piece of pieces) {
      if (written < piece.length) this.writeAt(piece.subarray(written), this.size + written);
      written = Math.max(0, written - piece.length);
      this.size += piece.length;
    }
  }

  /** Overwrites bytes that were written earlier. */
  patch(position: number, bytes: Uint8Array): void {
    this.flush();
    this.writeAt(bytes, position);
  }

  /** Completes the hidden file, so that all that is left to do is a rename. */
  close(): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    this.flush();
    this.descriptor = undefined;
    this.discardOnError(() => fs.closeSync(descriptor));
  }

  /** Completes the file, and gives it its real name. */
  commit(): void {
    this.close();
    this.discardOnError(() => rename(this.temporary, this.path));
  }

  /** Deletes the hidden file. It does nothing after `commit`, so it belongs in a `finally`. */
  discard(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
    if (fs.existsSync(this.temporary)) removeFile(this.temporary);
  }
}

export function writeWhole(path: string, data: Uint8Array | string): void {
  const file = new OutputFile(path);
  file.write(data);
  file.commit();
}

/**
 * Copies `original` to `path`, sharing its blocks where the file system can. The copy is writable,
 * and is never a link to the original.
 */
export function cloneWhole(original: string, path: string): void {
  const temporary = temporaryFor(path);
  try {
    makeFolder(dirname(path));
    fs.copyFileSync(original, temporary, fs.constants.COPYFILE_FICLONE);
    const { mode } = fs.statSync(temporary);
    if (!(mode & OWNER_WRITES)) fs.chmodSync(temporary, mode | OWNER_WRITES);
    rename(temporary, path);
  } catch (error) {
    if (fs.existsSync(temporary)) removeFile(temporary);
    throw explainError(error, path);
  }
}
