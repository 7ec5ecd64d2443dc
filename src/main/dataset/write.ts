/** Writes rows as a Quiver dataset. */
import { join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import type { JsonObject } from '../../shared/json.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import type { Cell } from '../formats/cell.ts';
import { bytesOfBatch, type ColumnBatch } from '../formats/values.ts';
import { requireAllLinked } from '../shards/linked-media.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import type { TaskInputs } from '../workers/pool.ts';
import { columnBatches } from './columns.ts';
import { batchesOfRows, cutAtShards, SHARD_BYTES, writeShards } from './cut.ts';
import { totalRows, type Dataset, type Split } from './dataset.ts';
import type { Manifest, ManifestSplit } from './manifest.ts';
import { shardPath, withStaging, type TargetOptions } from './staging.ts';

/** A split's name is a folder's too. */
const SPLIT_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_. -]*$/u;

/**
 * The rows to write, which may be made only as they are written. Only then do they become a
 * `Dataset`.
 */
export interface NewRows {
  fields: Field[];
  /** Each split either gives lists of rows, or takes the rows of some shards. */
  splits: ({ name: string; batches: TaskInputs<Cell[][]> } | Split)[];
  info?: JsonObject;
  /** The number of rows, if it is known, for the progress bar. */
  rows?: number;
}

async function writeSplit(
  folder: string,
  fields: Field[],
  name: string,
  batches: TaskInputs<ColumnBatch>,
  onBatch: (rows: number) => Promise<void>,
): Promise<ManifestSplit> {
  async function* withLinksChecked() {
    let done = 0;
    for await (const batch of batches) {
      requireAllLinked(batch, (row) => `${name}, row ${done + row}`);
      done += batch.rows;
      yield batch;
    }
  }
  function begin(number: number) {
    const writer = new ArrowWriter(join(folder, shardPath(name, number)), fields);
    return {
      output: writer.output,
      finish: () => writer.finish(),
      add(batch: ColumnBatch) {
        writer.addColumns(batch);
        return onBatch(batch.rows);
      },
    };
  }
  const written = await writeShards(
    cutAtShards(withLinksChecked(), SHARD_BYTES),
    { shardBytes: SHARD_BYTES, bytesOf: bytesOfBatch },
    begin,
  );
  return { name, shards: written.map((shard, i) => ({ path: shardPath(name, i), ...shard })) };
}

/** Returns a dataset's own rows, for writing a copy of it. */
export function copyOfRows(dataset: Dataset): NewRows {
  const { fields, info, splits } = dataset;
  return { fields, info, splits, rows: totalRows(dataset) };
}

function checkSplitNames(splits: { name: string }[]): void {
  const misnamed = splits.find(({ name }) => !SPLIT_NAME.test(name));
  if (misnamed)
    throw new InputError(
      `"${misnamed.name}" cannot name a split. Use letters, digits, dashes and underscores.`,
    );
  const folders = splits.map(({ name }) => name.toLowerCase());
  const twin = splits.find((_, i) => folders.indexOf(folders[i]) < i);
  if (twin)
    throw new InputError(
      `The split ${twin.name} differs from another only in letter case, which Windows and macOS ignore. Rename one.`,
    );
}

/** Writes the dataset at `options.target`, and returns its manifest. `label` names the progress. */
export async function writeDataset(
  newRows: NewRows,
  options: TargetOptions & { fingerprint: string; label: string },
  job: Job,
): Promise<Manifest> {
  const { fields, info } = newRows;
  checkSplitNames(newRows.splits);
  const { manifest } = await withStaging(
    options,
    async (staging) => {
      const advance = trackProgress(job, options.label, newRows.rows ?? 0, 'rows');
      const onBatch = (rows: number) => {
        advance(rows);
        return yieldOrAbort(job);
      };
      const splits: ManifestSplit[] = [];
      for (const split of newRows.splits) {
        const batches =
          'shards' in split
            ? columnBatches(split.shards, fields, job)
            : batchesOfRows(split.batches, fields, job);
        splits.push(await writeSplit(staging, fields, split.name, batches, onBatch));
      }
      return { manifest: { fields, splits, info, fingerprint: options.fingerprint }, problems: [] };
    },
    job,
  );
  return manifest;
}
