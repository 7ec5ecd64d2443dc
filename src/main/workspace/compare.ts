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
import { canonical, isFile } from '../system/paths.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { Snapshot } from './snapshot.ts';

export interface Comparison {
  /** By the file of a shard, how often the index lists each of its rows. */
  copies: Map<string, Uint32Array>;
  /** The index's shards that are not the open data's. They are shown only among the differences. */
  foreign: WindowShard[];
}

/** Where each row of the open folders is, by its file's path and MD5. */
async function placesOfFiles({ shards }: Snapshot, job: Job) {
  const places = new Map<string, { shard: WindowShard; row: number }[]>();
  const wanted = ['file_name', 'md5'].map((name) => ({ name, feature: TEXT }));
  for (const shard of shards.filter(({ source }) => source.listing)) {
    const root = canonical(shard.source.root);
    for await (const { rows, numbers } of rowBatches([shard.info], wanted)) {
      rows.forEach(([name, digest], i) => {
        const key = keyOfFile(join(root, String(name)), digest);
        addTo(places, key, { shard, row: numbers[i] });
      });
      await breathe(job);
    }
  }
  return places;
}

/** An export's copies of rows count as the rows that they were made from. */
export async function compareWith(
  snapshot: Snapshot,
  path: string,
  pathPrefixes: PathPrefix[] | undefined,
  job: Job,
): Promise<Comparison> {
  if (!isFile(path) || !isIndexFile(path))
    throw new InputError(`${path} is not an Index V2 file. Choose one to compare with.`);
  const { parts } = (await resolvePaths([path], { pathPrefixes, isQuiet: true }, job)).resolution;
  const own = new Map(snapshot.shards.map((shard) => [canonical(shard.info.file), shard]));
  const copies: Comparison['copies'] = new Map();
  const foreign = new Set<AssembledShard>();
  function add(shard: AssembledShard, row: number, times = 1): void {
    const { file, rows } = shard.info;
    const counts = copies.get(file) ?? new Uint32Array(rows);
    counts[row] += times;
    copies.set(file, counts);
    if (!snapshot.shardAt(file)) foreign.add(shard);
  }
  let places: Awaited<ReturnType<typeof placesOfFiles>> | undefined;
  for (const {
    shard,
    kept: { list },
  } of parts) {
    const { file } = shard.info;
    const files = await listedOrigins(file, list);
    if (files) {
      const found = (places ??= await placesOfFiles(snapshot, job));
      files.forEach(({ key }, i) => {
        const place = found.get(key)?.shift() ?? { shard, row: list.rows[i] };
        add(place.shard, place.row, list.repeats?.[i]);
      });
      continue;
    }
    const origin = own.has(canonical(file)) ? undefined : await originOf(file, list);
    const source = origin?.isUnchanged ? own.get(origin.file) : undefined;
    const { rows } = source && origin ? origin.selected : list;
    const target = source ?? own.get(canonical(file)) ?? shard;
    rows.forEach((row, i) => add(target, row, list.repeats?.[i]));
    await breathe(job);
  }
  const shown = snapshot.shards.reduce((sum, { rows }) => sum + rows, 0);
  return { copies, foreign: snapshot.resources.ids.give([...foreign], shown) };
}

/** For each row of a shard, how it differs. Undefined for one that neither side lists. */
export function changesIn(snapshot: Snapshot, { copies }: Comparison, shard: WindowShard) {
  const before = copies.get(shard.info.file) ?? new Uint32Array(shard.rows);
  const after = new Uint32Array(shard.rows);
  for (const { kept } of snapshot.partsOf(shard).filter(({ isHeldOut }) => !isHeldOut)) {
    const { rows, repeats } = kept.list;
    rows.forEach((row, i) => (after[row] += repeats?.[i] ?? 1));
  }
  return (row: number) =>
    before[row] + after[row] > 0 ? changeKind(before[row], after[row]) : undefined;
}

export async function countDifferences(snapshot: Snapshot, job: Job): Promise<DiffCounts> {
  const counts = { added: 0, removed: 0, repeated: 0, same: 0 };
  const compared = snapshot.resolution && (await snapshot.state.compared(snapshot, job));
  if (!compared) return counts;
  for (const shard of [...snapshot.shards, ...compared.foreign]) {
    const kindOf = changesIn(snapshot, compared, shard);
    for (let row = 0; row < shard.rows; row++) {
      const kind = kindOf(row);
      if (kind) counts[kind]++;
    }
    await breathe(job);
  }
  return counts;
}
