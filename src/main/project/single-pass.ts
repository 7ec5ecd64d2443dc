/**
 * The reader for rules that are applied once, as by a command. Nothing is kept for a later change,
 * so the MD5s are taken in the same pass, and only those of rows that the rules may keep.
 */
import { alternativesOf, rulesOfConfig, type BaseConfig } from '../../shared/config/model.ts';
import type { RuleMeasurements } from '../indexing/judge.ts';
import { Md5Numbering } from '../indexing/md5-numbering.ts';
import type { Criterion, RuleMeasurement } from '../indexing/measure.ts';
import { rangesForTasks } from '../shards/ranges.ts';
import { refForColumns } from '../shards/refs.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { columnOfCriterion, type RuleReader } from './rule-mask-cache.ts';
import { joinMeasurements, measureRange } from './measure-ranges.ts';

export function singlePass(config: BaseConfig, runner: Runner): RuleReader {
  /** A row that fails one of these is dropped, whatever the other rules say. */
  const decisive = new Set<Criterion>(
    rulesOfConfig(config)
      .map(alternativesOf)
      .flatMap((alternatives) => (alternatives.length === 1 ? alternatives : [])),
  );
  const numbers: (Int32Array | undefined)[] = [];
  let md5s: Md5Numbering | undefined;
  return {
    md5Numbers: async () => ({ numbers, distinct: md5s?.size ?? 0 }),
    async measure(requests, lists, job) {
      const ranges = requests.flatMap((request, at) => {
        const { shard } = request;
        if (request.criteria.length === 0 && !config.dedup) return [];
        return rangesForTasks(shard.rows).map((range) => ({
          shard,
          criteria: request.criteria,
          range,
          at,
        }));
      });
      const measured = requests.map((): RuleMeasurement[][] => []);
      await scanShards(
        runner,
        { label: 'Applying rules', task: measureRange, shards: ranges },
        ({ shard, criteria, range }) => ({
          shard: refForColumns(shard, [...criteria.map(columnOfCriterion), 'md5']),
          range,
          criteria,
          lists,
          keysOfPassing: config.dedup
            ? criteria.flatMap((criterion, i) => (decisive.has(criterion) ? i : []))
            : undefined,
        }),
        ({ shard, range, at }, { measurements, passing }) => {
          measured[at].push(measurements);
          if (!passing) return;
          md5s ??= new Md5Numbering(passing.rows.length * ranges.length);
          const own = numbers[at] ?? new Int32Array(shard.rows).fill(-1);
          numbers[at] = own;
          md5s.add(passing.keys).forEach((number, i) => {
            own[range.from + passing.rows[i]] = number;
          });
        },
        job,
      );
      return requests.map((request, at): RuleMeasurements => {
        if (request.criteria.length === 0) return new Map();
        const whole = joinMeasurements(measured[at], request.shard.rows);
        return new Map(request.criteria.map((criterion, i) => [criterion, whole[i]]));
      });
    },
  };
}
