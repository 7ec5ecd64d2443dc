/** Compares the open rows with an index. That is another dataset, and never part of the open one. */
import { join } from 'node:path';
import type { DiffCounts } from '../../shared/api/dataset.ts';
import { InputError } from '../../shared/errors.ts';
import { TEXT } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { rowBatches } from '../dataset/rows.ts';
import { changeKind } from '../indexing/diff.ts';
import { isIndexFile } from '../indexing/index-target.ts';
import { keyOfFile, listedOrigins, originOf } from '../indexing/origin.ts';
import type { PathPrefix } from '../indexing/target.ts';
import type { AssembledShard } from '../project/assembly.ts';
import { resolvePaths } from '../project/open.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { canonical, isFile } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import type { IndexComparison, Snapshot } from './snapshot.ts';

interface RowPlace {
  shard: AssembledShard;
  row: number;
}

/** Returns where each row of the open folders is, by its file's path and MD5. */
async function placesOfFiles({ shards }: Snapshot, job: Job): Promise<Map<string, RowPlace[]>> {
  const places = new Map<string, RowPlace[]>();
  const wanted = ['file_name', 'md5'].map((name) => ({ name, feature: TEXT }));
  for (const shard of shards.filter(({ source }) => source.listing)) {
    const root = canonical(shard.source.root);
    for await (const { rows, numbers } of rowBatches([shard.info], wanted)) {
      rows.forEach(([name, digest], i) => {
        const key = keyOfFile(join(root, String(name)), digest);
        addTo(places, key, { shard, row: numbers[i] });
      });
      await yieldOrAbort(job);
    }
  }
  return places;
}

/**
 * Matches the rows of the index at `path` with the snapshot's. The copies of rows that an export made
 * count as the rows that they were made from.
 */
async function compareWith(
  snapshot: Snapshot,
  path: string,
  pathPrefixes: PathPrefix[] | undefined,
  job: Job,
): Promise<IndexComparison> {
  if (!isFile(path) || !isIndexFile(path))
    throw new InputError(`${path} is not an Index V2 file. Choose one to compare with.`);
  const { resolution } = await resolvePaths([path], { pathPrefixes, isQuiet: true }, job);
  const openShards = new Map(snapshot.shards.map((shard) => [canonical(shard.info.file), shard]));
  const copies: IndexComparison['copies'] = new Map();
  const foreign = new Set<AssembledShard>();
  function add(shard: AssembledShard, row: number, times = 1): void {
    const { file, rows } = shard.info;
    const counts = copies.get(file) ?? new Uint32Array(rows);
    counts[row] += times;
    copies.set(file, counts);
    if (!snapshot.shardAt(file)) foreign.add(shard);
  }

  let places: Map<string, RowPlace[]> | undefined;
  for (const { shard, kept } of resolution.parts) {
    const { list } = kept;
    const { file } = shard.info;
    // A shard that was exported from a folder knows the file of each row.
    const files = await listedOrigins(file, list);
    if (files) {
      places ??= await placesOfFiles(snapshot, job);
      for (let i = 0; i < files.length; i++) {
        const place = places.get(files[i].key)?.shift() ?? { shard, row: list.rows[i] };
        add(place.shard, place.row, list.repeats?.[i]);
      }
      continue;
    }
    // Any other shard is open itself, or is a copy of rows of an open one, or is foreign.
    const same = openShards.get(canonical(file));
    const origin = same ? undefined : await originOf(file, list);
    const original = origin?.isUnchanged ? openShards.get(origin.file) : undefined;
    const { rows } = original && origin ? origin.selected : list;
    const target = same ?? original ?? shard;
    rows.forEach((row, i) => add(target, row, list.repeats?.[i]));
    await yieldOrAbort(job);
  }
  const openRows = snapshot.shards.reduce((sum, { rows }) => sum + rows, 0);
  return { copies, foreign: snapshot.resources.ids.give([...foreign], openRows) };
}

/** Returns a function that tells how a row of the shard differs, or undefined if neither side lists it. */
export function differencesIn(snapshot: Snapshot, { copies }: IndexComparison, shard: WindowShard) {
  const before = copies.get(shard.info.file) ?? new Uint32Array(shard.rows);
  const after = new Uint32Array(shard.rows);
  for (const { kept } of snapshot.partsOf(shard).filter(({ isHeldOut }) => !isHeldOut)) {
    const { rows, repeats } = kept.list;
    for (let i = 0; i < rows.length; i++) after[rows[i]] += repeats?.[i] ?? 1;
  }
  return (row: number) =>
    before[row] + after[row] > 0 ? changeKind(before[row], after[row]) : undefined;
}

export async function countDifferences(snapshot: Snapshot, job: Job): Promise<DiffCounts> {
  const counts = { added: 0, removed: 0, repeated: 0, same: 0 };
  snapshot.requireResolution();
  const comparison = await snapshot.comparison(job);
  if (!comparison) return counts;
  for (const shard of [...snapshot.shards, ...comparison.foreign]) {
    const kindOf = differencesIn(snapshot, comparison, shard);
    for (let row = 0; row < shard.rows; row++) {
      const kind = kindOf(row);
      if (kind) counts[kind]++;
    }
    await yieldOrAbort(job);
  }
  return counts;
}

/** The index that the rows are being compared with. It is matched again when they have changed. */
export class ComparedIndex {
  private current: { path: string; key: string; result: Promise<IndexComparison> } | undefined;

  constructor(private readonly pathPrefixes?: PathPrefix[]) {}

  private match(path: string, key: string, snapshot: Snapshot, job: Job) {
    // Later calls share the result, so the one that asked first cannot cancel it.
    const uncancellable = { ...job, signal: new AbortController().signal };
    return { path, key, result: compareWith(snapshot, path, this.pathPrefixes, uncancellable) };
  }

  /**
   * Compares with the index at `path` from now on. The earlier one stays if this cannot be opened.
   */
  async choose(path: string, snapshot: Snapshot, job: Job): Promise<void> {
    const started = this.match(path, keyOfRows(snapshot), snapshot, job);
    await started.result;
    this.current = started;
  }

  comparisonFor(snapshot: Snapshot, job: Job): Promise<IndexComparison> | undefined {
    if (!this.current) return undefined;
    const key = keyOfRows(snapshot);
    if (key !== this.current.key) this.current = this.match(this.current.path, key, snapshot, job);
    return this.current.result;
  }
}

/** Returns a hash that changes when the rows or their MD5s do, but not with an edit of a text. */
function keyOfRows({ shards }: Snapshot): string {
  return fingerprint(shards.map(({ info }) => refKey(refForColumns(info, ['md5']))));
}
