/**
 * Joins the columns of a table to the rows, as a layer for each shard that is kept in the cache.
 */
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { JoinInfo } from '../../shared/api/project.ts';
import { InputError } from '../../shared/errors.ts';
import {
  columnIndex,
  containsMedia,
  isSupported,
  requireColumn,
  TEXT,
  type Field,
} from '../../shared/features.ts';
import { freeName } from '../../shared/text.ts';
import { formatCount } from '../../shared/wording.ts';
import { countRows, type ShardInfo } from '../dataset/dataset.ts';
import { RandomAccess } from '../dataset/random-access.ts';
import { rowBatches } from '../dataset/rows.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import type { Layer } from '../formats/shard.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { withErrorPlace } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { markUsed, pruneCache } from '../system/prune.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import type { TableJoin } from './history.ts';
import { matcherFor, type KeyMatcher } from './join-keys.ts';
import { textOfCell } from './place-edits.ts';
import type { Source } from './source.ts';

/** The columns that one table adds to the rows. */
export interface JoinedColumns {
  fields: Field[];
  /** The layer that holds them, by the file of each shard. */
  layers: Map<string, Layer>;
  counts: Pick<JoinInfo, 'matched' | 'unmatched' | 'ambiguous' | 'unused'>;
}

/** A shard with the folder that its names start from. */
interface ShardToJoin {
  shard: ShardInfo;
  root: string;
}

/** Raise this when the same table and rows would join in another way. */
const JOIN_VERSION = 1;
const MAX_TABLE_ROWS = 10_000_000;
const BATCH_ROWS = 16_384;

/** Reads a column as text, by row number. */
async function keysIn(shard: ShardInfo, column: string, job: Job): Promise<Map<number, string>> {
  const keys = new Map<number, string>();
  const wanted = [{ name: column, feature: TEXT }];
  for await (const { rows, numbers, fields } of rowBatches([shard], wanted)) {
    rows.forEach(([cell], i) => keys.set(numbers[i], textOfCell(cell, fields[0].feature) ?? ''));
    await yieldOrAbort(job);
  }
  return keys;
}

/**
 * Returns, for each shard, the table's row for each of its own, or -1; and the counts of the join.
 * The first pass finds the strongest match of each row of the table, and the second drops the
 * matches that are weaker or tied.
 */
async function findPartners(
  shards: ShardToJoin[],
  keys: string[],
  { column, find }: KeyMatcher,
  job: Job,
) {
  const strongest = new Float64Array(keys.length).fill(-1);
  const owners = new Array<string | undefined>(keys.length);
  const isTied = new Uint8Array(keys.length);
  const matches = [];
  for (const { shard, root } of shards) {
    const partners = new Int32Array(shard.rows).fill(-1);
    const strengths = new Float64Array(shard.rows);
    for (const [row, key] of await keysIn(shard, column, job)) {
      if (!key) continue;
      const { partner, strength, file } = find(key, root);
      if (partner < 0) continue;
      partners[row] = partner;
      strengths[row] = strength;
      if (strength === strongest[partner] && file !== owners[partner]) isTied[partner] = 1;
      if (Number.isNaN(strength) || strength <= strongest[partner]) continue;
      strongest[partner] = strength;
      owners[partner] = file;
      isTied[partner] = 0;
    }
    matches.push({ partners, strengths });
  }
  const isUsed = new Uint8Array(keys.length);
  const counts = { matched: 0, ambiguous: 0 };
  for (const { partners, strengths } of matches) {
    partners.forEach((partner, row) => {
      if (partner < 0) return;
      const isStrongest = strengths[row] === strongest[partner];
      if (isStrongest && !isTied[partner]) {
        counts.matched++;
        isUsed[partner] = 1;
        return;
      }
      if (isStrongest || Number.isNaN(strengths[row])) counts.ambiguous++;
      partners[row] = -1;
    });
  }
  const unmatched = countRows({ shards: shards.map(({ shard }) => shard) }) - counts.matched;
  const unused = keys.length - isUsed.reduce((sum, used) => sum + used, 0);
  return {
    partners: matches.map(({ partners }) => partners),
    counts: { ...counts, unmatched, unused },
  };
}

