/**
 * Measures shards against rules, and keeps a mask for each rule and shard, so that a change costs
 * only the rule or the shard that it touched.
 */
import type { ColumnRule } from '../../shared/config/model.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import type { ShardRef } from '../formats/shard.ts';
import type { RuleMeasurements } from '../indexing/judge.ts';
import { emptyMask, type Mask } from '../indexing/mask.ts';
import { Md5Numbering } from '../indexing/md5-numbering.ts';
import { criterionKey, type Criterion, type RuleMeasurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { rangesForTasks } from '../shards/ranges.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { joinMeasurements, measureRange, scanKeys } from './measure-ranges.ts';

const CACHE_BYTES = 256 << 20;
/** About what a measurement takes besides its arrays. */
const OVERHEAD_BYTES = 200;

type SizedRef = ShardRef & { rows: number };

/** Asks for some criteria to be measured on one shard. */
export interface MeasureRequest {
  shard: SizedRef;
  criteria: Criterion[];
}

function bytesOf({ mask, repeats, defaulted }: RuleMeasurement): number {
  return OVERHEAD_BYTES + ((mask ?? repeats)?.byteLength ?? 0) + (defaulted?.byteLength ?? 0);
}

/** Returns the name of the one column that a criterion reads. */
export function columnOfCriterion(criterion: Criterion): string {
  return criterion.kind === 'md5' || criterion.kind === 'md5-repeat' ? 'md5' : criterion.name;
}

/**
 * Reads from shards what `applyRules` needs. `md5Numbers` is asked afterwards, for the same shards
 * that were measured.
 */
export type RuleReader = Pick<RuleMaskCache, 'measure' | 'md5Numbers'>;

/** The reader for rules that are applied again and again, as in the window. */
export class RuleMaskCache {
  private readonly measurements = new BoundedCache<RuleMeasurement>(CACHE_BYTES);
  /** Numbers each distinct MD5. */
  private md5s: Md5Numbering | undefined;
  /** The number of each row's MD5, by the `refKey` of its shard. */
  private readonly numbers = new Map<string, Int32Array | undefined>();

  constructor(private readonly runner: Runner) {}

  /** Returns the measurements that each request asks for, and reads only those that are not cached. */
  async measure(
    requests: MeasureRequest[],
    lists: ListFiles,
    job: Job,
  ): Promise<RuleMeasurements[]> {
    const distinct = [...new Set(requests.flatMap((request) => request.criteria))];
    const keys = new Map(distinct.map((criterion) => [criterion, criterionKey(criterion, lists)]));
    const keyFor = (shard: ShardRef, criterion: Criterion) =>
      `${refKey(refForColumns(shard, [columnOfCriterion(criterion)]))}\0${keys.get(criterion)}`;
    const missing = new Map<SizedRef, Set<Criterion>>();
    const found = new Map(
      requests.map(({ shard }) => [shard, new Map<Criterion, RuleMeasurement>()]),
    );
    for (const request of requests) {
      const { shard } = request;
      for (const criterion of request.criteria) {
        const known = this.measurements.get(keyFor(shard, criterion));
        if (known) found.get(shard)?.set(criterion, known);
        else missing.set(shard, (missing.get(shard) ?? new Set<Criterion>()).add(criterion));
      }
    }
    const ranges = [...missing].flatMap(([shard, criteria]) =>
      rangesForTasks(shard.rows).map((range) => ({ shard, range, criteria: [...criteria] })),
    );
    // Results come in order, so this holds those of one shard until its last range is in.
    const ofRanges: RuleMeasurement[][] = [];
    await scanShards(
      this.runner,
      { label: 'Applying rules', task: measureRange, shards: ranges },
      ({ shard, range, criteria }) => ({
        shard: refForColumns(shard, criteria.map(columnOfCriterion)),
        range,
        criteria,
        lists,
      }),
      ({ shard, range, criteria }, { measurements }) => {
        ofRanges.push(measurements);
        if (range.to < shard.rows) return;
        joinMeasurements(ofRanges.splice(0), shard.rows).forEach((result, i) => {
          this.measurements.set(keyFor(shard, criteria[i]), result, bytesOf(result));
          found.get(shard)?.set(criteria[i], result);
        });
      },
      job,
    );
    return requests.map((request) => {
      const own = found.get(request.shard);
      return new Map(request.criteria.map((each) => [each, own?.get(each) ?? { count: 0 }]));
    });
  }

  /**
   * Returns, for each shard, the rows that pass each of `rules`. A shard that lacks a rule's column
   * fails it.
   */
  async passing(shards: SizedRef[], rules: ColumnRule[], job: Job): Promise<Mask[][]> {
    const requests = shards.map((shard): MeasureRequest => ({ shard, criteria: rules }));
    const measured = await this.measure(requests, new Map(), job);
    return measured.map((own, i) =>
      rules.map((rule) => own.get(rule)?.mask ?? emptyMask(shards[i].rows)),
    );
  }

  /**
   * Returns, for each shard, the number of each row's MD5, and how many distinct ones there are. A
   * row without an MD5 has -1, and a shard without the column has undefined.
   */
  async md5Numbers(shards: ShardInfo[], job: Job) {
    const refs = shards.map((shard) => ({ ...refForColumns(shard, ['md5']), rows: shard.rows }));
    const unread = [...new Map(refs.map((ref) => [refKey(ref), ref]))].filter(
      ([key]) => !this.numbers.has(key),
    );
    this.md5s ??= new Md5Numbering(unread.reduce((sum, [, { rows }]) => sum + rows, 0));
    const { md5s } = this;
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
