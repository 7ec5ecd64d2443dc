/**
 * Reads an Index V2 file: JSON that names shards, with the chosen rows either in it or in a side
 * file of NumPy arrays.
 */
import { dirname, resolve } from 'node:path';
import { InputError } from '../../../shared/errors.ts';
import { formatCount } from '../../../shared/wording.ts';
import { isFile } from '../../system/paths.ts';
import { listZip, readZipMember, type ZipMember } from '../archive/zip.ts';
import { fileSource, type ByteSource } from '../bytes.ts';
import { MAX_HEADER_BYTES, readNpyHeader, type NpyHeader } from '../npy.ts';
import { decodeDoubles } from '../numbers.ts';
import { scanIndexJson } from './scan-json.ts';
import { RunCollector, totalOf, type RowSelection } from './selection.ts';

/** What an index says besides its rows. */
export interface IndexHeader {
  dataType: string[];
  configFile: string;
  arrowFiles: string[];
  /** `cum_length`: the global row at which each shard ends. */
  ends: number[];
}

/** An index that has been read. */
export interface IndexFile extends IndexHeader {
  path: string;
  /**
   * `indices_file`: the `.npz` that holds the rows, relative to the index. It is empty if the JSON
   * holds them.
   */
  sideFile: string;
  /** All its rows; for a multireso index, those of every bucket together. */
  selection: RowSelection;
  /** The rows of each bucket, by its size such as `512x768`. Only a multireso index has them. */
  buckets?: Map<string, RowSelection>;
}

function requireTexts(value: unknown, key: string): string[] {
  const list: unknown[] = Array.isArray(value) ? value : [value];
  if (list.every((item) => typeof item === 'string')) return list;
  throw new RangeError(`its "${key}" is missing or is not a list of text`);
}

function requireCounts(value: unknown, key: string, length: number): number[] {
  const isCount = (item: unknown): item is number =>
    Number.isSafeInteger(item) && Number(item) >= 0;
  if (Array.isArray(value) && value.length === length && value.every(isCount)) return value;
  throw new RangeError(`its "${key}" must have a count for each of its ${length} shards`);
}

function addRows(rows: Float64Array, collector: RunCollector): void {
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] < 0) throw new RangeError('it lists a negative row');
    collector.add(rows[i]);
  }
}

/** Reads one array of global row numbers from the side file, a block at a time. */
async function readArray(
  source: ByteSource,
  member: ZipMember,
  ends: number[],
): Promise<RowSelection> {
  const collector = new RunCollector();
  let header: NpyHeader | undefined;
  let rest: Buffer = Buffer.alloc(0);
  for await (const block of readZipMember(source, member)) {
    rest = rest.length > 0 ? Buffer.concat([rest, block]) : block;
    if (!header) {
      if (rest.length < Math.min(member.size, MAX_HEADER_BYTES)) continue;
      header = readNpyHeader(rest, member.size);
      if (!header.dtype.includes('int') || header.bigEndian || header.shape.length !== 1) {
        throw new InputError('it is not a list of little-endian integers');
      }
      rest = rest.subarray(header.offset);
    }
    const whole = rest.length - (rest.length % header.itemBytes);
    const dtype = {
      type: 'int',
      bits: header.itemBytes * 8,
      signed: header.dtype[0] === 'i',
    } as const;
    addRows(decodeDoubles(rest.subarray(0, whole), dtype), collector);
    rest = rest.subarray(whole);
  }
  return collector.select(ends);
}

async function readSideFile(path: string, ends: number[]): Promise<Map<string, RowSelection>> {
  if (!isFile(path)) throw new RangeError(`its side file ${path} is missing`);
  const source = fileSource(path);
  const arrays = new Map<string, RowSelection>();
  for (const member of await listZip(source, path)) {
    try {
      arrays.set(member.name.replace(/\.npy$/, ''), await readArray(source, member, ends));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new RangeError(`${member.name} in ${path} cannot be read: ${error.message}`);
    }
  }
  return arrays;
}

