/** Writes rows as a Quiver dataset. */
import { join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import type { JsonObject } from '../../shared/json.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import type { Cell } from '../formats/cell.ts';
import { requireLinked } from '../shards/linked-media.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import type { Inputs } from '../workers/pool.ts';
import { SHARD_BYTES, writeShards } from './cut.ts';
import { totalRows, type Dataset } from './dataset.ts';
import type { Manifest, ManifestSplit } from './manifest.ts';
import { uniformRows } from './rows.ts';
import { shardPath, withStaging, type TargetOptions } from './staging.ts';

/** A split's name is a folder's too. */
const SPLIT_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_. -]*$/u;

type Batches = Inputs<Cell[][]>;

/** Rows that are made as they are written. Only then do they become a `Dataset`. */
export interface NewRows {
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
  async function* rows() {
    let done = 0;
    for await (const batch of batches) {
      for (const row of batch) {
        requireLinked(row, () => `${name}, row ${done}`);
        done++;
        yield row;
      }
      await onBatch(batch.length);
    }
  }
  const begin = (number: number) => new ArrowWriter(join(folder, shardPath(name, number)), fields);
  const written = await writeShards(rows(), SHARD_BYTES, begin);
  return { name, shards: written.map((shard, i) => ({ path: shardPath(name, i), ...shard })) };
}

export function copyOfRows(dataset: Dataset): NewRows {
  const { fields, info } = dataset;
  const splits = dataset.splits.map(({ name, shards }) => ({
    name,
    batches: uniformRows(shards, fields),
  }));
  return { fields, info, splits, rows: totalRows(dataset) };
}

export async function writeDataset(
  made: NewRows,
  options: TargetOptions & { fingerprint: string; label: string },
  job: Job,
): Promise<Manifest> {
  const { fields, info } = made;
  const misnamed = made.splits.find(({ name }) => !SPLIT_NAME.test(name));
  if (misnamed)
    throw new InputError(
      `"${misnamed.name}" cannot name a split. Use letters, digits, dashes and underscores.`,
    );
  const folders = made.splits.map(({ name }) => name.toLowerCase());
  const twin = made.splits.find((_, i) => folders.indexOf(folders[i]) < i);
  if (twin)
    throw new InputError(
      `The split ${twin.name} differs from another only in letter case, which Windows and macOS ignore. Rename one.`,
    );
  const { manifest } = await withStaging(
    options,
    async (staging) => {
      const advance = progressOf(job, options.label, made.rows ?? 0, 'rows');
      const onBatch = (rows: number) => {
        advance(rows);
        return breathe(job);
      };
      const splits: ManifestSplit[] = [];
      for (const { name, batches } of made.splits)
        splits.push(await writeSplit(staging, fields, name, batches, onBatch));
      return { manifest: { fields, splits, info, fingerprint: options.fingerprint }, problems: [] };
    },
    job,
  );
  return manifest;
}
