/**
 * The kept rows, in the groups that a trainer tells apart. An export writes a folder for each, and some
 * trainers batch each by itself, so the buckets and the export must group alike.
 */
import { InputError } from '../../shared/errors.ts';
import { columnIndex, type Field } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import type { Training } from '../../shared/trainers/all.ts';
import {
  partnerChoices,
  usualPartners,
  type PartnerColumns,
} from '../../shared/trainers/columns.ts';
import { NONE, rowSettingsOf } from '../../shared/trainers/settings.ts';
import type { TrainerExtras } from '../../shared/trainers/trainer.ts';
import { listSome } from '../../shared/wording.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import type { AssembledShard, Assembly, JudgedPart } from '../project/assembly.ts';
import type { Source } from '../project/source.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { SizeCache } from './size-cache.ts';

/** The column that marks regularisation pictures. */
const REG_COLUMN = 'is_reg';
/** A row has one byte for `is_reg` and its control pictures, with a bit for each. */
const MAX_CONTROLS = 7;
/** A group's key is its repeats times this, plus that byte, whose lowest bit is `is_reg`. */
const KEYS_PER_REPEAT = 256;

/** The rows that one shard gives a group, in rising order. */
export interface GroupMember {
  shard: AssembledShard;
  rows: Uint32Array;
}

/** Where a group comes from: a source, or a folder of it that the config names. */
export interface GroupOrigin {
  source: Source;
  folder?: string;
  /**
   * The repeats that its entry in the config asks for. Repeaters may give some of its rows more.
   */
  repeat: number;
}

/** Rows of one origin that are alike in their repeats, `is_reg` and control pictures. */
export interface TrainingGroup {
  origin: GroupOrigin;
  repeats: number;
  isReg: boolean;
  /** The columns of the control pictures that each of its rows has. */
  controls: string[];
  members: GroupMember[];
  count: number;
}

/** The columns that a trainer gets, beside the picture and its caption. */
export interface ExtraColumns extends PartnerColumns {
  extras: TrainerExtras;
  /**
   * The partners that the rows have, or the settings name, whether or not the trainer takes them.
   */
  offered: PartnerColumns;
}

/**
 * Returns the partners that the settings name, or else those that the names of the columns suggest.
 */
function offeredIn(fields: Field[], { values }: Training): PartnerColumns {
  const { image_column, mask_column, control_columns } = rowSettingsOf(values);
  const usual = usualPartners(fields, image_column);
  const choices = partnerChoices(fields, image_column);
  const isNone = (name?: string) => name === NONE && !choices.includes(name);
  const usualMask = control_columns?.includes(usual.mask ?? '') ? undefined : usual.mask;
  const mask = isNone(mask_column) ? undefined : (mask_column ?? usualMask);
  const controls = control_columns ?? usual.controls.filter((name) => name !== mask);
  const named = [...new Set(controls)].filter((name) => !isNone(name));
  const unknown = [mask, ...named].find((name) => name !== undefined && !choices.includes(name));
  if (unknown !== undefined)
    throw new InputError(
      `There is no second picture in a column ${unknown}. Choose one of: ${listSome([...choices, NONE], 12)}.`,
    );
  return { mask, controls: named };
}

/** Returns the masks, control pictures and marks that the trainer takes, of those in `fields`. */
export function extraColumnsFor(training: Training, fields: Field[]): ExtraColumns {
  const offered = training.layout ? offeredIn(fields, training) : { controls: [] };
  const extras = training.layout?.takes({
    hasMasks: offered.mask !== undefined,
    controls: Math.min(offered.controls.length, MAX_CONTROLS),
    hasReg: columnIndex(fields, REG_COLUMN) >= 0,
  }) ?? { hasMasks: false, controls: 0, hasReg: false };
  return {
    offered,
    extras,
    mask: extras.hasMasks ? offered.mask : undefined,
    controls: offered.controls.slice(0, extras.controls),
  };
}

