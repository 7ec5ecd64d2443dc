/**
 * Writes the files of an Index V2: its JSON, its side file of row numbers, its stats and its
 * stamps.
 */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { formatBytes, formatCount } from '../../shared/wording.ts';
import { writeZip, type ZipEntry } from '../formats/archive/zip-writer.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { IndexHeader } from '../formats/index/read.ts';
import { countOf, globalRows, totalOf, type RowSelection } from '../formats/index/selection.ts';
import { npyHeader } from '../formats/npy.ts';
import { OutputFile, sweepTemporaries } from '../system/output.ts';
import { removeFile } from '../system/remove.ts';
import { checkIndexTarget, isStatsFile, sideFileOf, statsFileOf } from './index-target.ts';
import { stampsFileOf, writeStamps, type ShardStamp } from './stamps.ts';

/** All that is written of an index. */
export interface IndexContents extends IndexHeader {
  /** A base index's rows, or a multireso index's by bucket name. */
  rows: RowSelection | Map<string, RowSelection>;
  /** The lines of the stats file, which only a base index has. */
  stats?: Map<string, number>;
  /** The stamp of each shard, or null where it is not known. */
  stamps: (ShardStamp | null)[];
}

/** IndexKits moves a longer list to the side file. */
export const MAX_INLINE_INDICES = 5_000_000;
/** A trainer holds 8 bytes for each, in every process. */
const MAX_INDICES = 4_000_000_000;
/** The 16 digits of the largest exact integer, and a comma. */
const MAX_NUMBER_BYTES = 17;
const ZERO = 48;
const COMMA = 44;
/** IndexKits pads the names in a stats file to this width. */
const STATS_NAME_WIDTH = 50;

/** Returns row numbers as little-endian 64-bit integers, in the memory of `words`. */
function toInt64(rows: Float64Array, words: Uint32Array): Buffer {
  for (let i = 0; i < rows.length; i++) {
    words[2 * i] = rows[i];
    words[2 * i + 1] = rows[i] / 2 ** 32;
  }
  return asBuffer(words.subarray(0, rows.length * 2));
}

/** Makes one `.npy` array of the side file. */
function arrayEntry(name: string, selection: RowSelection, ends: number[]): ZipEntry {
  const count = totalOf(selection);
  const header = npyHeader('<i8', [count]);
  function* blocks() {
    yield header;
    let words: Uint32Array | undefined;
    for (const rows of globalRows(selection, ends)) {
      words ??= new Uint32Array(rows.length * 2);
      yield toInt64(rows, words);
    }
  }
  return { name: `${name}.npy`, size: header.length + count * 8, blocks: blocks() };
}

/**
 * Spells numbers with a comma before each, as in `,4,17`. It writes backwards, digit by digit,
 * which is five times faster than `join`.
 */
function withCommas(rows: Float64Array): Buffer {
  const text = Buffer.allocUnsafe(rows.length * MAX_NUMBER_BYTES);
  let at = text.length;
  for (let i = rows.length - 1; i >= 0; i--) {
    let large = rows[i];
    for (; large >= 2 ** 31; large = Math.floor(large / 10)) text[--at] = ZERO + (large % 10);
    let rest = large | 0;
    do {
      const next = (rest / 10) | 0;
      text[--at] = ZERO + rest - next * 10;
      rest = next;
    } while (rest > 0);
    text[--at] = COMMA;
  }
  return text.subarray(at);
}