async function writeLayer(
  file: string,
  partners: Int32Array,
  table: RandomAccess,
  fields: Field[],
  job: Job,
) {
  const writer = new ArrowWriter(file, fields);
  const nulls = fields.map(() => null);
  try {
    for (let from = 0; from < partners.length; from += BATCH_ROWS) {
      const own = partners.subarray(from, from + BATCH_ROWS);
      const rows = await table.read(own.filter((partner) => partner >= 0));
      let next = 0;
      own.forEach((partner) => writer.add(partner < 0 ? nulls : rows[next++]));
      await yieldOrAbort(job);
    }
    writer.finish();
  } finally {
    writer.output.discard();
  }
}

/**
 * Joins `table` to the shards, unless the cache has that join already. `ownFields` are the columns
 * that the rows have. A joined column of the same name gets the table's name too, as in
 * `score_ratings`.
 */
export async function joinTable(
  joining: TableJoin,
  table: Source,
  shards: ShardToJoin[],
  ownFields: Field[],
  job: Job,
): Promise<JoinedColumns> {
  const keyField =
    table.fields[withErrorPlace(joining.path, () => requireColumn(table.fields, joining.on))];
  const tableFields = table.fields.filter(
    (field) => field !== keyField && isSupported(field.feature) && !containsMedia(field.feature),
  );
  if (tableFields.length === 0)
    throw new InputError(
      `${joining.path} has no column besides ${joining.on}. Add the columns to join.`,
    );
  const stem = basename(joining.path).split('.')[0];
  const isTaken = (name: string) => columnIndex(ownFields, name) >= 0;
  const fields = tableFields.map(({ name, feature }) => ({
    name: isTaken(name) ? freeName(`${name}_${stem}`, isTaken) : name,
    feature,
  }));
  const inputs = shards.map(({ shard, root }) => [
    root,
    refKey(refForColumns(shard, ['file_name', 'md5', joining.on])),
    countRows({ shards: [shard] }),
  ]);
  const folder = join(
    userFolder('cache'),
    'joins-1',
    fingerprint([JOIN_VERSION, joining, table.shards.map(refKey), fields, inputs]),
  );
  const countsFile = join(folder, 'counts.json');
  const fileOf = (number: number) => join(folder, `${number}.arrow`);
  markUsed(folder);
  if (!isFile(countsFile)) {
    const access = new RandomAccess(table.shards, tableFields);
    if (access.length > MAX_TABLE_ROWS)
      throw new InputError(
        `${joining.path} has more than the limit of ${formatCount(MAX_TABLE_ROWS)} rows for a join. Leave out the rows that you do not need.`,
      );
    const keys: string[] = [];
    for (const shard of table.shards)
      for (const key of (await keysIn(shard, joining.on, job)).values()) keys.push(key);
    const matcher = matcherFor(keys, joining, ownFields);
    const { partners, counts } = await findPartners(shards, keys, matcher, job);
    const advance = trackProgress(
      job,
      `Joining ${basename(joining.path)}`,
      shards.length,
      'shards',
    );
    for (const [i, own] of partners.entries()) {
      await writeLayer(fileOf(i), own, access, fields, job);
      advance();
    }
    writeWhole(countsFile, JSON.stringify(counts));
    pruneCache(dirname(folder));
  }
  const columns = fields.map(({ name }) => name);
  return {
    fields,
    layers: new Map(
      shards.map(({ shard }, i) => [shard.file, { kind: 'stored', file: fileOf(i), columns }]),
    ),
    counts: JSON.parse(readFileSync(countsFile, 'utf8')),
  };
}
