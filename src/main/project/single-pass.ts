/**
 * The reader for rules that are applied once, as by a command. Nothing is kept for a later change,
 * so the MD5s are taken in the same pass, and only those of rows that the rules may keep.
 */
import { rulesOf, stepsOf, type BaseConfig } from '../../shared/config/model.ts';
import type { RuleMeasurements } from '../indexing/judge.ts';
import { Md5Table } from '../indexing/md5-table.ts';
import type { Criterion, RuleMeasurement } from '../indexing/measure.ts';
import { rangesForTasks } from '../shards/ranges.ts';
import { refForColumns } from '../shards/refs.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { columnOfCheck, type RuleReader } from './masks.ts';
import { joinMeasurements, measureRange } from './scans.ts';

export function singlePass(config: BaseConfig, runner: Runner): RuleReader {
  /** A row that fails one of these is dropped, whatever the other rules say. */
  const decisive = new Set<Criterion>(
    stepsOf(config)
      .map(rulesOf)
      .flatMap((alternatives) => (alternatives.length === 1 ? alternatives : [])),
  );
  const numbers: (Int32Array | undefined)[] = [];
  let md5s: Md5Table | undefined;
  return {
    md5Numbers: async () => ({ numbers, distinct: md5s?.size ?? 0 }),
    async measure(requests, lists, job) {
      const ranges = requests.flatMap((request, at) => {
        const { shard } = request;
        if (request.checks.length === 0 && !config.dedup) return [];
        return rangesForTasks(shard.rows).map((range) => ({
          shard,
          criteria: request.checks,
          range,
          at,
        }));
      });
      const measured = requests.map((): RuleMeasurement[][] => []);
      await scanShards(
        runner,
        { label: 'Applying rules', task: measureRange, shards: ranges },
        ({ shard, criteria, range }) => ({
          shard: refForColumns(shard, [...criteria.map(columnOfCheck), 'md5']),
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
          md5s ??= new Md5Table(passing.rows.length * ranges.length);
          const own = numbers[at] ?? new Int32Array(shard.rows).fill(-1);
          numbers[at] = own;
          md5s.add(passing.keys).forEach((number, i) => {
            own[range.from + passing.rows[i]] = number;
          });
        },
        job,
      );
      return requests.map((request, at): RuleMeasurements => {
        if (request.checks.length === 0) return new Map();
        const whole = joinMeasurements(measured[at], request.shard.rows);
        return new Map(request.checks.map((criterion, i) => [criterion, whole[i]]));
      });
    },
  };
}
