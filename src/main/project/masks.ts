/** A bit mask for each rule and shard, kept so that a change costs only the rule or the shard that it touched. */
import type { ColumnRule } from '../../shared/config/model.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import type { ShardRef } from '../formats/shard.ts';
import type { Measurements } from '../indexing/judge.ts';
import { countBits, emptyMask, rowsOf, type Mask } from '../indexing/mask.ts';
import { Md5Table } from '../indexing/md5-table.ts';
import { checkKey, type Check, type Measurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { RANGE_ROWS, rangesForTasks } from '../shards/ranges.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { measureShard, scanKeys } from './scans.ts';

const MASK_BYTES = 256 << 20;
const ENTRY_BYTES = 200;

type SizedRef = ShardRef & { rows: number };

/** From those of a shard's ranges, in their order. */
function joinMeasurements(parts: Measurement[], rows: number): Measurement {
  if (parts.length === 1) return parts[0];
  const whole: Measurement = { count: 0 };
  parts.forEach(({ count, mask, defaulted, repeats }, i) => {
    const first = i * RANGE_ROWS;
    whole.count += count;
    if (mask) (whole.mask ??= emptyMask(rows)).set(mask, first / 32);
    if (defaulted) (whole.defaulted ??= emptyMask(rows)).set(defaulted, first / 32);
    if (repeats) (whole.repeats ??= new Uint32Array(rows)).set(repeats, first);
  });
  return whole;
}

export function columnOfCheck(check: Check): string {
  return check.kind === 'md5' || check.kind === 'md5-repeat' ? 'md5' : check.name;
}

export class Masks {
  private readonly measurements = new BoundedCache<Measurement>(MASK_BYTES);
  /** Numbers each distinct MD5. */
  private md5s: Md5Table | undefined;
  private readonly numbers = new Map<string, Int32Array | undefined>();

  /** With `isUsedOnce` the rules will not change, so the MD5s of rows that they drop are not held. */
  constructor(
    private readonly runner: Runner,
    private readonly isUsedOnce = false,
  ) {}

  /** For each request, the measurement of each of its checks. */
  async measure(
    requests: { shard: SizedRef; checks: Check[] }[],
    lists: ListFiles,
    job: Job,
  ): Promise<Measurements[]> {
    const distinct = [...new Set(requests.flatMap(({ checks }) => checks))];
    const checkKeys = new Map(distinct.map((check) => [check, checkKey(check, lists)]));
    const keyFor = (shard: ShardRef, check: Check) =>
      `${refKey(refForColumns(shard, [columnOfCheck(check)]))}\0${checkKeys.get(check)}`;
    const missing = new Map<SizedRef, Set<Check>>();
    const found = new Map(requests.map(({ shard }) => [shard, new Map<Check, Measurement>()]));
    for (const { shard, checks } of requests) {
      for (const check of checks) {
        const known = this.measurements.get(keyFor(shard, check));
        if (known) found.get(shard)?.set(check, known);
        else missing.set(shard, (missing.get(shard) ?? new Set<Check>()).add(check));
      }
    }
    const ranges = [...missing].flatMap(([shard, checks]) =>
      rangesForTasks(shard.rows).map((range) => ({ shard, range, checks: [...checks] })),
    );
    let measured: Measurement[][] = [];
    await scanShards(
      this.runner,
      { label: 'Applying rules', task: measureShard, shards: ranges },
      ({ shard, range, checks }) => ({
        shard: refForColumns(shard, checks.map(columnOfCheck)),
        range,
        checks,
        lists,
      }),
      ({ shard, range, checks }, results) => {
        measured.push(results);
        if (range.to < shard.rows) return;
        checks.forEach((check, i) => {
          const result = joinMeasurements(
            measured.map((own) => own[i]),
            shard.rows,
          );
          const words =
            (result.mask ?? result.repeats ?? []).length + (result.defaulted?.length ?? 0);
          this.measurements.set(keyFor(shard, check), result, ENTRY_BYTES + words * 4);
          found.get(shard)?.set(check, result);
        });
        measured = [];
      },
      job,
    );
    return requests.map(
      ({ shard, checks }) =>
        new Map(checks.map((check) => [check, found.get(shard)?.get(check) ?? { count: 0 }])),
    );
  }

  /** For each shard, the rows that pass each of `rules`. One that lacks a rule's column fails it. */
  async passing(shards: SizedRef[], rules: ColumnRule[], job: Job): Promise<Mask[][]> {
    const measured = await this.measure(
      shards.map((shard) => ({ shard, checks: rules })),
      new Map(),
      job,
    );
    return measured.map((own, i) =>
      rules.map((rule) => own.get(rule)?.mask ?? emptyMask(shards[i].rows)),
    );
  }

  /** Gives `keep` the numbers in `md5s` of each shard's rows. Those outside its `mask` get -1. */
  private numberKeys<Shard extends { ref: SizedRef; mask?: Mask }>(
    shards: Shard[],
    md5s: Md5Table,
    keep: (shard: Shard, numbers: Int32Array | undefined) => void,
    job: Job,
  ): Promise<void> {
    const ranges = shards.flatMap((shard) =>
      rangesForTasks(shard.ref.rows).map((range) => {
        const mask = shard.mask?.subarray(range.from / 32, Math.ceil(range.to / 32));
        return { shard, range, rows: mask && rowsOf(mask) };
      }),
    );
    let numbers = new Int32Array();
    return scanShards(
      this.runner,
      { label: 'Reading MD5s', task: scanKeys, shards: ranges },
      ({ shard, range, rows }) => ({ shard: shard.ref, range, rows }),
      ({ shard, range, rows }, keys) => {
        if (!keys) return keep(shard, undefined);
        if (range.from === 0) numbers = new Int32Array(shard.ref.rows).fill(-1);
        const own = md5s.add(keys);
        if (!rows) numbers.set(own, range.from);
        else for (let i = 0; i < rows.length; i++) numbers[range.from + rows[i]] = own[i];
        if (range.to === shard.ref.rows) keep(shard, numbers);
      },
      job,
    );
  }

  /**
   * For each shard, the number of each row's MD5, or -1 for none. Undefined without an `md5` column.
   * Rows that are not `wanted` may have -1 too.
   */
  async md5Numbers(shards: ShardInfo[], job: Job, wanted?: Mask[]) {
    const refs = shards.map((shard) => ({ ...refForColumns(shard, ['md5']), rows: shard.rows }));
    if (wanted && this.isUsedOnce) {
      const md5s = new Md5Table(wanted.reduce((sum, mask) => sum + countBits(mask), 0));
      const numbers: (Int32Array | undefined)[] = [];
      const masked = refs.map((ref, at) => ({ ref, at, mask: wanted[at] }));
      await this.numberKeys(masked, md5s, ({ at }, own) => (numbers[at] = own), job);
      return { numbers, distinct: md5s.size };
    }
    const unread = [...new Map(refs.map((ref) => [refKey(ref), ref]))]
      .map(([key, ref]) => ({ key, ref }))
      .filter(({ key }) => !this.numbers.has(key));
    const md5s = (this.md5s ??= new Md5Table(unread.reduce((sum, { ref }) => sum + ref.rows, 0)));
    await this.numberKeys(unread, md5s, ({ key }, own) => this.numbers.set(key, own), job);
    return { numbers: refs.map((ref) => this.numbers.get(refKey(ref))), distinct: md5s.size };
  }
}