/** Returns `selection` if it has as many rows as `group_length` promises, and else throws. */
function requirePromisedRows(
  selection: RowSelection | undefined,
  groupLength: unknown,
  shards: number,
): RowSelection {
  const promised = requireCounts(groupLength, 'group_length', shards).reduce(
    (sum, n) => sum + n,
    0,
  );
  const found = selection ? totalOf(selection) : 0;
  if (selection && found === promised) return selection;
  throw new RangeError(
    `it counts ${formatCount(promised)} rows where ${formatCount(found)} are listed, ` +
      'so its side file may be from another run',
  );
}

function joinBuckets(buckets: RowSelection[], ends: number[]): RowSelection {
  return ends.map((end, shard) => {
    const collector = new RunCollector();
    for (const { rows, repeats } of buckets.map((selection) => selection[shard])) {
      rows.forEach((row, i) => collector.add(row, repeats?.[i]));
    }
    return collector.select([end])[0];
  });
}

async function parseIndex(path: string): Promise<IndexFile> {
  const rowsInJson = new RunCollector();
  const members = scanIndexJson(fileSource(path), (row) => rowsInJson.add(row));
  const arrowFiles = requireTexts(members.get('arrow_files'), 'arrow_files');
  const ends = requireCounts(members.get('cum_length'), 'cum_length', arrowFiles.length);
  const sizes = ends.map((end, i) => end - (ends[i - 1] ?? 0));
  if (sizes.some((size) => size < 0 || size >= 2 ** 31)) {
    throw new RangeError('its "cum_length" is not a running total of shard sizes');
  }
  const [sideFile = ''] = requireTexts(members.get('indices_file') ?? '', 'indices_file');
  const [configFile = ''] = requireTexts(members.get('config_file') ?? '', 'config_file');
  const dataType = requireTexts(members.get('data_type') ?? [], 'data_type');
  const header = { path, dataType, configFile, sideFile, arrowFiles, ends };
  const arrays = sideFile ? await readSideFile(resolve(dirname(path), sideFile), ends) : undefined;
  const groups = members.get('group_length');
  // It is a list in a base index, and in a multireso one an object with a list for each bucket.
  if (typeof groups !== 'object' || groups === null || Array.isArray(groups)) {
    const rows = arrays ? arrays.get('x') : rowsInJson.select(ends);
    return { ...header, selection: requirePromisedRows(rows, groups, ends.length) };
  }
  const buckets = new Map<string, RowSelection>();
  for (const [name, lengths] of Object.entries(groups)) {
    if (!/^[1-9]\d*x[1-9]\d*$/.test(name)) throw new RangeError(`"${name}" is no bucket size`);
    buckets.set(name, requirePromisedRows(arrays?.get(name), lengths, ends.length));
  }
  let joined: RowSelection | undefined;
  return {
    ...header,
    buckets,
    get selection() {
      joined ??= joinBuckets([...buckets.values()], ends);
      return joined;
    },
  };
}

function explainUnusable(path: string, error: unknown): unknown {
  if (!(error instanceof RangeError)) return error;
  return new InputError(`${path} is not a usable Index V2 file: ${error.message}. Build it again.`);
}

export async function readIndex(path: string): Promise<IndexFile> {
  try {
    return await parseIndex(path);
  } catch (error) {
    throw explainUnusable(path, error);
  }
}

/** Reads which shards an index lists, without gathering its rows. */
export function readIndexShardList(
  path: string,
): Pick<IndexFile, 'path' | 'configFile' | 'arrowFiles'> {
  try {
    const members = scanIndexJson(fileSource(path), () => undefined);
    const [configFile = ''] = requireTexts(members.get('config_file') ?? '', 'config_file');
    return {
      path,
      configFile,
      arrowFiles: requireTexts(members.get('arrow_files'), 'arrow_files'),
    };
  } catch (error) {
    throw explainUnusable(path, error);
  }
}
