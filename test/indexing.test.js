import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readIndex } from '../src/main/formats/index/read.ts';
import { spellBaseConfig } from '../src/shared/config/spell.ts';
import { lacksIndexKits, lacksPython } from './support/needs.js';
import {
  CASES,
  copyOf,
  idk,
  jsonLines,
  python,
  quiver,
  readJson,
  refusal,
  rowsOf,
  scratch,
  tryQuiver,
  writeFiles,
} from './support/run.js';
import { writeShard } from './support/shards.js';

const recorded = () => copyOf(join(CASES, 'index', 'data'));

/** Builds an index of one shard, and gives its indices. */
async function select(columns, rows, config, files = {}) {
  const work = scratch({ 'c.yaml': `source: [s.arrow]\n${config}`, ...files });
  writeShard(join(work, 's.arrow'), columns, rows);
  const { stderr } = await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i', '-w', '1');
  return { indices: readJson(work, 'i.json').indices, stderr };
}

const rule = (text) => `filter: {column: [{name: x, ${text}}]}`;

describe('base', () => {
  test('compares 64-bit integers exactly', async () => {
    const rows = [[2n ** 53n], [2n ** 53n + 1n], [-(2n ** 63n)]];
    expect(
      (
        await select(
          { x: 'int64' },
          rows,
          rule('type: int, action: eq, target: 9007199254740993, default: 0'),
        )
      ).indices,
    ).toEqual([1]);
  });

  test('says how many rows took the default', async () => {
    const { indices, stderr } = await select(
      { x: 'string' },
      [['1_024'], ['0x400'], [null], ['12']],
      rule('type: int, action: ge, target: 512, default: 600'),
    );
    expect(indices).toEqual([0, 1, 2]);
    expect(stderr).toContain('c.yaml:2:19: 2 rows took the default');
  });

  test('a list target means membership', async () => {
    expect(
      (
        await select(
          { x: 'string' },
          [['ca'], ['cat'], ['']],
          rule("type: str, action: in, target: [cat, dog], default: ''"),
        )
      ).indices,
    ).toEqual([1]);
  });

  test("a row without an MD5 is nobody's duplicate", async () => {
    expect(
      (await select({ md5: 'string' }, [['a'], [null], ['A'], ['a'], [null]], 'remove_md5_dup: on'))
        .indices,
    ).toEqual([0, 1, 2, 4]);
  });

  test('later files override earlier ones', async () => {
    const config =
      'filter: {md5: [{name: n, path: [a.json, b.json], type: dict, action: ge, target: 5, is_valid: true}]}';
    const files = { 'a.json': '{"p": 9, "q": 1}', 'b.json': '{"p": 1, "q": 5.0}' };
    expect((await select({ md5: 'string' }, [['p'], ['q'], ['r']], config, files)).indices).toEqual(
      [1],
    );
  });

  test('gives the same bytes with any number of workers', async () => {
    const work = recorded();
    for (const workers of ['1', '5'])
      await quiver(work, 'base', '-c', 'configs/dedup.yaml', '-t', `${workers}/i`, '-w', workers);
    expect(readFileSync(join(work, '5/i.json'))).toEqual(readFileSync(join(work, '1/i.json')));
  });

  test("tries paths from the config's folder, recurses with **, and rewrites a prefix", async () => {
    const work = recorded();
    writeFiles(work, { 'c.yaml': 'source: arrows/**/00001.arrow' });
    const elsewhere = scratch();
    await quiver(
      elsewhere,
      'base',
      '-c',
      join(work, 'c.yaml'),
      '-t',
      'i',
      '--path-prefix',
      `${work}=/mnt`,
    );
    expect(readJson(elsewhere, 'i.json').arrow_files).toEqual([
      '/mnt/arrows/animal/00001.arrow',
      '/mnt/arrows/human/00001.arrow',
    ]);
    expect(await refusal(elsewhere, 'rows', 'i.json')).toContain('--path-prefix');
    expect((await rowsOf(elsewhere, 'i.json', '--path-prefix', `/mnt=${work}`)).length).toBe(
      readJson(elsewhere, 'i.json').indices.length,
    );
  });

  test('--use-cache notices a changed shard, a changed list and a damaged cache', async () => {
    const work = scratch({
      'c.yaml':
        'source: [s.arrow]\nfilter: {md5: [{name: n, path: l.txt, type: list, action: in}]}',
      'l.txt': 'a',
    });
    const build = () =>
      quiver(work, 'base', '-c', 'c.yaml', '-t', 'i', '--use-cache', '--work-dir', 'w').then(
        () => readJson(work, 'i.json').indices,
      );
    writeShard(join(work, 's.arrow'), { md5: 'string' }, [['a'], ['b']]);
    expect([await build(), await build()]).toEqual([[1], [1]]);
    writeFileSync(join(work, 'l.txt'), 'b');
    expect(await build()).toEqual([0]);
    writeShard(join(work, 's.arrow'), { md5: 'string' }, [['b'], ['c']]);
    expect(await build()).toEqual([1]);
    const cached = readdirSync(join(work, 'w/.quiver-cache'));
    expect(cached).toHaveLength(3);
    cached.forEach((name) => writeFileSync(join(work, 'w/.quiver-cache', name), 'junk'));
    expect(await build()).toEqual([1]);
  });

  test('never overwrites what it reads, and leaves no stale stats', async () => {
    const work = recorded();
    expect(
      await refusal(work, 'base', '-c', 'configs/md5-dict-eq.yaml', '-t', 'lists/tags'),
    ).toContain('would overwrite');
    await quiver(work, 'base', '-c', 'configs/int-ge.yaml', '-t', 'out/i');
    await quiver(work, 'base', '-c', 'configs/all.yaml', '-t', 'out/i');
    expect(readdirSync(join(work, 'out'))).toEqual(['.i.json.shards', 'i.json']);
  });
});

