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
async function compareWith(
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

/** The index that the rows are being compared with. It is matched again when they have changed. */
export class Comparing {
  private current: { path: string; key: string; result: Promise<Comparison> } | undefined;

  constructor(private readonly pathPrefixes?: PathPrefix[]) {}

  private match(path: string, key: string, snapshot: Snapshot, job: Job) {
    // Later calls share the result, so the one that asked first cannot cancel it.
    const lasting = { ...job, signal: new AbortController().signal };
    return { path, key, result: compareWith(snapshot, path, this.pathPrefixes, lasting) };
  }

  /** The earlier index stays if this one cannot be opened. */
  async start(path: string, snapshot: Snapshot, job: Job): Promise<void> {
    const started = this.match(path, keyOfRows(snapshot), snapshot, job);
    await started.result;
    this.current = started;
  }

  resultFor(snapshot: Snapshot, job: Job): Promise<Comparison> | undefined {
    if (!this.current) return undefined;
    const key = keyOfRows(snapshot);
    if (key !== this.current.key) this.current = this.match(this.current.path, key, snapshot, job);
    return this.current.result;
  }
}

function keyOfRows({ shards }: Snapshot): string {
  return fingerprint(shards.map(({ info }) => refKey(refForColumns(info, ['md5']))));
}
