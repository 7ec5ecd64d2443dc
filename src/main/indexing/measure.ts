/** The part of judging a shard that reads it. Each result depends on one rule, so it can be cached. */
import {
  appliesTo,
  rulesOf,
  stepsOf,
  type BaseConfig,
  type ColumnRule,
  type Md5Repeater,
  type Md5Rule,
} from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { columnIndex } from '../../shared/features.ts';
import type { Shard } from '../formats/shard.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { countBits, type Mask } from './mask.ts';
import { readKeys, type Md5Keys } from './md5-keys.ts';
import { loadList } from './md5-list.ts';
import type { ListFiles } from './plan.ts';
import { runColumnRule } from './rules/column.ts';
import { runMd5Repeater, runMd5Rule } from './rules/md5.ts';

export type Criterion = ColumnRule | Md5Rule | Md5Repeater;

/** Has neither `mask` nor `repeats` where the shard lacks the column. */
export interface Measurement {
  mask?: Mask;
  repeats?: Uint32Array;
  /** Rows that took the rule's default, or that its MD5 files list. */
  count: number;
  /** The former, if there are any. */
  defaulted?: Mask;
}

export function allChecks(config: BaseConfig): Criterion[] {
  return [...stepsOf(config).flatMap(rulesOf), ...config.md5Repeaters];
}

export function checksFor(config: BaseConfig, shardPath: string): Criterion[] {
  return allChecks(config).filter((check) => appliesTo(check, shardPath));
}

function filesOf({ paths }: Md5Rule | Md5Repeater, lists: ListFiles) {
  return paths.map((path) => lists.get(path) ?? { file: path });
}

/** The same for two checks that give the same measurement of a shard. */
export function checkKey(check: Criterion, lists: ListFiles): string {
  const looksUp = check.kind === 'md5' || check.kind === 'md5-repeat';
  const ownFiles = looksUp && { name: undefined, paths: filesOf(check, lists) };
  return keyOf({ ...check, keywords: undefined, ...ownFiles });
}

export function lacksMd5(shard: { file: string }, needer: string): InputError {
  const cure = '`quiver import` adds one; or leave this shard out.';
  return new InputError(`${shard.file} has no md5 column, which ${needer} needs. ${cure}`);
}

function countListed(entries: Int32Array): number {
  let count = 0;
  for (let row = 0; row < entries.length; row++) count += +(entries[row] >= 0);
  return count;
}

export class Measurer {
  private keysRead: Promise<Md5Keys | undefined> | undefined;

  constructor(
    private readonly shard: Shard,
    private readonly lists: ListFiles,
    private readonly job: Job,
  ) {}

  keys(): Promise<Md5Keys | undefined> {
    return (this.keysRead ??= readKeys(this.shard, this.job));
  }

  async measure(check: Criterion): Promise<Measurement> {
    const { shard } = this;
    if (check.kind !== 'md5' && check.kind !== 'md5-repeat') {
      const column = columnIndex(shard.fields, check.name);
      if (column < 0) return { count: 0 };
      const { mask, defaulted } = await runColumnRule(check, shard, column, this.job);
      return { mask, defaulted, count: defaulted ? countBits(defaulted) : 0 };
    }
    const list = await loadList(filesOf(check, this.lists));
    const keys = await this.keys();
    if (!keys && check.kind === 'md5' && shard.rows > 0)
      throw lacksMd5(shard, `the rule "${check.name}"`);
    if (!keys) return { count: 0 };
    const entries = list.table.find(keys);
    const count = countListed(entries);
    if (check.kind === 'md5') return { mask: runMd5Rule(check, entries, list), count };
    return { repeats: runMd5Repeater(check, entries, list), count };
  }
}
