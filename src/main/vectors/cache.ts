/**
 * The vectors that a model has given, as Arrow files in the cache. Each row has a picture's key and
 * its vector. A file with a row for each row of a shard is that shard's layer; the others hold work
 * that was under way. A picture that turns up again, in any dataset, is found in any of them.
 */
import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { TEXT, valueFeature, type Feature } from '../../shared/features.ts';
import type { EmbeddingModel } from '../../shared/vectors.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { isFolder } from '../system/paths.ts';
import { markUsed, pruneCache } from '../system/prune.ts';
import { removeFile } from '../system/remove.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';

export const STORED_COLUMN = 'embedding';
const KEY_COLUMN_INDEX = 0;
const VECTOR_COLUMN_INDEX = 1;

/**
 * A picture's key, which is its MD5 and size, with its vector. Both are null for a row without a
 * picture.
 */
export interface KeyedVector {
  key: string | null;
  vector: Float32Array | null;
}

function cacheFolder(): string {
  return join(userFolder('cache'), 'embeddings-1');
}

export function featureOfVectors({ width }: EmbeddingModel): Feature {
  return { kind: 'list', item: valueFeature('float32'), length: width };
}

/**
 * Returns the path of a shard's layer. `missingCount` is how many of its pictures the model has yet
 * to see.
 */
function layerFileOf(model: EmbeddingModel, shard: ShardRef, missingCount: number): string {
  return join(cacheFolder(), `${model.key}-${digestOf(shard)}-${missingCount}.arrow`);
}

function digestOf({ file, identity }: ShardRef): string {
  return fingerprint([file, identity]);
}

/**
 * Lists the cache once, and returns a function that finds a shard's fullest layer, if it has one.
 */
export function fullestLayerFinder(model: EmbeddingModel) {
  const layers = new Map<string, { file: string; missingCount: number }>();
  for (const file of cachedFilesOf(model)) {
    const [, digest, count] = /-([0-9a-f]{32})-(\d+)\.arrow$/.exec(file) ?? [];
    const missingCount = Number(count);
    if (missingCount < (layers.get(digest)?.missingCount ?? Infinity))
      layers.set(digest, { file, missingCount });
  }
  return (shard: ShardRef) => layers.get(digestOf(shard));
}

function cachedFilesOf(model: EmbeddingModel): string[] {
  const names = isFolder(cacheFolder()) ? readdirSync(cacheFolder()) : [];
  return names
    .filter((name) => name.startsWith(model.key))
    .map((name) => join(cacheFolder(), name));
}

/** One model's cached vectors, by their pictures' keys. Only the keys are held in memory. */
export class VectorCache {
  private readonly places = new Map<string, { shard: Shard; row: number }>();

  private constructor(private readonly model: EmbeddingModel) {}

  static async open(model: EmbeddingModel, job: Job): Promise<VectorCache> {
    const cache = new VectorCache(model);
    for (const file of cachedFilesOf(model)) {
      // A damaged file is deleted, and its vectors are worked out again.
      await cache.addKeysOf(file).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        removeFile(file);
      });
      await yieldOrAbort(job);
    }
    return cache;
  }

  private async addKeysOf(file: string): Promise<void> {
    const shard = await openShard({ file });
    const keys = await shard.cells(KEY_COLUMN_INDEX, 0, shard.rows);
    keys.forEach((key, row) => {
      if (typeof key === 'string') this.places.set(key, { shard, row });
    });
  }

  has(key: string): boolean {
    return this.places.has(key);
  }

  private get(key: string | null): KeyedVector {
    const place = key === null ? undefined : this.places.get(key);
    return {
      key,
      vector: place?.shard.vectors?.(VECTOR_COLUMN_INDEX, place.row, place.row + 1)?.[0] ?? null,
    };
  }

  private async write(file: string, rows: Iterable<KeyedVector>, job?: Job): Promise<void> {
    const writer = new ArrowWriter(file, [
      { name: 'key', feature: TEXT },
      { name: STORED_COLUMN, feature: featureOfVectors(this.model) },
    ]);
    try {
      for (const { key, vector } of rows) {
        // A failure may have been the machine's, such as a lack of memory, so its key is not stored.
        writer.add(vector ? [key, Array.from(vector)] : [null, null]);
        if (job) await yieldOrAbort(job);
      }
      writer.finish();
    } finally {
      writer.output.discard();
    }
  }

  /**
   * Stores new vectors. This cannot be cancelled, so that what was worked out before a cancel is
   * kept.
   */
  async add(rows: KeyedVector[]): Promise<void> {
    if (rows.length === 0) return;
    const file = join(cacheFolder(), `${this.model.key}-part-${randomUUID()}.arrow`);
    await this.write(file, rows);
    await this.addKeysOf(file);
  }

  /**
   * Writes a shard's layer from the cached vectors. `keys` has one for each row, or null where that
   * has no picture.
   */
  async writeLayer(
    shard: ShardRef,
    keys: (string | null)[],
    missingCount: number,
    job: Job,
  ): Promise<void> {
    const get = (key: string | null) => this.get(key);
    function* rows() {
      for (const key of keys) yield get(key);
    }
    const file = layerFileOf(this.model, shard, missingCount);
    await this.write(file, rows(), job);
    markUsed(file);
  }

  prune(filesInUse: string[]): void {
    filesInUse.forEach(markUsed);
    if (isFolder(cacheFolder())) pruneCache(cacheFolder());
  }
}
