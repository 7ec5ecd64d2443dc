/** Joins the columns of a table to the rows, by file name, by MD5 or by a column that both have. */
import { readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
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
import { addTo } from '../../shared/maps.ts';
import { freeName } from '../../shared/text.ts';
import { formatCount } from '../../shared/wording.ts';
import { countRows, type ShardInfo } from '../dataset/dataset.ts';
import { RandomAccess } from '../dataset/random-access.ts';
import { rowBatches } from '../dataset/rows.ts';
import { ArrowWriter } from '../formats/arrow/write.ts';
import type { Layer } from '../formats/shard.ts';
import { baseOf, withoutExtension } from '../import/names.ts';
import { kindByName } from '../media/kinds.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { within } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { markUsed, pruneCache } from '../system/prune.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import type { TableJoin } from './history.ts';
import { textOfCell } from './place-edits.ts';
import type { Source } from './source.ts';

export interface Joined {
  fields: Field[];
  /** By the file of each shard. */
  layers: Map<string, Layer>;
  counts: Pick<JoinInfo, 'matched' | 'unmatched' | 'ambiguous' | 'unused'>;
}

/** A shard with the folder that its names start from. */
export interface Joinable {
  shard: ShardInfo;
  root: string;
}

/** The table's row that a key claims, or -1. Of two files that claim one, the stronger has it. */
type Finder = (key: string, root: string) => { partner: number; strength: number; file?: string };

/** Raised when the same table and rows would join in another way. */
const JOIN_VERSION = 1;
const MAX_TABLE_ROWS = 10_000_000;
const BATCH_ROWS = 16_384;
const NO_PARTNER = { partner: -1, strength: 0 };

function tidyPath(text: string): string {
  return text.trim().replaceAll('\\', '/').replace(/^\.\//, '').normalize();
}

function byValue(keys: string[], tidy: (key: string) => string): Finder {
  const rows = new Map<string, number>();
  keys.forEach((key, row) => key && !rows.has(tidy(key)) && rows.set(tidy(key), row));
  return (key) => ({ partner: rows.get(tidy(key)) ?? -1, strength: 0 });
}

/**
 * A table may give a bare name, a path from its own folder, or one from another machine. So a path
 * fits if it ends the file's whole path, or ends in the file's name within its source.
 */
function byName(keys: string[], tableFolder: string): Finder {
  const paths = keys.map(tidyPath);
  const hasExtensions = paths.some((path) => kindByName(path));
  const rows = new Map<string, number[]>();
  paths.forEach((path, row) => addTo(rows, baseOf(path), row));
  return (key, root) => {
    const spell = (path: string) =>
      hasExtensions ? tidyPath(path) : withoutExtension(tidyPath(path));
    const file = join(root, key);
    const whole = spell(file);
    const name = spell(key);
    const fromTable = spell(relative(tableFolder, file));
    const strengthOf = (path: string) => {
      if (path === fromTable || path === whole) return Infinity;
      if (path === name) return path.split('/').length + 0.5;
      if (`/${whole}`.endsWith(`/${path}`)) return path.split('/').length;
      const fits = path.endsWith(`/${name}`);
      return fits
        ? name.split('/').length + Number(path.endsWith(`/${basename(root)}/${name}`))
        : 0;
    };
    const claims = (rows.get(baseOf(name)) ?? []).map((partner) => ({
      partner,
      file,
      strength: strengthOf(paths[partner]),
    }));
    const [best, next] = claims.sort((a, b) => b.strength - a.strength || 0);
    if (!best?.strength) return NO_PARTNER;
    const isOneOfMany =
      next?.strength === best.strength && paths[next.partner] !== paths[best.partner];
    return isOneOfMany ? { ...best, strength: NaN } : best;
  };
}

/** The rows' column that the table's keys are matched against, and how. */
function finderFor(
  keys: string[],
  { path, on }: TableJoin,
  fields: Field[],
): { column: string; find: Finder } {
  const has = (name: string) => columnIndex(fields, name) >= 0;
  const areMd5s = keys.filter((key) => /^[0-9a-f]{32}$/i.test(key.trim())).length > keys.length / 2;
  if (on !== 'file_name' && has('md5') && (on === 'md5' || (areMd5s && !has(on))))
    return { column: 'md5', find: byValue(keys, (key) => key.trim().toLowerCase()) };
  if (on !== 'file_name' && has(on))
    return { column: on, find: byValue(keys, (key) => key.trim()) };
  if (has('file_name')) return { column: 'file_name', find: byName(keys, dirname(path)) };
  throw new InputError(
    `The rows have no file_name, md5 or ${on} to join ${path} by. Join by a column that both have.`,
  );
}

async function keysIn(shard: ShardInfo, column: string, job: Job): Promise<Map<number, string>> {
  const keys = new Map<number, string>();
  for await (const { rows, numbers, fields } of rowBatches(
    [shard],
    [{ name: column, feature: TEXT }],
  )) {
    rows.forEach(([cell], i) => keys.set(numbers[i], textOfCell(cell, fields[0].feature) ?? ''));
    await breathe(job);
  }
  return keys;
}

/** For each shard, the table's row for each of its own, or -1. */
async function findPartners(
  shards: Joinable[],
  keys: string[],
  { column, find }: ReturnType<typeof finderFor>,
  job: Job,
) {
  const strongest = new Float64Array(keys.length).fill(-1);
  const owners = new Array<string | undefined>(keys.length);
  const isTied = new Uint8Array(keys.length);
  const claims = [];
  for (const { shard, root } of shards) {
    const partners = new Int32Array(shard.rows).fill(-1);
    const strengths = new Float64Array(shard.rows);
    for (const [row, key] of await keysIn(shard, column, job)) {
      const { partner, strength, file } = key
        ? find(key, root)
        : { ...NO_PARTNER, file: undefined };
      if (partner < 0) continue;
      partners[row] = partner;
      strengths[row] = strength;
      if (strength === strongest[partner] && file !== owners[partner]) isTied[partner] = 1;
      if (!(strength > strongest[partner])) continue;
      strongest[partner] = strength;
      owners[partner] = file;
      isTied[partner] = 0;
    }
    claims.push({ partners, strengths });
  }
  const isUsed = new Uint8Array(keys.length);
  const counts = { matched: 0, ambiguous: 0 };
  for (const { partners, strengths } of claims) {
    partners.forEach((partner, row) => {
      if (partner < 0) return;
      const isStrongest = strengths[row] === strongest[partner];
      if (isStrongest && !isTied[partner]) {
        counts.matched++;
        isUsed[partner] = 1;
        return;
      }
      counts.ambiguous += Number(isStrongest || Number.isNaN(strengths[row]));
      partners[row] = -1;
    });
  }
  const unmatched = countRows({ shards: shards.map(({ shard }) => shard) }) - counts.matched;
  const unused = keys.length - isUsed.reduce((sum, used) => sum + used, 0);
  return {
    partners: claims.map(({ partners }) => partners),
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
      await breathe(job);
    }
    writer.finish();
  } finally {
    writer.output.discard();
  }
}

/** `taken` are the rows' own columns. A joined one of the same name gets the table's name too. */
export async function joinTable(
  joining: TableJoin,
  table: Source,
  shards: Joinable[],
  taken: Field[],
  job: Job,
): Promise<Joined> {
  const keyField =
    table.fields[within(joining.path, () => requireColumn(table.fields, joining.on))];
  const read = table.fields.filter(
    (field) => field !== keyField && isSupported(field.feature) && !containsMedia(field.feature),
  );
  if (read.length === 0)
    throw new InputError(
      `${joining.path} has no column besides ${joining.on}. Add the columns to join.`,
    );
  const stem = basename(joining.path).split('.')[0];
  const isTaken = (name: string) => columnIndex(taken, name) >= 0;
  const fields = read.map(({ name, feature }) => ({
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
    const access = new RandomAccess(table.shards, read);
    if (access.length > MAX_TABLE_ROWS)
      throw new InputError(
        `${joining.path} has more than the limit of ${formatCount(MAX_TABLE_ROWS)} rows for a join. Leave out the rows that you do not need.`,
      );
    const keys: string[] = [];
    for (const shard of table.shards)
      for (const key of (await keysIn(shard, joining.on, job)).values()) keys.push(key);
    const { partners, counts } = await findPartners(
      shards,
      keys,
      finderFor(keys, joining, taken),
      job,
    );
    const advance = progressOf(job, `Joining ${basename(joining.path)}`, shards.length, 'shards');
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
