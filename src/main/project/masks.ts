/** A bit mask for each rule and shard, kept so that a change costs only the rule or the shard that it touched. */
import type { ColumnRule } from '../../shared/config/model.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import type { ShardRef } from '../formats/shard.ts';
import type { Measurements } from '../indexing/judge.ts';
import { emptyMask, type Mask } from '../indexing/mask.ts';
import { Md5Table } from '../indexing/md5-table.ts';
import { checkKey, type Check, type Measurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { measureShard, scanKeys } from './scans.ts';

const MASK_BYTES = 256 << 20;
const ENTRY_BYTES = 200;

export function columnOfCheck(check: Check): string {
  return check.kind === 'md5' || check.kind === 'md5-repeat' ? 'md5' : check.name;
}

export class Masks {
  private readonly measurements = new BoundedCache<Measurement>(MASK_BYTES);
  /** Numbers each distinct MD5. */
  private md5s: Md5Table | undefined;
  private readonly numbers = new Map<string, Int32Array | undefined>();

  constructor(private readonly runner: Runner) {}

  /** For each request, the measurement of each of its checks. */
  async measure(
    requests: { shard: ShardRef; checks: Check[] }[],
    lists: ListFiles,
    job: Job,
  ): Promise<Measurements[]> {
    const distinct = [...new Set(requests.flatMap(({ checks }) => checks))];
    const checkKeys = new Map(distinct.map((check) => [check, checkKey(check, lists)]));
    const keyFor = (shard: ShardRef, check: Check) =>
      `${refKey(refForColumns(shard, [columnOfCheck(check)]))}\0${checkKeys.get(check)}`;
    const missing = new Map<ShardRef, Set<Check>>();
    const found = new Map(requests.map(({ shard }) => [shard, new Map<Check, Measurement>()]));
    for (const { shard, checks } of requests) {
      for (const check of checks) {
        const known = this.measurements.get(keyFor(shard, check));
        if (known) found.get(shard)?.set(check, known);
        else missing.set(shard, (missing.get(shard) ?? new Set<Check>()).add(check));
      }
    }
    const shards = [...missing].map(([shard, checks]) => ({ shard, checks: [...checks] }));
    await scanShards(
      this.runner,
      { label: 'Applying rules', task: measureShard, shards },
      ({ shard, checks }) => ({
        shard: refForColumns(shard, checks.map(columnOfCheck)),
        checks,
        lists,
      }),
      ({ shard, checks }, results) =>
        results.forEach((result, i) => {
          const words =
            (result.mask ?? result.repeats ?? []).length + (result.defaulted?.length ?? 0);
          this.measurements.set(keyFor(shard, checks[i]), result, ENTRY_BYTES + words * 4);
          found.get(shard)?.set(checks[i], result);
        }),
      job,
    );
    return requests.map(
      ({ shard, checks }) =>
        new Map(checks.map((check) => [check, found.get(shard)?.get(check) ?? { count: 0 }])),
    );
  }

  /** For each shard, the rows that pass each of `rules`. One that lacks a rule's column fails it. */
  async passing(
    shards: (ShardRef & { rows: number })[],
    rules: ColumnRule[],
    job: Job,
  ): Promise<Mask[][]> {
    const measured = await this.measure(
      shards.map((shard) => ({ shard, checks: rules })),
      new Map(),
      job,
    );
    return measured.map((own, i) =>
      rules.map((rule) => own.get(rule)?.mask ?? emptyMask(shards[i].rows)),
    );
  }

  /** For each shard, the number of each row's MD5, or -1 for none. Undefined without an `md5` column. */
  async md5Numbers(shards: ShardInfo[], job: Job) {
    const refs = shards.map((shard) => ({ ...refForColumns(shard, ['md5']), rows: shard.rows }));
    const unread = [...new Map(refs.map((ref) => [refKey(ref), ref]))].filter(
      ([key]) => !this.numbers.has(key),
    );
    const md5s = (this.md5s ??= new Md5Table(unread.reduce((sum, [, { rows }]) => sum + rows, 0)));
    await scanShards(
      this.runner,
      { label: 'Reading MD5s', task: scanKeys, shards: unread },
      ([, ref]) => ref,
      ([key], keys) => void this.numbers.set(key, keys && md5s.add(keys)),
      job,
    );
    return { numbers: refs.map((ref) => this.numbers.get(refKey(ref))), distinct: md5s.size };
  }
}