function writeJson(output: OutputFile, index: IndexContents, sideFile: string): void {
  const { rows } = index;
  const header = {
    data_type: index.dataType,
    config_file: index.configFile,
    indices_file: sideFile,
    arrow_files: index.arrowFiles,
    cum_length: index.ends,
    group_length: Array.isArray(rows)
      ? rows.map(countOf)
      : Object.fromEntries(
          [...rows].map(([bucket, selection]) => [bucket, selection.map(countOf)]),
        ),
  };
  output.write('{\n');
  for (const [key, value] of Object.entries(header)) {
    const isOneALine = key === 'data_type' || key === 'arrow_files';
    // ASCII only: IndexKits opens the file in the locale's encoding.
    const json = JSON.stringify(value, null, isOneALine ? 4 : 0).replace(
      /[\u0080-\uffff]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
    output.write(`  "${key}": ${json.replace(/\n\]$/, '\n  ]')},\n`);
  }
  if (!Array.isArray(rows)) return output.write('  "indices": {},\n  "example_indices": {}\n}\n');
  output.write('  "indices": [');
  let leadingComma = 1;
  for (const block of sideFile ? [] : globalRows(rows, index.ends)) {
    output.write(withCommas(block).subarray(leadingComma));
    leadingComma = 0;
  }
  output.write('],\n  "example_indices": []\n}\n');
}

/** Refuses an index of more entries than a trainer, or the disk, has room for. */
function checkRoom(target: string, count: number): void {
  if (count > MAX_INDICES) {
    throw new InputError(
      `${target} would list ${formatCount(count)} rows, past the limit of ` +
        `${formatCount(MAX_INDICES)}. Lower the repeats.`,
    );
  }
  const { bavail, bsize } = fs.statfsSync(dirname(target));
  if (count > MAX_INLINE_INDICES && count * 8 > bavail * bsize) {
    const sizes = `needs ${formatBytes(count * 8)}, and the disk has ${formatBytes(bavail * bsize)} free`;
    throw new InputError(`${target} ${sizes}. Free some space or lower the repeats.`);
  }
}

function statsText(stats: Map<string, number>): string {
  const line = (name: string, count: number) =>
    `${' '.repeat(Math.max(0, STATS_NAME_WIDTH - [...name].length))}${name} ${count}\n`;
  return [...stats].map(([name, count]) => line(name, count)).join('');
}

/** Lists the second names that `bridge` has given to side files. */
function bridgesOf(target: string): string[] {
  const isBridge = (name: string) =>
    name.replace(/[0-9a-f]{8}\.npz$/, '') === `.${basename(target)}.`;
  return fs.readdirSync(dirname(target)).filter(isBridge);
}

/**
 * Keeps an index whole while both of its files are replaced, since two files cannot be renamed as
 * one. The old JSON first gives way to one that points at the new side file under a second name, so
 * at no moment does an index point at another run's rows.
 */
function bridge(target: string, newSide: string, index: IndexContents): void {
  const name = `.${basename(target)}.${randomUUID().slice(0, 8)}.npz`;
  try {
    fs.linkSync(newSide, join(dirname(target), name));
  } catch {
    // This disk has no hard links.
    fs.copyFileSync(newSide, join(dirname(target), name));
  }
  const output = new OutputFile(target);
  writeJson(output, index, name);
  output.commit();
}

/**
 * Writes an index with its side file and stats, and returns their paths. Call it under the target's
 * lock.
 */
export function writeIndex(target: string, index: IndexContents): string[] {
  const { rows, ends, stats } = index;
  const arrays = Array.isArray(rows) ? new Map([['x', rows]]) : rows;
  const count = [...arrays.values()].reduce((sum, selection) => sum + totalOf(selection), 0);
  const sidePath = sideFileOf(target);
  const statsPath = statsFileOf(target);
  checkIndexTarget(target, !!stats?.size);
  sweepTemporaries(target, sidePath, statsPath, stampsFileOf(target));
  checkRoom(target, count);
  const outputs: OutputFile[] = [];
  function begin(path: string): OutputFile {
    const output = new OutputFile(path);
    outputs.push(output);
    return output;
  }
  try {
    const hasSide = !Array.isArray(rows) || count > MAX_INLINE_INDICES;
    if (stats?.size) begin(statsPath).write(statsText(stats));
    if (hasSide) {
      const entries = [...arrays].map(([name, selection]) => arrayEntry(name, selection, ends));
      writeZip(begin(sidePath), entries);
    }
    writeJson(begin(target), index, hasSide ? basename(sidePath) : '');
    outputs.forEach((output) => output.close());
    const side = outputs.find(({ path }) => path === sidePath);
    if (side && fs.existsSync(sidePath)) bridge(target, side.temporary, index);
    outputs.forEach((output) => output.commit());
    writeStamps(target, index.stamps);
    for (const name of bridgesOf(target)) removeFile(join(dirname(target), name));
    if (!hasSide) removeFile(sidePath);
    if (!stats?.size && isStatsFile(statsPath)) removeFile(statsPath);
    return outputs.map(({ path }) => path).reverse();
  } finally {
    outputs.forEach((output) => output.discard());
  }
}
