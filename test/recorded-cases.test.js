// The answers of IndexKits 0.3.5, datasets 5.0.1 and five trainers, and folders whose rows follow from how they were made.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { joinBlocks } from '../src/main/formats/archive/streams.ts';
import { listZip, readZipMember } from '../src/main/formats/archive/zip.ts';
import { fileSource } from '../src/main/formats/bytes.ts';
import { readBothWays } from './support/read.js';
import {
  CASES,
  copyOf,
  infoOf,
  jsonLines,
  quiver,
  readJson,
  refusal,
  rowsOf,
  scratch,
} from './support/run.js';
import { setFlags } from './support/trainers.js';

function casesOf(suite) {
  const folder = join(CASES, suite, 'expected');
  return readdirSync(folder).map((file) => [basename(file, '.json'), readJson(folder, file)]);
}

async function readNpz(path) {
  const source = fileSource(path);
  const arrays = [];
  for (const member of await listZip(source, path)) {
    const bytes = await joinBlocks(readZipMember(source, member));
    const values = Array.from(
      new BigInt64Array(new Uint8Array(bytes.subarray(10 + bytes.readUInt16LE(8))).buffer),
      Number,
    );
    const summary = { length: values.length, sum: values.reduce((a, b) => a + b, 0) };
    arrays.push([basename(member.name, '.npy'), values.length < 10_000 ? values : summary]);
  }
  return arrays;
}

describe('index', () => {
  test.for(casesOf('index'))('%s', async ([, expected]) => {
    const work = copyOf(join(CASES, 'index', 'data'));
    const target = join(work, expected.target);
    if (expected.error) {
      const message = await refusal(work, ...expected.steps[0]);
      expected.error.forEach((word) => expect(message).toContain(word));
      return expect(existsSync(target)).toBe(false);
    }
    for (const step of expected.steps) await quiver(work, ...step);
    const index = readJson(target);
    for (const [key, value] of Object.entries(expected.index))
      expect(index[key], key).toEqual(value);
    if (expected.npz)
      expect(await readNpz(join(dirname(target), index.indices_file))).toEqual(
        Object.entries(expected.npz),
      );
    if (!expected.stats) return;
    const lines = readFileSync(target.replace('.json', '_stats.txt'), 'utf8').trimEnd().split('\n');
    const stats = lines
      .map((line) => /^\s*(.*) (\d+)$/.exec(line))
      .map(([, name, count]) => [name, Number(count)]);
    expect(Object.fromEntries(stats)).toEqual(expected.stats);
  });
});

function byMedia(rows) {
  const md5 = (row) => /"md5":"(\w+)/.exec(JSON.stringify(row))[1];
  return rows.toSorted((a, b) => md5(a).localeCompare(md5(b)));
}

describe('folders', () => {
  test.for(casesOf('folders'))('%s', async ([name, expected]) => {
    const work = scratch();
    const { stderr } = await quiver(
      work,
      'import',
      join(CASES, 'folders', 'data', name),
      '-t',
      'out',
      ...expected.flags,
    );
    expected.mentions.forEach((word) => expect(stderr).toContain(word));
    const { features, splits } = await infoOf(work, 'out');
    expect(features).toMatchObject(
      JSON.parse(JSON.stringify(expected.features).replaceAll('large_string', 'string')),
    );
    expect('label' in features).toBe('label' in expected.features);
    expect(Object.keys(splits).sort()).toEqual(Object.keys(expected.splits).sort());
    for (const [split, rows] of Object.entries(expected.splits)) {
      // The cases record which rows there are, not their order.
      const printed = await rowsOf(work, 'out', '--split', split);
      expect(byMedia(printed)).toMatchObject(byMedia(rows));
    }
  });
});

function valuesIn(cell) {
  return typeof cell === 'object' && cell !== null ? Object.values(cell).flatMap(valuesIn) : [cell];
}

function holds(values, wanted) {
  const isClose = (value) => typeof value === 'number' && Math.abs(value - wanted) <= 1e-4 * wanted;
  return values.includes(wanted) || (typeof wanted === 'number' && values.some(isClose));
}

describe('layouts, imported and in place', () => {
  test.for(casesOf('layouts'))('%s', async ([name, { flags = [], ...expected }]) => {
    const options = flags[0] === '--encoding' ? { encoding: flags[1] } : {};
    const { splits, columns, notes, problems } = await readBothWays(
      join(CASES, 'layouts', 'data', name),
      options,
    );
    if (flags.includes('--strict')) expect(problems).toEqual([]);
    for (const word of expected.mentions ?? []) expect(notes.join()).toContain(word);
    for (const column of expected.no_columns ?? []) expect(columns).not.toContain(column);
    for (const [file, [, format]] of Object.entries(expected.accounts_for ?? {}))
      expect(problems.find((problem) => problem.startsWith(`${file}:`))).toContain(format);
    if (!expected.splits) return;
    expect(Object.keys(splits).sort()).toEqual(Object.keys(expected.splits).sort());
    for (const [split, wanted] of Object.entries(expected.splits)) {
      const left = splits[split].map(valuesIn);
      expect(left).toHaveLength(wanted.length);
      for (const row of wanted.toSorted((a, b) => b.length - a.length)) {
        const at = left.findIndex((values) => row.every((value) => holds(values, value)));
        expect(at, `${split} has ${row}`).not.toBe(-1);
        left.splice(at, 1);
      }
    }
  });
});

describe('buckets', () => {
  test.for(casesOf('buckets'))('%s', async ([, { trainer, settings, rows, steps, samples }]) => {
    const sizes = rows.map(([width, height]) => `${width},${height}\n`);
    const work = scratch({ 'sizes.csv': `width,height\n${sizes.join('')}` });
    const ask = async (flag) =>
      (await quiver(work, 'buckets', 'sizes.csv', '--for', trainer, ...setFlags(settings), flag))
        .stdout;
    const each = jsonLines(await ask('--rows'));
    expect(each.map(({ width, height, bucket }) => [width, height, ...bucket])).toEqual(rows);
    const figures = JSON.parse(await ask('--json'));
    expect(figures).toMatchObject({ steps, samples });
    expect(figures.buckets.reduce((sum, bucket) => sum + bucket.rows, 0)).toBe(rows.length);
    for (const { width, height, rows: count } of figures.buckets)
      expect(rows.filter(([, , x, y]) => x === width && y === height)).toHaveLength(count);
  });
});
