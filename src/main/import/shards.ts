/** Arrow and Parquet files as a source. */
import { InputError } from '../../shared/errors.ts';
import { describeFeature, isSupported, type Field } from '../../shared/features.ts';
import { mergeFields } from '../dataset/merge.ts';
import { rangesOf } from '../formats/columns.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { refOf, type Shard } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { yieldOrAbort, trackProgress } from '../workers/job.ts';
import { layersOfShards } from './layouts/shard-layers.ts';
import {
  groupIntoSplits,
  splittingOfTables,
  type ImportContext,
  type Listing,
  type ShardSlice,
} from './listing.ts';

const MAX_SLICE_ROWS = 10_000;
const MAX_SLICE_BYTES = 64 << 20;
/** Shards are cut between slices, so a slice is at most this share of one. */
const MAX_SHARE_OF_SHARD = 1 / 4;

function slicesOf(shard: Shard, shardSize = Infinity): ShardSlice[] {
  const bytesPerRow = shard.bytes / shard.rows;
  const sliceBytes = Math.min(shardSize * MAX_SHARE_OF_SHARD, MAX_SLICE_BYTES);
  const rowsPerSlice = Math.max(1, Math.min(MAX_SLICE_ROWS, Math.floor(sliceBytes / bytesPerRow)));
  const ref = refOf(shard);
  return [...rangesOf(shard, 0, shard.rows, rowsPerSlice)].map(({ from, to }) => ({
    shard: ref,
    from,
    to,
    bytes: Math.round((to - from) * bytesPerRow),
  }));
}

export async function planShards(files: FileRef[], context: ImportContext): Promise<Listing> {
  const { options, job } = context;
  const archived = files.find((ref) => ref.member);
  if (archived)
    throw new InputError(
      `${archived.name} lies inside an archive, where it cannot be read in place. Unpack it.`,
    );
  const advance = trackProgress(job, 'Reading schemas', files.length, 'files');
  const merged: Field[] = [];
  const slices: [string, ShardSlice][] = [];
  const layers = await layersOfShards(files, context);
  for (const [i, { name, path }] of files.entries()) {
    const shard = await openShard({ file: path, layers: layers[i] });
    mergeFields(merged, shard, (field, earlier) => {
      if (options.features?.some((given) => given.name === field.name)) return;
      throw new InputError(
        `${name} has the column ${field.name} as ${describeFeature(field.feature)}, and the files before it as ` +
          `${describeFeature(earlier.feature)}. Choose one type with --features, or import them apart.`,
      );
    });
    for (const slice of slicesOf(shard, options.shardSize)) slices.push([name, slice]);
    advance();
    await yieldOrAbort(job);
  }
  const fields = merged.flatMap(({ name, feature }) => {
    if (isSupported(feature)) {
      return [options.features?.find((given) => given.name === name) ?? { name, feature }];
    }
    context.problems.push({
      reason: 'bad-column',
      file: files[0].name,
      message: `the column ${name} is ${describeFeature(feature)}`,
    });
    return [];
  });
  const splitting = splittingOfTables(files, context);
  return { fields, splits: groupIntoSplits(slices, splitting) };
}
