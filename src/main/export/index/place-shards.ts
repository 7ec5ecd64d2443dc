/** Decides which shards an exported index uses where they lie, and which are written again. */
import { join } from 'node:path';
import type { IndexExport } from '../../../shared/api/export.ts';
import { countUpTo } from '../../../shared/random.ts';
import { byCodePoint } from '../../../shared/text.ts';
import { LEFT_OUT } from '../../../shared/trainers/hunyuandit.ts';
import { asBuffer } from '../../formats/bytes.ts';
import type { ShardRows } from '../../formats/index/selection.ts';
import { fingerprint, md5 } from '../../system/fingerprint.ts';
import type { Rewrite } from '../../trainers/hunyuandit/write-shard.ts';
import { padded } from '../writer.ts';
import type { Kept } from './kept.ts';
import { exportPaths, storedPath } from './paths.ts';

/** One entry of the exported `arrow_files`. */
export interface PlacedShard {
  /** Its position among the kept shards. */
  number: number;
  /** As the index stores it, and where it is on this machine. */
  path: string;
  file: string;
  length: number;
  selected: ShardRows;
  rewrite?: Rewrite;
}

/** Raised when the same rows would be written in another way. */
const SHARD_VERSION = 1;

function inPlace({ shards, rules }: Kept, number: number, request: IndexExport): PlacedShard {
  const { shard, path, length, selected } = shards[number];
  // Buckets that are only added to an index name its shards as it does.
  const spelt = rules || request.prepare ? shard.file : path;
  return { number, path: storedPath(spelt, request), file: shard.file, length, selected };
}

function rewritten(
  { shards }: Kept,
  number: number,
  changes: Uint16Array,
  request: IndexExport,
): PlacedShard {
  const { shard, selected } = shards[number];
  const stays = (_: number, i: number) => !(changes[i] & LEFT_OUT);
  const rows = selected.rows.filter(stays);
  const { background, pictureColumn, captionColumn } = request.prepare ?? {};
  const choices = [background, pictureColumn, captionColumn];
  const key = fingerprint([
    SHARD_VERSION,
    shard.file,
    shard.identity,
    md5(asBuffer(rows)),
    choices,
  ]);
  const file = join(exportPaths(request).shards, `${padded(number)}-${key.slice(0, 16)}.arrow`);
  return {
    number,
    path: storedPath(file, request),
    file,
    length: rows.length,
    selected: { rows: countUpTo(rows.length), repeats: selected.repeats?.filter(stays) },
    rewrite: { source: shard, target: file, rows, changes: changes.filter(stays) },
  };
}

function lostRowsAsDuplicates({ shards, rules }: Kept, number: number): boolean {
  if (!rules?.plan.config.dedup) return false;
  const { rows, steps } = rules.reports[number];
  const passed = steps.reduce((left, { dropped }) => left - dropped, rows);
  return passed > shards[number].selected.rows.length;
}

/** `idk` sorts a config's shards by their paths. */
function inIndexOrder({ rules }: Kept, placed: PlacedShard[]): PlacedShard[] {
  return rules ? [...placed].sort((a, b) => byCodePoint(a.path, b.path)) : placed;
}

export function placeAsTheyAre(kept: Kept, request: IndexExport): PlacedShard[] {
  return inIndexOrder(
    kept,
    kept.shards.map((_, number) => inPlace(kept, number, request)),
  );
}

/**
 * `changes` are those of each shard's kept rows, and `areFit` says that even the shards without
 * any have the trainer's columns.
 *
 * `idk` keeps the first of duplicates. A shard that lost rows to earlier ones can therefore stay
 * only if those still sort before it, and still have their copies.
 */
export function placeForTrainer(
  kept: Kept,
  changes: Uint16Array[],
  areFit: boolean,
  request: IndexExport,
): PlacedShard[] {
  let lastPath = '';
  let hasLeftOut = false;
  const placed = changes.map((own, number) => {
    const here = inPlace(kept, number, request);
    if (own.length === 0) return here;
    const mayWinBack =
      lostRowsAsDuplicates(kept, number) && (hasLeftOut || byCodePoint(here.path, lastPath) < 0);
    const shard = mayWinBack || own.some(Boolean) ? rewritten(kept, number, own, request) : here;
    if (byCodePoint(shard.path, lastPath) > 0) lastPath = shard.path;
    hasLeftOut ||= own.some((bits) => bits & LEFT_OUT);
    return shard;
  });
  const sorted = inIndexOrder(kept, placed);
  // `idk` lists emptied shards too. They go where one is unfit, or could win its duplicates back.
  const isAsBefore = areFit && sorted.every(({ rewrite, number }, i) => !rewrite && number === i);
  return isAsBefore ? sorted : sorted.filter(({ selected }) => selected.rows.length > 0);
}