/**
 * Adds up the kept rows of the parts of one shard. A shard that is named twice has its rows twice.
 */
function addedUp(parts: JudgedPart[]): ShardRows {
  if (parts.length === 1) return parts[0].kept.list;
  const copies = new Uint32Array(parts[0].shard.info.rows);
  for (const { rows, repeats } of parts.map(({ kept }) => kept.list))
    for (let i = 0; i < rows.length; i++) copies[rows[i]] += repeats?.[i] ?? 1;
  const rows = copies.map((_, row) => row).filter((row) => copies[row] > 0);
  return { rows, repeats: rows.map((row) => copies[row]) };
}

/** Sorts rows by the key of their group. `filled` has the byte of each row, from `scanFilled`. */
function rowsByGroupKey(
  { rows, repeats }: ShardRows,
  filled?: Uint8Array,
): Map<number, Uint32Array> {
  if (!repeats && !filled) return new Map([[KEYS_PER_REPEAT, rows]]);
  const keyOf = (i: number) =>
    (repeats ? repeats[i] : 1) * KEYS_PER_REPEAT + (filled ? filled[rows[i]] : 0);
  const sorted = new Map<number, number[]>();
  for (let i = 0; i < rows.length; i++) addTo(sorted, keyOf(i), rows[i]);
  return new Map([...sorted].map(([key, own]) => [key, Uint32Array.from(own)]));
}

/** Sorts the parts that have kept rows by their origin, and then by their shard. */
function byOrigin(
  parts: JudgedPart[],
  { claims }: Assembly,
): Map<GroupOrigin, Map<AssembledShard, JudgedPart[]>> {
  const origins = new Map<string, GroupOrigin>();
  const sorted = new Map<GroupOrigin, Map<AssembledShard, JudgedPart[]>>();
  for (const part of parts.filter(({ kept }) => kept.count > 0)) {
    const { shard, match, isHeldOut } = part;
    const { source } = shard;
    const folder = claims.get(source)?.find(({ entry }) => entry === match?.source)?.folder;
    const key = `${source.path}\0${folder ?? ''}`;
    const repeat = isHeldOut ? 1 : (match?.repeat ?? 1);
    const origin = origins.get(key) ?? { source, folder, repeat };
    const shards = sorted.get(origin) ?? new Map<AssembledShard, JudgedPart[]>();
    addTo(shards, shard, part);
    origins.set(key, origin);
    sorted.set(origin, shards);
  }
  return sorted;
}

/** Sorts the kept rows of `parts` into groups. */
export async function groupRows(
  assembly: Assembly,
  parts: JudgedPart[],
  { controls }: Pick<ExtraColumns, 'controls'>,
  cache: SizeCache,
  job: Job,
): Promise<TrainingGroup[]> {
  const hasReg = columnIndex(assembly.fields, REG_COLUMN) >= 0;
  const columns = hasReg || controls.length > 0 ? [REG_COLUMN, ...controls] : [];
  const filledIn = await cache.filledIn(
    [...new Set(parts.map(({ shard }) => shard))],
    columns,
    job,
  );
  const groups: TrainingGroup[] = [];
  for (const [origin, shards] of byOrigin(parts, assembly)) {
    const byKey = new Map<number, GroupMember[]>();
    for (const [shard, own] of shards) {
      for (const [key, rows] of rowsByGroupKey(addedUp(own), filledIn(shard)))
        addTo(byKey, key, { shard, rows });
      await yieldOrAbort(job);
    }
    for (const [key, members] of [...byKey].sort(([a], [b]) => a - b))
      groups.push({
        origin,
        repeats: Math.floor(key / KEYS_PER_REPEAT),
        isReg: key % 2 === 1,
        controls: controls.filter((_, i) => (key % KEYS_PER_REPEAT) & (2 << i)),
        members,
        count: members.reduce((sum, { rows }) => sum + rows.length, 0),
      });
  }
  return groups;
}
