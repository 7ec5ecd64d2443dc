/** What a message calls a shard. A listing's own file is in the cache, and means nothing to a user. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFile } from '../system/paths.ts';
import { LISTING_ENDING } from './listing.ts';

/**
 * Beside a source's listings, this file holds the source's path. The path is not in the listings
 * themselves, since their contents decide which edits apply to them.
 */
export const SOURCE_PATH_FILE = 'source-path.txt';

/** Returns the path of a shard's file, or for a listing that of its source. */
export function shardName({ file }: { file: string }): string {
  const record = join(dirname(file), SOURCE_PATH_FILE);
  return file.endsWith(LISTING_ENDING) && isFile(record) ? readFileSync(record, 'utf8') : file;
}
