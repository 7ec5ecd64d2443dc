/**
 * Measures a shard against a config's criteria, which is the only part of applying rules that reads
 * rows. Each result depends on one criterion, so it can be cached. `judge.ts` combines them.
 */
import {
  appliesTo,
  alternativesOf,
  rulesOfConfig,
  type BaseConfig,
  type ColumnRule,
  type Md5Repeater,
  type Md5Rule,
} from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { columnIndex } from '../../shared/features.ts';
import type { Shard } from '../formats/shard.ts';
import { shardName } from '../shards/shard-name.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { countBits, type Mask } from './mask.ts';
import { readKeys, type Md5Keys } from './md5-keys.ts';
import { loadList } from './md5-list.ts';
import type { ListFiles } from './plan.ts';
import { runColumnRule } from './rules/column.ts';
import { runMd5Repeater, runMd5Rule } from './rules/md5.ts';

/**
 * Something that is measured on its own: a rule, one alternative of a `logical_or`, or an MD5
 * repeater.
 */
export type Criterion = ColumnRule | Md5Rule | Md5Repeater;

/** What one criterion says of a shard. It has neither `mask` nor `repeats` if the shard lacks the column. */
export interface RuleMeasurement {
  /** For a rule, the rows that pass. */
  mask?: Mask;
  /** For a repeater, how often it asks for each row. */
  repeats?: Uint32Array;
  /** The number of rows that took a column rule's default, or that the criterion's MD5 files list. */
  count: number;
  /** The rows that took the default, if there are any. */
  defaulted?: Mask;
}

/** Returns a config's criteria: those of its rules in their order, and then its MD5 repeaters. */
export function allCriteria(config: BaseConfig): Criterion[] {
  return [...rulesOfConfig(config).flatMap(alternativesOf), ...config.md5Repeaters];
}

/** Returns the criteria whose keywords, if they have any, match a shard's path. */
export function criteriaFor(config: BaseConfig, shardPath: string): Criterion[] {
  return allCriteria(config).filter((criterion) => appliesTo(criterion, shardPath));
}

function filesOf({ paths }: Md5Rule | Md5Repeater, lists: ListFiles) {
  return paths.map((path) => lists.get(path) ?? { file: path });
}

/** Returns a key that is the same for two criteria that give the same measurement of a shard. */
export function criterionKey(criterion: Criterion, lists: ListFiles): string {
  const usesLists = criterion.kind === 'md5' || criterion.kind === 'md5-repeat';
  const ownFiles = usesLists && { name: undefined, paths: filesOf(criterion, lists) };
  return keyOf({ ...criterion, keywords: undefined, ...ownFiles });
}

/** Makes the error for a shard without the `md5` column that a rule or a setting needs. */
export function lacksMd5(shard: { file: string }, neededBy: string): InputError {
  const cure = '`quiver import` adds one; or leave this shard out.';
  return new InputError(`${shardName(shard)} has no md5 column, which ${neededBy} needs. ${cure}`);
}

function countListed(numbers: Int32Array): number {
  let count = 0;
  for (let row = 0; row < numbers.length; row++) count += +(numbers[row] >= 0);
  return count;
}

/** Measures one shard against any number of criteria, and reads its MD5s at most once. */
export class RuleMeasurer {
  private keysRead: Promise<Md5Keys | undefined> | undefined;

  constructor(
    private readonly shard: Shard,
    private readonly lists: ListFiles,
    private readonly job: Job,
  ) {}

  keys(): Promise<Md5Keys | undefined> {
    this.keysRead ??= readKeys(this.shard, this.job);
    return this.keysRead;
  }

  async measure(criterion: Criterion): Promise<RuleMeasurement> {
    const { shard } = this;
    if (criterion.kind !== 'md5' && criterion.kind !== 'md5-repeat') {
      const column = columnIndex(shard.fields, criterion.name);
      if (column < 0) return { count: 0 };
      const { mask, defaulted } = await runColumnRule(criterion, shard, column, this.job);
      return { mask, defaulted, count: defaulted ? countBits(defaulted) : 0 };
    }
    const list = await loadList(filesOf(criterion, this.lists));
    const keys = await this.keys();
    if (!keys && criterion.kind === 'md5' && shard.rows > 0)
      throw lacksMd5(shard, `the rule "${criterion.name}"`);
    if (!keys) return { count: 0 };
    const numbers = list.numbering.find(keys);
    const count = countListed(numbers);
    if (criterion.kind === 'md5') return { mask: runMd5Rule(criterion, numbers, list), count };
    return { repeats: runMd5Repeater(criterion, numbers, list), count };
  }
}
