import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { formatBytes, formatCount } from '../../shared/wording.ts';
import { writeZip, type ZipEntry } from '../formats/archive/zip-writer.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { IndexHeader } from '../formats/index/read.ts';
import { countOf, globalRows, totalOf, type Selection } from '../formats/index/selection.ts';
import { npyHeader } from '../formats/npy.ts';
import { sweepTemporaries } from '../system/lock.ts';
import { OutputFile } from '../system/output.ts';
import { removeFile } from '../system/remove.ts';
import { checkIndexTarget, isStatsFile, sideFileOf, statsFileOf } from './index-target.ts';
import { stampsFileOf, writeStamps, type Stamp } from './stamps.ts';

export interface IndexContents extends IndexHeader {
  /** A base index's rows, or a multireso index's by bucket name. */
  rows: Selection | Map<string, Selection>;
  stats?: Map<string, number>;
  /** Of each shard, where it is known. */
  stamps: (Stamp | null)[];
}

/** IndexKits moves a longer list to the side file. */
export const MAX_INLINE_INDICES = 5_000_000;
/** A trainer holds 8 bytes for each, in every process. */
const MAX_INDICES = 4_000_000_000;

function toInt64(rows: Float64Array, words: Uint32Array): Buffer {
  for (let i = 0; i < rows.length; i++) {
    words[2 * i] = rows[i];
    words[2 * i + 1] = rows[i] / 2 ** 32;
  }
  return asBuffer(words.subarray(0, rows.length * 2));
}

function arrayEntry(name: string, selection: Selection, ends: number[]): ZipEntry {
  const count = totalOf(selection);
  const header = npyHeader('<i8', [count]);
  function* blocks() {
    yield header;
    let words: Uint32Array | undefined;
    for (const rows of globalRows(selection, ends)) {
      yield toInt64(rows, (words ??= new Uint32Array(rows.length * 2)));
    }
  }
  return { name: `${name}.npy`, size: header.length + count * 8, blocks: blocks() };
}

/** Each number after a comma. Written backwards, digit by digit, which is five times faster than `join`. */
function withCommas(rows: Float64Array): Buffer {
  const text = Buffer.allocUnsafe(rows.length * 17);
  let at = text.length;
  for (let i = rows.length - 1; i >= 0; i--) {
    let large = rows[i];
    for (; large >= 2 ** 31; large = Math.floor(large / 10)) text[--at] = 48 + (large % 10);
    let rest = large | 0;
    do {
      const next = (rest / 10) | 0;
      text[--at] = 48 + rest - next * 10;
      rest = next;
    } while (rest > 0);
    text[--at] = 44;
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
    const isText = key === 'data_type' || key === 'arrow_files';
    // ASCII only: IndexKits opens the file in the locale's encoding.
    const json = JSON.stringify(value, null, isText ? 4 : 0).replace(
      /[\u0080-\uffff]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
    output.write(`  "${key}": ${json.replace(/\n\]$/, '\n  ]')},\n`);
  }
  if (!Array.isArray(rows)) return output.write('  "indices": {},\n  "example_indices": {}\n}\n');
  output.write('  "indices": [');
  let skip = 1;
  for (const block of sideFile ? [] : globalRows(rows, index.ends)) {
    output.write(withCommas(block).subarray(skip));
    skip = 0;
  }
  output.write('],\n  "example_indices": []\n}\n');
}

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
    `${' '.repeat(Math.max(0, 50 - [...name].length))}${name} ${count}\n`;
  return [...stats].map(([name, count]) => line(name, count)).join('');
}

function bridgesOf(target: string): string[] {
  const isBridge = (name: string) =>
    name.replace(/[0-9a-f]{8}\.npz$/, '') === `.${basename(target)}.`;
  return fs.readdirSync(dirname(target)).filter(isBridge);
}

/**
 * Two files cannot be renamed as one. So the old index first gives way to the new one under a second
 * name for its side file, and at no moment does an index point at another run's.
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

/** Writes an index with its side file and stats. Call it under the target's lock. */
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
  const begin = (path: string) => outputs[outputs.push(new OutputFile(path)) - 1];
  try {
    const hasSide = !Array.isArray(rows) || count > MAX_INLINE_INDICES;
    if (stats?.size) begin(statsPath).write(statsText(stats));
    if (hasSide) {
      writeZip(
        begin(sidePath),
        [...arrays].map(([name, each]) => arrayEntry(name, each, ends)),
      );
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
