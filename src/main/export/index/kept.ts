/** The rows that an export of the index starts from. */
import { resolve } from 'node:path';
import { parseBaseConfig } from '../../../shared/config/base.ts';
import type { Dataset } from '../../dataset/dataset.ts';
import type { IndexFile } from '../../formats/index/read.ts';
import type { ShardRows } from '../../formats/index/selection.ts';
import type { ShardRef } from '../../formats/shard.ts';
import { planFile, selectRows } from '../../indexing/base.ts';
import { checkedConfig } from '../../indexing/config-file.ts';
import type { ShardReport } from '../../indexing/judge.ts';
import type { BasePlan } from '../../indexing/plan.ts';
import { openShard } from '../../shards/open-shard.ts';
import type { Job } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';

export interface KeptShard {
  shard: ShardRef;
  /** As the config or the index spells it. */
  path: string;
  length: number;
  selected: ShardRows;
}

export interface Rules {
  text: string;
  /** The plan's shards, and the reports, are in the order of the kept shards. */
  plan: BasePlan;
  reports: ShardReport[];
}

/** The rows were chosen either by rules or by an index. */
export type Kept = { shards: KeptShard[] } & (
  | { rules: Rules; index?: undefined }
  | { rules?: undefined; index: Pick<IndexFile, 'path' | 'dataType'> }
);

/** `name` is the config's file, if it has one, and `folder` where its relative paths are tried. */
export async function keptByConfig(
  { name, text, folder }: { name: string; text: string; folder: string },
  runner: Runner,
  job: Job,
): Promise<Kept> {
  const config = checkedConfig(name, text, parseBaseConfig(text));
  const plan = planFile(config, folder);
  const { rows, reports } = await selectRows(config, plan, runner, job, { anyFormat: true });
  const shards: KeptShard[] = [];
  for (const [i, { path, file }] of plan.shards.entries()) {
    const { identity, rows: length } = await openShard({ file });
    shards.push({ shard: { file, identity }, path, length, selected: rows[i] });
  }
  return { shards, rules: { text, plan, reports } };
}

export function keptByIndex({ splits }: Dataset, index: IndexFile): Kept {
  const shards = splits[0].shards.map(({ file, identity, rows }, i) => ({
    shard: { file, identity },
    path: index.arrowFiles[i],
    length: rows,
    selected: index.selection[i],
  }));
  return { shards, index: { path: resolve(index.path), dataType: index.dataType } };
}
