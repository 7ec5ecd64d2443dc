/** Quality scores as columns: a layer for each shard, kept in the cache for as long as the shard is the same. */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  columnIndex,
  firstMediaKind,
  valueFeature,
  type Field,
  type MediaKind,
} from '../../shared/features.ts';
import { countRows, type ShardInfo } from '../dataset/dataset.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import type { Layer, ShardRef } from '../formats/shard.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { isFile, isFolder } from '../system/paths.ts';
import { markUsed, pruneCache } from '../system/prune.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { measurementReader, type MeasurementName } from './measurements.ts';
import { survey, type Survey } from './survey.ts';

const SCORES: Record<MediaKind, MeasurementName[]> = {
  image: ['sharpness', 'highlights', 'shadows', 'contrast', 'colour'],
  audio: ['loudness', 'clipped'],
};

/** Raise this when the same file would get other scores. */
const SCORES_VERSION = 1;

function scoresFolder(): string {
  return join(userFolder('cache'), 'scores-1');
}

function fileOf({ file, identity }: ShardRef): string {
  return join(scoresFolder(), `${fingerprint([SCORES_VERSION, file, identity])}.arrow`);
}

function scoreFields(kind: MediaKind | undefined): Field[] {
  return (kind ? SCORES[kind] : []).map((name) => ({ name, feature: valueFeature('float64') }));
}

/**
 * Returns the columns of scores, the layer of each shard that has one, and the shards that lack one.
 * Scores take decoding every file, so they are columns only once a check has run or a rule names one.
 * A column of the data's own hides the score of that name.
 */
export function scoresFor(shards: ShardInfo[], ownFields: Field[], namedByRules: string[]) {
  const fields = scoreFields(firstMediaKind(ownFields)).filter(
    ({ name }) => columnIndex(ownFields, name) < 0,
  );
  const columns = fields.map(({ name }) => name);
  const storedNames = new Set(
    fields.length > 0 && isFolder(scoresFolder()) ? readdirSync(scoresFolder()) : [],
  );
  const layers = new Map<string, Layer[]>();
  if (storedNames.size > 0) {
    for (const shard of shards) {
      const file = fileOf(shard);
      if (!storedNames.has(basename(file))) continue;
      markUsed(file);
      layers.set(shard.file, [{ kind: 'stored', file, columns }]);
    }
  }
  const isWanted = layers.size > 0 || columns.some((name) => namedByRules.includes(name));
  return {
    fields: isWanted ? fields : [],
    layers,
    missing: isWanted ? shards.filter(({ file }) => !layers.has(file)) : [],
  };
}

/** Stores the scores of `shards`, all of whose rows the survey has looked at. */
export function storeScores({ kind, rows, measurements }: Survey, shards: ShardInfo[]): void {
  if (!kind) return;
  const readers = SCORES[kind].map((name) => measurementReader(measurements, name));
  // For each row of each shard, this holds its position in the survey, or -1.
  const positions = new Map(
    shards.map((shard) => [shard.file, new Int32Array(shard.rows).fill(-1)]),
  );
  rows.forEach(({ file, row }, at) => positions.get(file)?.fill(at, row, row + 1));
  // Measurements have seven digits, and 0.15 should not read as 0.150000006.
  const cellOf = (score: number) => (Number.isNaN(score) ? null : Number(score.toPrecision(7)));
  for (const shard of shards.filter((each) => !isFile(fileOf(each)))) {
    const writer = new ArrowWriter(fileOf(shard), scoreFields(kind));
    try {
      for (const at of positions.get(shard.file) ?? [])
        writer.add(readers.map((read) => (at < 0 ? null : cellOf(read(at)))));
      writer.finish();
      markUsed(fileOf(shard));
    } finally {
      writer.output.discard();
    }
  }
  if (shards.length > 0) pruneCache(scoresFolder());
}

/**
 * Measures and stores the scores of `shards`, one shard at a time, so that a cancel loses little.
 */
export async function measureScores(
  shards: ShardInfo[],
  fields: Field[],
  runner: Runner,
  job: Job,
): Promise<void> {
  const advance = trackProgress(job, 'Measuring quality', countRows({ shards }), 'rows');
  const withoutProgress = { ...job, progress: () => undefined };
  for (const shard of shards) {
    const split = { name: '', shards: [shard] };
    storeScores(await survey({ fields, splits: [split] }, runner, withoutProgress), [shard]);
    advance(countRows(split));
  }
}
