/** Writes rows that are made on the fly as a Quiver dataset. */
import { join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import type { JsonObject } from '../../shared/json.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import { cellBytes, type Cell } from '../formats/cell.ts';
import { requireLinked } from '../shards/linked-media.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import type { Inputs } from '../workers/pool.ts';
import { rowsOfSplit, type Manifest, type ManifestSplit } from './manifest.ts';
import { SHARD_BYTES, shardPath, withStaging, type TargetOptions } from './staging.ts';

/** A split's name is a folder's too. */
const SPLIT_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_. -]*$/u;

type Batches = Inputs<Cell[][]>;

/** A dataset whose rows have not been read yet. */
export interface Draft {
  fields: Field[];
  splits: { name: string; batches: Batches }[];
  info?: JsonObject;
  /** For the progress bar, if it is known. */
  rows?: number;
}

async function writeSplit(
  folder: string,
  fields: Field[],
  name: string,
  batches: Batches,
  onBatch: (rows: number) => Promise<void>,
): Promise<ManifestSplit> {
  const shards: ManifestSplit['shards'] = [];
  const begin = () => new ArrowWriter(join(folder, shardPath(name, shards.length)), fields);
  let [writer, bytes] = [begin(), 0];
  const finish = () => shards.push({ path: shardPath(name, shards.length), ...writer.finish() });
  try {
    for await (const rows of batches) {
      for (const row of rows) {
        requireLinked(row, () => `${name}, row ${rowsOfSplit({ shards }) + writer.rows}`);
        const size = cellBytes(row);
        if (bytes > 0 && bytes + size > SHARD_BYTES) {
          finish();
          [writer, bytes] = [begin(), 0];
        }
        writer.add(row);
        bytes += size;
      }
      await onBatch(rows.length);
    }
    finish();
    return { name, shards };
  } finally {
    writer.output.discard();
  }
}

export async function writeDataset(
  draft: Draft,
  options: TargetOptions & { fingerprint: string; label: string },
  job: Job,
): Promise<Manifest> {
  const { fields, info } = draft;
  const misnamed = draft.splits.find(({ name }) => !SPLIT_NAME.test(name));
  if (misnamed)
    throw new InputError(
      `"${misnamed.name}" cannot name a split. Use letters, digits, dashes and underscores.`,
    );
  const folders = draft.splits.map(({ name }) => name.toLowerCase());
  const twin = draft.splits.find((_, i) => folders.indexOf(folders[i]) < i);
  if (twin)
    throw new InputError(
      `The split ${twin.name} differs from another only in letter case, which Windows and macOS ignore. Rename one.`,
    );
  const { manifest } = await withStaging(
    options,
    async (staging) => {
      const advance = progressOf(job, options.label, draft.rows ?? 0, 'rows');
      const onBatch = (rows: number) => {
        advance(rows);
        return breathe(job);
      };
      const splits: ManifestSplit[] = [];
      for (const { name, batches } of draft.splits)
        splits.push(await writeSplit(staging, fields, name, batches, onBatch));
      return { manifest: { fields, splits, info, fingerprint: options.fingerprint }, problems: [] };
    },
    job,
  );
  return manifest;
}
