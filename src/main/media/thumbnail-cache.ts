/** Thumbnails on disk. Each file starts with its CRC, so a damaged one is simply made again. */
import fs from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { crc32 } from '../formats/archive/crc32.ts';
import { userFolder } from '../system/installation.ts';

const CRC_BYTES = 4;
const LIMIT_BYTES = 2 ** 30;
/** Pruning looks at every file, so it waits until this much has been added. */
const PRUNE_EVERY_BYTES = 2 ** 25;

export class ThumbnailCache {
  private readonly folder = join(userFolder('cache'), 'thumbnails-1');
  /**
   * The bytes added since the last pruning. It starts nearly due, so that short sessions prune too.
   */
  private added = PRUNE_EVERY_BYTES * 0.9;

  constructor(private readonly limit = LIMIT_BYTES) {}

  private fileOf(key: string): string {
    return join(this.folder, key.slice(0, 2), key.slice(2));
  }

  async get(key: string): Promise<Buffer | undefined> {
    const stored = await fs.readFile(this.fileOf(key)).catch(() => Buffer.alloc(0));
    const bytes = stored.subarray(CRC_BYTES);
    return bytes.length > 0 && stored.readUInt32LE() === crc32(bytes, 0) ? bytes : undefined;
  }

  /** Stores a thumbnail. A failure is ignored, since it only makes the next look slower. */
  async set(key: string, bytes: Uint8Array): Promise<void> {
    const stored = Buffer.concat([Buffer.alloc(CRC_BYTES), bytes]);
    stored.writeUInt32LE(crc32(bytes, 0));
    try {
      await fs.mkdir(dirname(this.fileOf(key)), { recursive: true });
      await fs.writeFile(this.fileOf(key), stored);
      this.added += stored.length;
      if (this.added >= Math.min(PRUNE_EVERY_BYTES, this.limit / 8)) await this.prune();
    } catch {
      this.added = 0;
    }
  }

  /** Deletes the oldest files until a quarter of the limit is free. */
  private async prune(): Promise<void> {
    this.added = 0;
    const files: { path: string; size: number; mtimeMs: number }[] = [];
    for (const group of await fs.readdir(this.folder)) {
      for (const name of await fs.readdir(join(this.folder, group))) {
        const path = join(this.folder, group, name);
        const { size, mtimeMs } = await fs.stat(path);
        files.push({ path, size, mtimeMs });
      }
    }
    let total = files.reduce((sum, { size }) => sum + size, 0);
    if (total <= this.limit) return;
    for (const { path, size } of files.sort((a, b) => a.mtimeMs - b.mtimeMs)) {
      await fs.rm(path, { force: true });
      total -= size;
      if (total <= this.limit * 0.75) return;
    }
  }
}
