import { openArrow } from '../formats/arrow/read.ts';
import { fileSource, type FileSource } from '../formats/bytes.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { BoundedCache, remember } from '../system/bounded-cache.ts';
import { withLinkedMedia } from './linked-media.ts';

/** A shard object holds only its schema and the positions of its buffers. */
const opened = new BoundedCache<Promise<Shard>>(256);

export async function openSource(name: string, source: FileSource): Promise<Shard> {
  const isParquet = source.size >= 4 && source.read(0, 4).toString('latin1') === 'PAR1';
  if (!isParquet && !/\.parquet$/i.test(name)) return openArrow(name, source);
  const { openParquet } = await import('../formats/parquet/read.ts');
  return openParquet(name, source);
}

/** Opens an Arrow or Parquet file, reading only its metadata. */
export async function openShard({ file, identity }: ShardRef): Promise<Shard> {
  const source = fileSource(file, identity);
  return remember(opened, `${source.identity}:${file}`, async () =>
    withLinkedMedia(await openSource(file, source)),
  );
}
