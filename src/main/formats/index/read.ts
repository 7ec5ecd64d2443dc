import { dirname, resolve } from 'node:path';
import { InputError } from '../../../shared/errors.ts';
import { formatCount } from '../../../shared/wording.ts';
import { isFile } from '../../system/paths.ts';
import { listZip, readZipMember, type ZipMember } from '../archive/zip.ts';
import { fileSource, type ByteSource } from '../bytes.ts';
import { readNpyHeader, type NpyHeader } from '../npy.ts';
import { decodeDoubles } from '../numbers.ts';
import { scanIndexJson } from './scan-json.ts';
import { RunCollector, totalOf, type Selection } from './selection.ts';

export interface IndexHeader {
  dataType: string[];
  configFile: string;
  arrowFiles: string[];
  /** `cum_length`: the global row at which each shard ends. */
  ends: number[];
}

export interface IndexFile extends IndexHeader {
  path: string;
  sideFile: string;
  /** All its rows; for a multireso index, those of every bucket together. */
  selection: Selection;
  /** Only in a multireso index. */
  buckets?: Map<string, Selection>;
}

function texts(value: unknown, key: string): string[] {
  const list: unknown[] = Array.isArray(value) ? value : [value];
  if (list.every((item) => typeof item === 'string')) return list;
  throw new RangeError(`its "${key}" is missing or is not a list of text`);
}

function counts(value: unknown, key: string, length: number): number[] {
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

async function readArray(
  source: ByteSource,
  member: ZipMember,
  ends: number[],
): Promise<Selection> {
  const collector = new RunCollector();
  let header: NpyHeader | undefined;
  let rest: Buffer = Buffer.alloc(0);
  for await (const block of readZipMember(source, member)) {
    rest = rest.length > 0 ? Buffer.concat([rest, block]) : block;
    if (!header) {
      if (rest.length < Math.min(member.size, 16_384)) continue;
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

async function readSideFile(path: string, ends: number[]): Promise<Map<string, Selection>> {
  if (!isFile(path)) throw new RangeError(`its side file ${path} is missing`);
  const source = fileSource(path);
  const arrays = new Map<string, Selection>();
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

function checked(
  selection: Selection | undefined,
  groupLength: unknown,
  shards: number,
): Selection {
  const promised = counts(groupLength, 'group_length', shards).reduce((sum, n) => sum + n, 0);
  const found = selection ? totalOf(selection) : 0;
  if (selection && found === promised) return selection;
  throw new RangeError(
    `it counts ${formatCount(promised)} rows where ${formatCount(found)} are listed, ` +
      'so its side file may be from another run',
  );
}

function joinBuckets(buckets: Selection[], ends: number[]): Selection {
  return ends.map((end, shard) => {
    const collector = new RunCollector();
    for (const { rows, repeats } of buckets.map((selection) => selection[shard])) {
      rows.forEach((row, i) => collector.add(row, repeats?.[i]));
    }
    return collector.select([end])[0];
  });
}

async function read(path: string): Promise<IndexFile> {
  const inline = new RunCollector();
  const members = scanIndexJson(fileSource(path), (row) => inline.add(row));
  const arrowFiles = texts(members.get('arrow_files'), 'arrow_files');
  const ends = counts(members.get('cum_length'), 'cum_length', arrowFiles.length);
  const sizes = ends.map((end, i) => end - (ends[i - 1] ?? 0));
  if (sizes.some((size) => size < 0 || size >= 2 ** 31)) {
    throw new RangeError('its "cum_length" is not a running total of shard sizes');
  }
  const [sideFile = ''] = texts(members.get('indices_file') ?? '', 'indices_file');
  const [configFile = ''] = texts(members.get('config_file') ?? '', 'config_file');
  const dataType = texts(members.get('data_type') ?? [], 'data_type');
  const header = { path, dataType, configFile, sideFile, arrowFiles, ends };
  const arrays = sideFile ? await readSideFile(resolve(dirname(path), sideFile), ends) : undefined;
  const groups = members.get('group_length');
  if (typeof groups !== 'object' || groups === null || Array.isArray(groups)) {
    const rows = arrays ? arrays.get('x') : inline.select(ends);
    return { ...header, selection: checked(rows, groups, ends.length) };
  }
  const buckets = new Map<string, Selection>();
  for (const [name, lengths] of Object.entries(groups)) {
    if (!/^[1-9]\d*x[1-9]\d*$/.test(name)) throw new RangeError(`"${name}" is no bucket size`);
    buckets.set(name, checked(arrays?.get(name), lengths, ends.length));
  }
  let joined: Selection | undefined;
  return {
    ...header,
    buckets,
    get selection() {
      return (joined ??= joinBuckets([...buckets.values()], ends));
    },
  };
}

function unusable(path: string, error: unknown): unknown {
  if (!(error instanceof RangeError)) return error;
  return new InputError(`${path} is not a usable Index V2 file: ${error.message}. Build it again.`);
}

export function readIndex(path: string): Promise<IndexFile> {
  return read(path).catch((error: unknown) => Promise.reject(unusable(path, error)));
}

/** Which shards it lists, without gathering its rows. */
export function readIndexListing(
  path: string,
): Pick<IndexFile, 'path' | 'configFile' | 'arrowFiles'> {
  try {
    const members = scanIndexJson(fileSource(path), () => undefined);
    const [configFile = ''] = texts(members.get('config_file') ?? '', 'config_file');
    return { path, configFile, arrowFiles: texts(members.get('arrow_files'), 'arrow_files') };
  } catch (error) {
    throw unusable(path, error);
  }
}
