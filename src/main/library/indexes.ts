/** Builds Index V2 files, and reads them as a trainer does. */
import { paddingCount, type Size } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { isBinary, requireColumn, type Field } from '../../shared/features.ts';
import { countUpTo, seededRandom, shuffleInPlace } from '../../shared/random.ts';
import { RandomAccess } from '../dataset/random-access.ts';
import { rowReader } from '../dataset/values.ts';
import { firstBytes } from '../formats/cell.ts';
import { totalOf, type RowSelection } from '../formats/index/selection.ts';
import { partOf, runningTotals } from '../formats/shard.ts';
import { buildBase } from '../indexing/base.ts';
import { buildMultireso } from '../indexing/multireso.ts';
import { openDataset } from '../project/open.ts';
import { withWorkers } from '../workers/pool.ts';
import { requireWhole, withJob } from './job.ts';
import { decodeImage } from './tensors.ts';
import type * as Contract from '../public.d.ts';

export const buildBaseIndex: typeof Contract.buildBaseIndex = (config, target, options = {}) =>
  withJob(options, (job) =>
    withWorkers(
      options.workers,
      'scan',
      async (runner) => (await buildBase({ config, target }, runner, job)).files,
    ),
  );

export const buildMultiresoIndex: typeof Contract.buildMultiresoIndex = (
  config,
  target,
  options = {},
) =>
  withJob(options, (job) =>
    withWorkers(
      options.workers,
      'buckets',
      async (runner) => (await buildMultireso({ config, target }, runner, job)).files,
    ),
  );

/** The rows of one bucket, or, without a size, all rows of an index that has no buckets. */
interface BucketRows {
  size?: Size;
  selection: RowSelection;
  length: number;
}

/**
 * The `length` row numbers from `start`, with `extra` repeats among them. IndexKits pads so: every
 * row as often as fits, and then the last rows once more.
 */
function paddedRows(start: number, length: number, extra: number): Float64Array {
  const rows = new Float64Array(length + extra);
  const timesEach = 1 + Math.floor(extra / length);
  const firstWithOneMore = length - (extra % length);
  let at = 0;
  for (let row = 0; row < length; row++) {
    const times = row < firstWithOneMore ? timesEach : timesEach + 1;
    rows.fill(start + row, at, at + times);
    at += times;
  }
  return rows;
}

/** Yields one rank's batch for each training step. All ranks take a step's rows from one bucket. */
function* batchesOf(
  buckets: BucketRows[],
  { batchSize, worldSize = 1, rank = 0, seed }: Parameters<Contract.Index['batches']>[0],
) {
  requireWhole('batchSize', batchSize, 1);
  requireWhole('worldSize', worldSize, 1);
  requireWhole('rank', rank, 0, worldSize - 1);
  const random = seed === undefined ? undefined : seededRandom(seed);
  const rowsPerStep = batchSize * worldSize;
  const ends = runningTotals(buckets.map(({ length }) => length));
  const rows = buckets.map(({ length }, i) =>
    paddedRows(ends[i] - length, length, paddingCount(length, rowsPerStep)),
  );
  const stepEnds = runningTotals(rows.map(({ length }) => length / rowsPerStep));
  const trainingSteps = countUpTo(stepEnds.at(-1) ?? 0);
  if (random) [...rows, trainingSteps].forEach((list) => shuffleInPlace(list, random));
  for (const trainingStep of trainingSteps) {
    const bucket = partOf(stepEnds, trainingStep);
    const stepInBucket = trainingStep - (stepEnds[bucket - 1] ?? 0);
    const at = stepInBucket * rowsPerStep + rank * batchSize;
    yield { rows: [...rows[bucket].subarray(at, at + batchSize)], size: buckets[bucket].size };
  }
}

export const openIndex: typeof Contract.openIndex = async (path) => {
  const { index, fields, splits } = await withJob({}, (job) => openDataset([path], {}, job));
  if (!index) throw new InputError(`${path} is no Index V2 file. Open it with loadDataset.`);
  const sizedBuckets = [...(index.buckets ?? [])]
    .map(([name, selection]) => {
      const [height, width] = name.split('x').map(Number);
      return { size: { height, width }, selection, length: totalOf(selection) };
    })
    .filter(({ length }) => length > 0)
    .sort((a, b) => a.size.height / a.size.width - b.size.height / b.size.width);
  const buckets: BucketRows[] = index.buckets
    ? sizedBuckets
    : [{ selection: index.selection, length: totalOf(index.selection) }];
  const ends = runningTotals(buckets.map(({ length }) => length));
  const access = new RandomAccess(
    buckets.flatMap(({ selection }) =>
      splits[0].shards.map((shard, i) => ({ ...shard, selected: selection[i] })),
    ),
    fields,
  );
  const cellsAt = async (row: number, wanted: Field[]) => (await access.read([row], wanted))[0];
  const fieldNamed = (name: string) => fields[requireColumn(fields, name)];
  const imageField = fields.find(({ feature }) => feature.kind === 'image' || isBinary(feature));
  function targetSize(row: number): Size | undefined {
    // This throws for a row that is not there.
    access.locate(row);
    return buckets[partOf(ends, row)].size;
  }
  return {
    length: access.length,
    buckets: sizedBuckets.map(({ size, length }) => ({ ...size, length })),
    targetSize,
    async get(row, columns) {
      const wanted = columns?.map(fieldNamed) ?? fields;
      return rowReader(wanted)(await cellsAt(row, wanted));
    },
    async image(row, column = imageField?.name ?? 'image') {
      const file = firstBytes(await cellsAt(row, [fieldNamed(column)]));
      if (!file)
        throw new InputError(`Row ${row} has no image in the column ${column}. Name another.`);
      return decodeImage(file.read(), targetSize(row));
    },
    shuffled: (seed) => shuffleInPlace(countUpTo(access.length), seededRandom(seed)),
    batches: (options) => batchesOf(buckets, options),
  };
};
