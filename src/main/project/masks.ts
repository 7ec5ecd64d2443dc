/** A bit mask for each rule and shard, kept so that a change costs only the rule or the shard that it touched. */
import type { ColumnRule } from '../../shared/config/model.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import type { ShardRef } from '../formats/shard.ts';
import type { Measurements } from '../indexing/judge.ts';
import { emptyMask, type Mask } from '../indexing/mask.ts';
import { Md5Table } from '../indexing/md5-table.ts';
import { checkKey, type Criterion, type Measurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { rangesForTasks } from '../shards/ranges.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { joinMeasurements, measureRange, scanKeys } from './scans.ts';

const MASK_BYTES = 256 << 20;
const ENTRY_BYTES = 200;

type SizedRef = ShardRef & { rows: number };

export function columnOfCheck(check: Criterion): string {
  return check.kind === 'md5' || check.kind === 'md5-repeat' ? 'md5' : check.name;
}

/** What applying rules needs to have read. `md5Numbers` is asked for the shards that were measured. */
export type RuleReader = Pick<Masks, 'measure' | 'md5Numbers'>;

export class Masks {
  private readonly measurements = new BoundedCache<Measurement>(MASK_BYTES);
  /** Numbers each distinct MD5. */
  private md5s: Md5Table | undefined;
  private readonly numbers = new Map<string, Int32Array | undefined>();

  constructor(private readonly runner: Runner) {}

  /** For each request, the measurement of each of its checks. */
  async measure(
    requests: { shard: SizedRef; checks: Criterion[] }[],
    lists: ListFiles,
    job: Job,
  ): Promise<Measurements[]> {
    const distinct = [...new Set(requests.flatMap(({ checks }) => checks))];
    const checkKeys = new Map(distinct.map((check) => [check, checkKey(check, lists)]));
    const keyFor = (shard: ShardRef, check: Criterion) =>
      `${refKey(refForColumns(shard, [columnOfCheck(check)]))}\0${checkKeys.get(check)}`;
    const missing = new Map<SizedRef, Set<Criterion>>();
    const found = new Map(requests.map(({ shard }) => [shard, new Map<Criterion, Measurement>()]));
    for (const { shard, checks } of requests) {
      for (const check of checks) {
        const known = this.measurements.get(keyFor(shard, check));
        if (known) found.get(shard)?.set(check, known);
        else missing.set(shard, (missing.get(shard) ?? new Set<Criterion>()).add(check));
      }
    }
    const ranges = [...missing].flatMap(([shard, checks]) =>
      rangesForTasks(shard.rows).map((range) => ({ shard, range, checks: [...checks] })),
    );
    const measured: Measurement[][] = [];
    await scanShards(
      this.runner,
      { label: 'Applying rules', task: measureRange, shards: ranges },
      ({ shard, range, checks }) => ({
        shard: refForColumns(shard, checks.map(columnOfCheck)),
        range,
        checks,
        lists,
      }),
      ({ shard, range, checks }, { measurements }) => {
        measured.push(measurements);
        if (range.to < shard.rows) return;
        joinMeasurements(measured.splice(0), shard.rows).forEach((result, i) => {
          const words =
            (result.mask ?? result.repeats ?? []).length + (result.defaulted?.length ?? 0);
          this.measurements.set(keyFor(shard, checks[i]), result, ENTRY_BYTES + words * 4);
          found.get(shard)?.set(checks[i], result);
        });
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

  /** For each shard, the number of each row's MD5, or -1 for none. Undefined without an `md5` column. */
  async md5Numbers(shards: ShardInfo[], job: Job) {
    const refs = shards.map((shard) => ({ ...refForColumns(shard, ['md5']), rows: shard.rows }));
    const unread = [...new Map(refs.map((ref) => [refKey(ref), ref]))].filter(
      ([key]) => !this.numbers.has(key),
    );
    const md5s = (this.md5s ??= new Md5Table(unread.reduce((sum, [, { rows }]) => sum + rows, 0)));
    const ranges = unread.flatMap(([key, shard]) =>
      rangesForTasks(shard.rows).map((range) => ({ key, shard, range })),
    );
    let numbers = new Int32Array();
    await scanShards(
      this.runner,
      { label: 'Reading MD5s', task: scanKeys, shards: ranges },
      ({ shard, range }) => ({ shard, range }),
      ({ key, shard, range }, keys) => {
        if (range.from === 0) numbers = new Int32Array(keys ? shard.rows : 0);
        if (keys) numbers.set(md5s.add(keys), range.from);
        if (range.to === shard.rows) this.numbers.set(key, keys && numbers);
      },
      job,
    );
    return { numbers: refs.map((ref) => this.numbers.get(refKey(ref))), distinct: md5s.size };
  }
}
