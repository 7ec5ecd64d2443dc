import { basename } from 'node:path';
import { openArrow } from '../formats/arrow/read.ts';
import { fileSource, type FileSource } from '../formats/bytes.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { BoundedCache, getOrCompute } from '../system/bounded-cache.ts';
import { withLayers } from './layers.ts';
import { withLinkedMedia } from './linked-media.ts';
import { LISTING_ENDING, openListing } from './listing.ts';
import { openViewShard, VIEW_SHARD_ENDING } from './view.ts';

/**
 * The files opened lately. Each costs little: a shard object holds only its schema and the
 * positions of its buffers.
 */
const opened = new BoundedCache<Promise<Shard>>(256);

/** Opens bytes as Parquet if their start or their `name` says so, and else as Arrow. */
export async function openArrowOrParquet(name: string, source: FileSource): Promise<Shard> {
  const isParquet = source.size >= 4 && source.read(0, 4).toString('latin1') === 'PAR1';
  if (!isParquet && !/\.parquet$/i.test(name)) return openArrow(name, source);
  const { openParquet } = await import('../formats/parquet/read.ts');
  return openParquet(name, source);
}

/**
 * Opens a file of Quiver's cache. Such a file is named by what it holds, so its name serves as its
 * identity.
 */
function openCached(file: string, open: (source: FileSource) => Shard): Promise<Shard> {
  const source = fileSource(file);
  return getOrCompute(opened, `${source.identity}:${file}`, async () => ({
    ...open(source),
    identity: basename(file),
  }));
}

function openBase({ file, identity }: ShardRef): Promise<Shard> {
  if (file.endsWith(LISTING_ENDING)) return openCached(file, (source) => openListing(file, source));
  if (file.endsWith(VIEW_SHARD_ENDING))
    return openCached(file, (source) => openViewShard(file, source, openShard));
  const source = fileSource(file, identity);
  return getOrCompute(opened, `${source.identity}:${file}`, async () =>
    withLinkedMedia(await openArrowOrParquet(file, source)),
  );
}

/** Opens a shard with its layers, reading only metadata. */
export async function openShard(ref: ShardRef): Promise<Shard> {
  const base = await openBase(ref);
  if (!ref.layers?.length) return base;
  return withLayers(base, ref.layers, (file) =>
    openCached(file, (source) => openArrow(file, source)),
  );
}
