/** Decides which shards an exported index uses where they lie, and which are written again. */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { IndexExport } from '../../../shared/api/export.ts';
import { countUpTo } from '../../../shared/random.ts';
import { byCodePoint } from '../../../shared/text.ts';
import { LEFT_OUT } from '../../../shared/trainers/changes.ts';
import { asBuffer } from '../../formats/bytes.ts';
import type { ShardRows } from '../../formats/index/selection.ts';
import { WRITTEN_SHARD } from '../../indexing/origin.ts';
import { fingerprint, md5 } from '../../system/fingerprint.ts';
import { isFolder } from '../../system/paths.ts';
import type { ShardRewrite } from '../../trainers/hunyuandit/write-shard.ts';
import { paddedShardNumber } from '../writer.ts';
import type { RowsToExport } from './kept.ts';
import { exportPaths, storedPath } from './paths.ts';

/** One entry of the exported `arrow_files`. */
export interface PlacedShard {
  /** Its position among the kept shards. */
  number: number;
  /** Its path as the index stores it. */
  path: string;
  /** Where it is on this machine. */
  file: string;
  length: number;
  selected: ShardRows;
  /** Present if the export writes it. */
  rewrite?: ShardRewrite;
}

/** What has been found out about the kept shards, in their order. */
interface SurveyResults {
  /** The changes of each shard's kept rows. */
  changes: Uint16Array[];
  /** A digest of the cells that layers give those rows. */
  contents: (string | undefined)[];
  /** True if every shard could be listed as it is, even those without kept rows. */
  areFit: boolean;
}

/** Raise this when the same rows would be written in another way. */
const SHARD_VERSION = 1;

function inPlace(
  { shards, rules }: RowsToExport,
  number: number,
  request: IndexExport,
): PlacedShard {
  const { shard, path, length, selected } = shards[number];
  // Buckets that are only added to an index name its shards as it does.
  const spelt = rules || request.prepare ? shard.file : path;
  return { number, path: storedPath(spelt, request), file: shard.file, length, selected };
}

/**
 * Plans a shard's new file. Its name holds a digest of all that decides its bytes, so a later
 * export can tell that it need not be written again.
 */
function rewritten(
  { shards }: RowsToExport,
  number: number,
  changes: Uint16Array,
  content: string | undefined,
  request: IndexExport,
): PlacedShard {
  const { shard, selected, part } = shards[number];
  const stays = (_: number, i: number) => !(changes[i] & LEFT_OUT);
  const rows = selected.rows.filter(stays);
  const { background, pictureColumn, captionColumn } = request.prepare ?? {};
  const choices = [background, pictureColumn, captionColumn];
  const { source } = part.shard;
  const root = source.listing && source.root;
  // A listing's rows are known by their contents alone, which a new date on a file does not change.
  const identity = root
    ? [root, md5(asBuffer(changes))]
    : [shard.file, shard.identity, md5(asBuffer(rows))];
  const key = fingerprint([SHARD_VERSION, ...identity, choices, ...(content ? [content] : [])]);
  const file = join(
    exportPaths(request).shards,
    `${paddedShardNumber(number)}-${key.slice(0, 16)}.arrow`,
  );
  return {
    number,
    path: storedPath(file, request),
    file,
    length: rows.length,
    selected: { rows: countUpTo(rows.length), repeats: selected.repeats?.filter(stays) },
    rewrite: { source: shard, root, target: file, rows, changes: changes.filter(stays) },
  };
}

function lostRowsAsDuplicates({ shards, rules }: RowsToExport, number: number): boolean {
  if (!rules?.plan.config.dedup) return false;
  const { rows, steps } = rules.reports[number];
  const passed = steps.reduce((left, { dropped }) => left - dropped, rows);
  return passed > shards[number].selected.rows.length;
}

/**
 * Sorts the shards as `idk` does those of a config, by their paths. An index keeps its own order.
 */
function inIndexOrder({ rules }: RowsToExport, placed: PlacedShard[]): PlacedShard[] {
  return rules ? [...placed].sort((a, b) => byCodePoint(a.path, b.path)) : placed;
}

/** Uses every shard where it lies. */
export function placeAsTheyAre(kept: RowsToExport, request: IndexExport): PlacedShard[] {
  return inIndexOrder(
    kept,
    kept.shards.map((_, number) => inPlace(kept, number, request)),
  );
}

/**
 * Places the shards, writing again those whose rows need it.
 *
 * `idk` keeps the first of duplicates. A shard that lost rows to earlier ones can therefore stay
 * only if those still sort before it, and still have their copies.
 */
export function placeWriting(
  kept: RowsToExport,
  { changes, contents, areFit }: SurveyResults,
  request: IndexExport,
): PlacedShard[] {
  let lastPath = '';
  let hasLeftOut = false;
  const placed = changes.map((own, number) => {
    const here = inPlace(kept, number, request);
    if (own.length === 0) return here;
    const mayRegainDuplicates =
      lostRowsAsDuplicates(kept, number) && (hasLeftOut || byCodePoint(here.path, lastPath) < 0);
    const isWritten = mayRegainDuplicates || own.some(Boolean) || kept.shards[number].mustBeWritten;
    const shard = isWritten ? rewritten(kept, number, own, contents[number], request) : here;
    if (byCodePoint(shard.path, lastPath) > 0) lastPath = shard.path;
    hasLeftOut ||= own.some((bits) => bits & LEFT_OUT);
    return shard;
  });
  const sorted = inIndexOrder(kept, placed);
  // `idk` lists emptied shards too. They are dropped where one is unfit, or could win its
  // duplicates back.
  const isAsBefore = areFit && sorted.every(({ rewrite, number }, i) => !rewrite && number === i);
  return isAsBefore ? sorted : sorted.filter(({ selected }) => selected.rows.length > 0);
}

/**
 * Makes a function that finds in `folder` the shard with the same digest as a file, whatever its
 * number.
 */
export function writtenEarlier(folder: string): (file: string) => string | undefined {
  const digestOf = (name: string) => name.replace(/^\d+/, '');
  const names = isFolder(folder)
    ? readdirSync(folder).filter((name) => WRITTEN_SHARD.test(name))
    : [];
  const files = new Map(names.map((name) => [digestOf(name), join(folder, name)]));
  return (file) => files.get(digestOf(basename(file)));
}
