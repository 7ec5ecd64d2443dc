/** The rows that an export of the index starts from. */
import { resolve } from 'node:path';
import { withoutRepeats } from '../../../shared/config/model.ts';
import { InputError } from '../../../shared/errors.ts';
import { captionColumns, columnIndex, type Field } from '../../../shared/features.ts';
import type { IndexFile } from '../../formats/index/read.ts';
import type { ShardRows } from '../../formats/index/selection.ts';
import { refOf, type ShardRef } from '../../formats/shard.ts';
import type { ShardReport } from '../../indexing/judge.ts';
import type { Criterion } from '../../indexing/measure.ts';
import type { BasePlan } from '../../indexing/plan.ts';
import { whyEmpty } from '../../indexing/tally.ts';
import {
  trainedParts,
  type AssembledShard,
  type JudgedPart,
  type Resolution,
} from '../../project/assembly.ts';
import { columnOfCriterion } from '../../project/rule-mask-cache.ts';
import { reportsOf } from '../../project/apply-rules.ts';
import { addLayers, isLayered } from '../../shards/refs.ts';

/** A shard, with the rows of it that are exported. */
interface KeptShard {
  part: JudgedPart;
  shard: ShardRef;
  /** Its path as the config or the index spells it. */
  path: string;
  /** How many rows the whole shard has. */
  length: number;
  selected: ShardRows;
  /** True if `idk` could not find these rows, as they are shown, in a file that exists. */
  mustBeWritten: boolean;
}

/** The config that chose the rows: its text, its plan, and what it did to each shard. */
export interface AppliedConfig {
  text: string;
  /** The plan's shards, and the reports, are in the order of the kept shards. */
  plan: BasePlan;
  reports: ShardReport[];
}

/**
 * The rows to export, which either a config's rules or an index chose. `folders` are the sources
 * that are read in place, in which nothing may be written.
 */
export type RowsToExport = { shards: KeptShard[]; folders: string[] } & (
  | { rules: AppliedConfig; index?: undefined }
  | { rules?: undefined; index: Pick<IndexFile, 'path' | 'dataType'> }
);

function mustBeWritten({ shard, rows, why }: JudgedPart, fields: Field[]): boolean {
  const { info, shown, edited, crops } = shard;
  if (info.format === 'listing' || rows || edited.length > 0 || crops) return true;
  const criteria = [...(why?.measurements.keys() ?? [])];
  const namesClass = ({ kind, name }: Criterion) =>
    kind === 'text' && fields[columnIndex(fields, name)]?.feature.kind === 'label';
  const isJoined = (name: string) =>
    info.layers?.some((layer) => layer.kind === 'stored' && layer.columns.includes(name));
  const readByTrainer = [
    ...captionColumns(fields).map((column) => fields[column].name),
    'height',
    'width',
    'md5',
  ];
  return (
    criteria.some(
      (criterion) => isLayered(shown, columnOfCriterion(criterion)) || namesClass(criterion),
    ) || readByTrainer.some(isJoined)
  );
}

/**
 * Returns the shard with the user's crops laid over it. A cropped picture keeps the `md5` of its
 * original, so that the exported MD5 lists still match it.
 */
export function shardForTrainer({ info, crops }: AssembledShard): ShardRef {
  return refOf(
    crops ? addLayers(info, { ...crops, key: `${crops.key} md5`, keepsMd5: true }) : info,
  );
}

/**
 * Returns the parts to train on, and throws if they have no rows. Held-out rows stay behind, unless
 * `split` asks for them.
 */
export function partsToExport(resolution: Resolution, split?: string): JudgedPart[] {
  const { plan, funnel } = resolution;
  const parts = trainedParts(resolution, split);
  if (!plan || parts.some(({ kept }) => kept.count > 0)) return parts;
  throw new InputError(
    funnel.kept === 0
      ? whyEmpty(funnel)
      : `No kept row is in ${split ?? 'train'}. Move some there, or loosen a rule.`,
  );
}

/** Collects the rows to export. `text` is the config's text. */
export function keptForTraining(
  resolution: Resolution,
  text: string,
  split?: string,
): RowsToExport {
  const { plan, index, fields, sources } = resolution;
  const parts = partsToExport(resolution, split);
  const shards = parts.map((part, i) => ({
    part,
    shard: shardForTrainer(part.shard),
    path: part.match?.path ?? index?.arrowFiles[i] ?? '',
    length: part.shard.info.rows,
    selected: part.kept.list,
    mustBeWritten: mustBeWritten(part, fields),
  }));
  const folders = sources.flatMap(({ listing, path }) => (listing ? path : []));
  if (index)
    return { shards, folders, index: { path: resolve(index.path), dataType: index.dataType } };
  if (!plan) throw new Error('Rows without a config or an index cannot be exported as an index');
  const matched = parts.flatMap(({ match, isHeldOut }) =>
    match ? { ...match, repeat: isHeldOut ? 1 : match.repeat } : [],
  );
  const config = parts.some(({ isHeldOut }) => isHeldOut)
    ? withoutRepeats(plan.config)
    : plan.config;
  return {
    shards,
    folders,
    rules: { text, plan: { ...plan, config, shards: matched }, reports: reportsOf(parts) },
  };
}
