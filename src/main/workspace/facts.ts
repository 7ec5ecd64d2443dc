/** What has been read from the shards, so that an edit recomputes only what it changed. */
import type { Size } from '../../shared/buckets.ts';
import { Md5Table } from '../indexing/md5-table.ts';
import { checkKey, type Check, type Measurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import type { Sizing } from '../indexing/sizes.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { keyOf } from '../system/fingerprint.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import type { Task } from '../workers/task.ts';
import {
  measureShard,
  scanKeys,
  scanSizes,
  scanValues,
  SIDE_LIMIT,
  UNKNOWN_SIZE,
  type ColumnValues,
} from './scans.ts';
import type { TableShard } from './table.ts';

const MEASUREMENT_BYTES = 256 << 20;
const VALUE_BYTES = 512 << 20;
const ENTRY_BYTES = 200;

export type Md5Groups = ReadonlyMap<TableShard, Int32Array | undefined>;

export class Facts {
  private readonly measurements = new BoundedCache<Measurement>(MEASUREMENT_BYTES);
  private readonly columns = new BoundedCache<ColumnValues>(VALUE_BYTES);
  /** Numbers each distinct MD5. A shard's groups are its rows' numbers, or -1 for no MD5. */
  private md5s: Md5Table | undefined;
  private readonly groups = new Map<TableShard, Int32Array | undefined>();
  /** Each distinct size. A shard's size ids are its rows' positions here. NaN is unknown. */
  readonly sizes: Size[] = [];
  private readonly sizeNumbers = new Map<number, number>();
  private sizeIds = { key: '', byShard: new Map<TableShard, Uint32Array>() };

  constructor(private readonly runner: Runner) {}

  /** Runs `task` for each of `shards`, and hands each result to `keep` as it arrives. */
  private async scan<Input, Output>(
    label: string,
    task: Task<Input, Output>,
    shards: TableShard[],
    inputOf: (shard: TableShard) => Input,
    keep: (shard: TableShard, output: Output) => void,
    job: Job,
  ): Promise<void> {
    if (shards.length === 0) return;
    const advance = progressOf(job, label, shards.length, 'shards');
    let i = 0;
    for await (const output of this.runner.map(task, shards.map(inputOf), job)) {
      keep(shards[i++], output);
      advance();
      await breathe(job);
    }
  }

  /** For each request, the measurement of each of its checks. */
  async measure(requests: { shard: TableShard; checks: Check[] }[], lists: ListFiles, job: Job) {
    const keys = new Map(
      [...new Set(requests.flatMap(({ checks }) => checks))].map((check) => [
        check,
        checkKey(check, lists),
      ]),
    );
    const keyFor = (shard: TableShard, check: Check) => `${shard.number}:${keys.get(check)}`;
    const found = new Map<string, Measurement>();
    const missing = new Map<TableShard, Check[]>();
    for (const { shard, checks } of requests) {
      for (const check of checks) {
        const known = this.measurements.get(keyFor(shard, check));
        if (known) found.set(keyFor(shard, check), known);
        else missing.set(shard, [...(missing.get(shard) ?? []), check]);
      }
    }
    const inputOf = (shard: TableShard) => ({
      shard: shard.ref,
      checks: missing.get(shard) ?? [],
      lists,
    });
    const keep = (shard: TableShard, results: Measurement[]) =>
      inputOf(shard).checks.forEach((check, i) => {
        const cost = ENTRY_BYTES + (results[i].mask ?? results[i].repeats ?? []).length * 4;
        found.set(
          keyFor(shard, check),
          this.measurements.set(keyFor(shard, check), results[i], cost),
        );
      });
    await this.scan('Applying rules', measureShard, [...missing.keys()], inputOf, keep, job);
    return requests.map(
      ({ shard, checks }) =>
        new Map(
          checks.map((check): [Check, Measurement] => [
            check,
            found.get(keyFor(shard, check)) ?? { count: 0 },
          ]),
        ),
    );
  }

  get md5Count(): number {
    return this.md5s?.size ?? 0;
  }

  /** A shard without an `md5` column has no groups. */
  async md5Groups(shards: TableShard[], job: Job): Promise<Md5Groups> {
    const unread = [...new Set(shards)].filter((shard) => !this.groups.has(shard));
    const expected = unread.reduce((sum, { rows }) => sum + rows, 0);
    const md5s = (this.md5s ??= new Md5Table(expected));
    await this.scan(
      'Reading MD5s',
      scanKeys,
      unread,
      ({ ref }) => ref,
      (shard, keys) => {
        this.groups.set(shard, keys && md5s.add(keys));
      },
      job,
    );
    return this.groups;
  }

  private sizeNumber(packed: number): number {
    if (!this.sizeNumbers.has(packed)) {
      const sides =
        packed === UNKNOWN_SIZE
          ? [NaN, NaN]
          : [Math.floor(packed / SIDE_LIMIT) - 1, (packed % SIDE_LIMIT) - 1];
      this.sizeNumbers.set(packed, this.sizes.push({ height: sides[0], width: sides[1] }) - 1);
    }
    return this.sizeNumbers.get(packed) ?? 0;
  }

  async sizesOf(
    shards: TableShard[],
    sizing: Sizing,
    job: Job,
  ): Promise<(shard: TableShard) => Uint32Array> {
    const key = keyOf(sizing);
    if (this.sizeIds.key !== key) this.sizeIds = { key, byShard: new Map() };
    const { byShard } = this.sizeIds;
    const unread = [...new Set(shards)].filter((shard) => !byShard.has(shard));
    await this.scan(
      'Reading sizes',
      scanSizes,
      unread,
      ({ ref }) => ({ shard: ref, sizing }),
      (shard, { ids, sizes }) => {
        const numbers = sizes.map((packed) => this.sizeNumber(packed));
        for (let row = 0; row < ids.length; row++) ids[row] = numbers[ids[row]];
        byShard.set(shard, ids);
      },
      job,
    );
    return (shard) => byShard.get(shard) ?? new Uint32Array();
  }

  async values(shards: TableShard[], name: string, job: Job): Promise<ColumnValues[]> {
    const found = new Map(
      shards.map((shard) => [shard, this.columns.get(`${shard.number}:${name}`)]),
    );
    const unread = shards.filter((shard) => !found.get(shard));
    await this.scan(
      `Reading ${name}`,
      scanValues,
      unread,
      ({ ref }) => ({ shard: ref, name }),
      (shard, values) => {
        found.set(
          shard,
          this.columns.set(`${shard.number}:${name}`, values, ENTRY_BYTES + shard.rows * 9),
        );
      },
      job,
    );
    return shards.flatMap((shard) => found.get(shard) ?? []);
  }
}