describe('the other commands', () => {
  test('show, rows and diff read what base wrote', async () => {
    const work = recorded();
    for (const name of ['int-ge', 'source-repeat'])
      await quiver(work, 'base', '-c', `configs/${name}.yaml`, '-t', name);
    expect((await quiver(work, 'show', 'int-ge.json')).stdout).toContain('height>=512');
    expect((await quiver(work, 'show', 'source-repeat.json', '--arrow-files')).stdout).toBe(
      'arrows/瓷器\narrows/human\n',
    );
    const all = await rowsOf(work, 'source-repeat.json');
    expect(all).toHaveLength(readJson(work, 'source-repeat.json').indices.length);
    expect(
      await rowsOf(work, 'configs/source-repeat.yaml', '--offset', '40', '--limit', '5'),
    ).toEqual(all.slice(40, 45));

    const changes = jsonLines(
      (await quiver(work, 'diff', 'int-ge.json', 'source-repeat.json', '--json')).stdout,
    );
    const growth = changes.reduce((sum, { before, after }) => sum + after - before, 0);
    expect(growth).toBe(all.length - readJson(work, 'int-ge.json').indices.length);
    expect((await quiver(work, 'diff', 'int-ge.json', 'int-ge.json')).stdout).toMatch(
      /added +0\n +removed +0\n +repeated differently +0/,
    );
  });

  test('multireso drops and reports a row without a size', async () => {
    const work = scratch({ 'c.yaml': 'source: [s.arrow]' });
    writeShard(join(work, 's.arrow'), { height: 'string', width: 'float64' }, [
      [' 600 ', 600.9],
      ['600.5', 600],
      ['600', 0],
    ]);
    await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i');
    const { stderr } = await quiver(
      work,
      'multireso',
      '-s',
      'i.json',
      '--base-size',
      '512',
      '--reso-step',
      '64',
      '-t',
      'm.json',
    );
    expect(stderr).toContain('Dropped 2 rows with no readable size, such as s.arrow row 1');
    expect(readJson(work, 'm.json').group_length).toEqual({ '512x512': [1] });

    writeShard(join(work, 's.arrow'), { height: 'int32' }, [[1]]);
    expect(await refusal(work, 'verify', 'm.json')).toContain('has 1 rows, where 3 were recorded');
    expect(
      await refusal(
        work,
        'multireso',
        '-s',
        'i.json',
        '--base-size',
        '512',
        '--reso-step',
        '64',
        '-t',
        'm.json',
      ),
    ).toContain('Build it again from its config');
  });

  test.for([
    [['base']],
    [['bsae']],
    [['rows', 'x', '--limit', 'many']],
    [['multireso', '-t', 'x']],
    [['import', 'x']],
  ])('%j is wrong usage', async ([args]) => {
    expect((await tryQuiver(scratch(), ...args)).code).toBe(2);
  });
});

