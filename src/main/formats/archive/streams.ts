import { Readable, type Transform } from 'node:stream';

/** Feeds `blocks` to a zlib stream, passing on the errors of either. */
export function pipeThrough(
  blocks: AsyncIterable<Buffer> | Iterable<Buffer>,
  transform: Transform,
): AsyncIterable<Buffer> {
  const input = Readable.from(blocks, { objectMode: false });
  input.on('error', (error) => transform.destroy(error));
  transform.on('close', () => input.destroy());
  return input.pipe(transform);
}

/** Joins all the blocks into one buffer. A single block is not copied. */
export async function joinBlocks(
  blocks: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const block of blocks) all.push(block);
  return all.length === 1 ? all[0] : Buffer.concat(all);
}