describe.skipIf(lacksPython())('with Python', () => {
  test('pickles are read as data in every protocol, and never run', async () => {
    const work = scratch();
    await python(
      work,
      `
import collections, os, pickle, numpy
class Trap:
    def __reduce__(self): return (os.mkdir, ("ran",))
for protocol in range(2, 6):
    scores = collections.defaultdict(int, a=numpy.float32(5.5), b=numpy.int64(4), c=2**70)
    pickle.dump(scores, open(f"{protocol}.pkl", "wb"), protocol)
pickle.dump({"a": Trap()}, open("trap.pkl", "wb"))`,
    );
    writeShard(join(work, 's.arrow'), { md5: 'string' }, [['a'], ['b'], ['c']]);
    const config = (file) =>
      writeFiles(work, {
        'c.yaml': `source: [s.arrow]\nfilter: {md5: [{name: n, path: ${file}, type: dict, action: gt, target: 5, is_valid: true}]}`,
      });
    for (const protocol of [2, 3, 4, 5]) {
      config(`${protocol}.pkl`);
      await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i');
      expect(readJson(work, 'i.json').indices).toEqual([0, 2]);
    }
    config('trap.pkl');
    expect(await refusal(work, 'base', '-c', 'c.yaml', '-t', 'i')).toMatch(
      /trap.pkl, byte \d+: it calls \w+.mkdir/,
    );
    expect(existsSync(join(work, 'ran'))).toBe(false);
  });

  test("reads NumPy's compressed side files", async () => {
    const index = {
      data_type: [],
      indices_file: 'i.npz',
      arrow_files: ['a', 'b'],
      cum_length: [5, 300_000],
      group_length: [0, 200_000],
      indices: [],
    };
    const work = scratch({ 'i.json': JSON.stringify(index) });
    await python(
      work,
      'import numpy\nnumpy.savez_compressed("i.npz", x=numpy.arange(100_000, 200_000).repeat(2))',
    );
    const { selection } = await readIndex(join(work, 'i.json'));
    expect([selection[1].rows.length, selection[1].rows[0], selection[1].repeats[99_999]]).toEqual([
      100_000, 99_995, 2,
    ]);
  });
});

test.skipIf(lacksIndexKits())('random configs give what the original idk gives', async () => {
  const keywords = fc.constantFrom(undefined, undefined, ['human'], ['瓷', 'style']);
  const action = fc.constantFrom('ne', 'gt', 'lt', 'ge', 'le');
  const column = fc.oneof(
    fc.record({
      kind: fc.constant('number'),
      type: fc.constant('int'),
      name: fc.constantFrom('height', 'typed'),
      action,
      target: fc.constantFrom(512n, 768n),
      default: fc.constant(600n),
      keywords,
    }),
    fc.record({
      kind: fc.constant('number'),
      type: fc.constant('float'),
      name: fc.constant('score'),
      action,
      target: fc.constantFrom(0.3, 0.5),
      default: fc.constant(0),
      keywords,
    }),
    fc.record({
      kind: fc.constant('text'),
      name: fc.constant('text_zh'),
      action: fc.constant('not_contains'),
      target: fc.constantFrom('^duck', '茶.', '(?i)SWAN'),
      default: fc.constant(''),
      keywords,
    }),
  );
  const list = {
    name: fc.constantFrom('height', 'n'),
    paths: fc.constantFrom(['./lists/bad.txt'], ['lists/set4.pkl']),
    type: fc.constant('list'),
    keywords,
  };
  const config = fc.record({
    sources: fc.subarray(
      [
        { pattern: 'arrows/human/*.arrow', repeat: 2, exclude: [] },
        { pattern: 'arrows/*/*.arrow', repeat: 1, exclude: ['00001'] },
      ],
      { minLength: 1 },
    ),
    columnRules: fc.array(
      fc.oneof(
        column,
        fc.record({
          kind: fc.constant('or'),
          rules: fc.array(column, { minLength: 1, maxLength: 2 }),
        }),
      ),
      { maxLength: 2 },
    ),
    md5Rules: fc.array(
      fc.record({ ...list, action: fc.constant('in'), isValid: fc.constant(false) }),
      { maxLength: 1 },
    ),
    md5Repeaters: fc.array(fc.record({ ...list, repeat: fc.integer({ min: 1, max: 4 }) }), {
      maxLength: 2,
    }),
    keywordRepeaters: fc.subarray([{ repeat: 3, keywords: ['human'] }]),
    dedup: fc.boolean(),
  });
  const work = recorded();
  for (const [i, each] of fc.sample(config, 16).entries()) {
    writeFiles(work, { 'c.yaml': spellBaseConfig(each) });
    mkdirSync(join(work, `${i}`));
    await Promise.all([
      quiver(work, 'base', '-c', 'c.yaml', '-t', `${i}/ours`),
      idk(work, 'base', '-c', 'c.yaml', '-t', `${i}/theirs`),
    ]);
    expect(readJson(work, `${i}/ours.json`)).toEqual(readJson(work, `${i}/theirs.json`));
    const stats = (name) =>
      existsSync(join(work, `${i}/${name}_stats.txt`)) &&
      readFileSync(join(work, `${i}/${name}_stats.txt`), 'utf8');
    expect(stats('ours')).toEqual(stats('theirs'));
  }
});
